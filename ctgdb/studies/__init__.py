"""Published studies, as short modules over one shared core. docs/studies.md shows how to write another."""

from typing import TYPE_CHECKING

from ..lazy import exports

__all__ = ["Design", "Examples", "Model", "Trial", "births", "model", "run"]

if TYPE_CHECKING:
    from .cohort import births
    from .design import Design, Examples, Trial
    from .models import Model, model
    from .runner import run
else:
    __dir__ = __all__.copy
    __getattr__ = exports(
        __name__,
        {
            "Design": "design",
            "Examples": "design",
            "Model": "models",
            "Trial": "design",
            "births": "cohort",
            "model": "models",
            "run": "runner",
        },
    )
