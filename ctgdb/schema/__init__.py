"""The tables: the one source of the migrations and the data dictionary."""

from importlib import import_module
from pkgutil import walk_packages

from ..vocabulary import SCHEMAS
from .base import metadata

__all__ = ["SCHEMAS", "metadata"]

for _module in walk_packages(__path__, f"{__name__}."):  # each adds its tables to `metadata`
    import_module(_module.name)
