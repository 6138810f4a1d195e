"""The tables: the one source of the migrations and the data dictionary."""

from . import assembly, ctg, installation, patterns, reviews
from .base import SCHEMAS, metadata
from .early import tables as early

__all__ = ["SCHEMAS", "assembly", "ctg", "early", "installation", "metadata", "patterns", "reviews"]
