"""The page that pans and zooms tracings in a browser, with its markup, style and scripts."""
