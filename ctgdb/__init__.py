"""The research database for fetal monitoring (CTG). Start with `ctgdb.connect()`."""

from typing import TYPE_CHECKING

from .errors import CtgdbError
from .lazy import exports

__version__ = "0.1.0"
__all__ = ["Batch", "Channel", "CtgdbError", "Database", "Recording", "Signal", "analysis", "connect"]

if TYPE_CHECKING:
    from . import analysis
    from .repository import Batch, Database, connect
    from .signals import Channel, Recording, Signal
else:
    __dir__ = __all__.copy  # what a notebook offers to complete
    __getattr__ = exports(
        __name__,
        {
            "Batch": "repository",
            "Channel": "signals",
            "Database": "repository",
            "Recording": "signals",
            "Signal": "signals",
            "analysis": "analysis",
            "connect": "repository",
        },
    )
