"""The clinical tables, each declared once, for both the readers and the `early` schema."""
