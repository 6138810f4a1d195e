"""Loading the intervals that people have marked on tracings."""
