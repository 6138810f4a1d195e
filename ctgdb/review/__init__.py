"""Clinicians' marks and ratings: the page in which they are made, and how well they agree."""
