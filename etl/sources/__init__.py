"""The three kinds of input: an identified export, a delivery, and public recordings."""
