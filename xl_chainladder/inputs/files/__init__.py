"""A whole file as segments, whatever its layout, and the small tables that go with a close."""
