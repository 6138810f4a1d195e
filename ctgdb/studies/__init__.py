"""Published studies, as short modules over one shared core. docs/studies.md shows how to write another."""

from typing import TYPE_CHECKING

from ..lazy import exports

__all__ = ["Design", "Examples", "Model", "Trial", "births", "model", "run"]

if TYPE_CHECKING:
    from .core.cohort import births
    from .core.design import Design, Examples, Trial
    from .core.models import Model, model
    from .core.runner import run
else:
    __dir__ = __all__.copy
    __getattr__ = exports(
        __name__,
        {
            "Design": "core.design",
            "Examples": "core.design",
            "Model": "core.models",
            "Trial": "core.design",
            "births": "core.cohort",
            "model": "core.models",
            "run": "core.runner",
        },
    )
