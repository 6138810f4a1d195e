"""The decorator that compiles every hot loop with Numba."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


class _Cache(FunctionCache):
    """Numba's cache, but a damaged or unwritable file only costs a compilation. Numba does not sync what it writes."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own method first imports its whole compiler, though compiled code needs only the runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index again, which may be both damaged and read-only
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, and cache beside the source or, in a read-only install, in the user's cache.

    No fast-math: results must not depend on the processor.
    """
    compiled: Any = numba.njit(error_model="numpy")(function)
    with suppress(RuntimeError):  # nowhere to write a cache
        compiled._cache = _Cache(function)
    return cast(Function, compiled)
