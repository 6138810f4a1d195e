"""Removing false FHR and bridging short holes."""
