"""The PostgreSQL server that comes with ctgdb."""
