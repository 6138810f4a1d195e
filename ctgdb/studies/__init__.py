"""Published studies, as short modules over one shared core. docs/studies.md shows how to write another."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported on first use, which keeps start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
