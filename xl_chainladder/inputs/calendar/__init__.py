"""Labels and dates as time, and the one `Calendar` that a triangle keeps."""
