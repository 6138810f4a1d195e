"""The Python API: `ctgdb.connect()`."""

from .database import Database, connect
from .dataset import Dataset
from .windows import Batch

__all__ = ["Batch", "Database", "Dataset", "connect"]
