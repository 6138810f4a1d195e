"""One module for each thing that a data engineer does."""
