"""The features of a 20-minute epoch."""
