"""Plain tables, with one row a sample."""
