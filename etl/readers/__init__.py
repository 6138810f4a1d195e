"""One module a format, over one shared reader of text tables."""
