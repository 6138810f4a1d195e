"""The Python API: `ctgdb.connect()`."""

from .database import Database, connect
from .windows import Batch

__all__ = ["Batch", "Database", "connect"]
