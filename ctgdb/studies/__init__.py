"""Published studies, as short modules over one shared core."""
