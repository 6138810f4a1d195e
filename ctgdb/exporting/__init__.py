"""Writing a cohort to a folder: `ctgdb export`. docs/export.md has the format."""
