"""Where tracings and clinical tables are written: the database, or a delivery."""
