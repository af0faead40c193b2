"""A block of cells as a triangle. `reader` lists the stages; they alone guess a layout."""
