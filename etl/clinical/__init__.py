"""Checking clinical values, and the de-identified rows that they become."""
