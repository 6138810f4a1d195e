"""The research database for fetal monitoring (CTG). Start with `ctgdb.connect()`."""

import lazy_loader

from . import _checkout

__version__ = "0.2.0"

# __init__.pyi lists the public names. Each is imported on first use, which keeps start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

_checkout.find_outside_packages()
