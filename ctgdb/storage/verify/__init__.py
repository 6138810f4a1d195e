"""The checks of the rows and of the signal files."""
