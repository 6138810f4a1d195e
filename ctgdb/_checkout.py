"""Lets `ctgdb` be imported straight from a checkout, as Python does when it is started in one.

An install copies the top-level folders migrations/ and sql/ into the package, as `ctgdb.migrations` and `ctgdb.sql`.
In a checkout they lie beside the package, where Python would not look for them.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

OUTSIDE_PACKAGES = ("ctgdb.migrations", "ctgdb.sql")  # as in package-dir of pyproject.toml
_PACKAGE = Path(__file__).parent


class _CheckoutFinder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_PACKAGE.parent)]) if name in OUTSIDE_PACKAGES else None


def find_outside_packages() -> None:
    """Make `OUTSIDE_PACKAGES` importable from the checkout. Does nothing in an installed package."""
    if not (_PACKAGE / "migrations" / "__init__.py").exists():
        sys.meta_path.insert(0, _CheckoutFinder)  # first, so that an editable install of another checkout cannot win
