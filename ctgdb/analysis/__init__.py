"""Pure functions on 4 Hz arrays, in which NaN is no sample. They touch no file of yours and no database."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported on first use, which keeps start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
