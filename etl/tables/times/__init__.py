"""From the spellings of a time to an instant."""
