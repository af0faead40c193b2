"""What finance discloses: the year to date, the liability, and the triangles by year."""
