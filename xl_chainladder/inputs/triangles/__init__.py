"""A triangle once it is read: its doubts, and changing its date or its periods."""
