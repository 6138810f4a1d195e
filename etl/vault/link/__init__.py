"""Which birth a recording belongs to."""
