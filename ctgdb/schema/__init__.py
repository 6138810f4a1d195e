"""The tables: the one source of the migrations and the data dictionary."""

from . import ctg, early, installation, patterns, reviews
from .base import SCHEMAS, metadata

__all__ = ["SCHEMAS", "ctg", "early", "installation", "metadata", "patterns", "reviews"]
