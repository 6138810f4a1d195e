"""The review page: its markup, style and scripts, which build on those of the viewer."""
