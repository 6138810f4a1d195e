"""The views, one a file, and example queries."""
