"""Drafting an export.toml from a hospital's files. Nothing here stores data or changes how it is read."""
