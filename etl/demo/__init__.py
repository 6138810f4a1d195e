"""A synthetic hospital export, to try ctgdb on and to copy the layout from."""
