"""Bringing a database's tables and views to this release."""
