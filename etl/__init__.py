"""The jobs that write to the database. Nothing in this package is public but the ctgdb command."""
