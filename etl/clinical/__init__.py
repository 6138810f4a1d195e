"""Checking clinical tables and loading them into the early schema."""
