"""Tracings on CTG paper: as a picture, as pages, or in a browser."""
