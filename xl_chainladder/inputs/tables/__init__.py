"""Long tables, listings and loss runs, whose columns say what they hold."""
