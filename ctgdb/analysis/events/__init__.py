"""The baseline, and the accelerations and decelerations from it."""
