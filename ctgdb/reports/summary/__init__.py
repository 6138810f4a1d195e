"""The database in aggregate, as one page."""
