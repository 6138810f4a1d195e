"""The home, the embedded server, migrating and the signal files."""
