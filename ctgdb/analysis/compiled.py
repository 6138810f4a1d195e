"""The decorator that compiles every hot loop with Numba."""

import builtins
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.environment import Environment
from numba.core.runtime.nrt import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


class _Entries(CompileResultCacheImpl):
    """Entries that load without importing the parts of Numba that compiled them, and through those SciPy."""

    def reduce(self, cres: Any) -> Any:
        return _without_globals(CompileResultCacheImpl.reduce(self, cres))


def _without_globals(part: Any) -> Any:
    """An environment is pickled with the module of its globals, which only object mode reads."""
    if type(part) is tuple:
        return tuple(map(_without_globals, part))
    if not isinstance(part, Environment):
        return part
    bare: Any = Environment(vars(builtins))
    bare.consts[:], bare.env_name = part.consts, cast(Any, part).env_name
    return bare


class _Cache(FunctionCache):
    """Numba's cache, but a damaged or unwritable file only costs a compilation. Numba does not sync what it writes."""

    _impl_class = _Entries

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba's own method first imports its whole compiler, though compiled code needs only the runtime.
            rtsys.initialize(target_context)
            return FunctionCache._load_overload(self, sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                FunctionCache.flush(self)
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index again, which may be both damaged and read-only
            FunctionCache.save_overload(self, sig, data)


def kernel(function: Function) -> Function:
    """Compile with Numba on first use, and cache beside the source or, in a read-only install, in the user's cache.

    No fast-math: results must not depend on the processor.
    """
    compiled: Any = numba.njit(error_model="numpy")(function)
    with suppress(RuntimeError):  # nowhere to write a cache
        compiled._cache = cast(Any, _Cache)(function)
    return cast(Function, compiled)
