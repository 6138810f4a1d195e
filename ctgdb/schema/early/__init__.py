"""The `early` schema: the clinical tables, each declared once."""
