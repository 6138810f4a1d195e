"""Contractions, episodes and the guidelines' classes."""
