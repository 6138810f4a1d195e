"""Sending a user's function to workers, though it was defined in a notebook or in `__main__`."""

import pickle
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

from ..errors import CtgdbError


class Portable:
    """A function that travels by value. It is packed once, and unpacked once in each worker."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def packed(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self.function))
        except Exception as error:
            raise CtgdbError(
                f"The function cannot be sent to workers ({error}). It must not use an open file or connection, "
                "such as the database. Change it, or give jobs=1."
            ) from None

    def check(self) -> None:
        """Raises now what sending it would raise later."""
        _ = self.packed

    def __reduce__(self) -> tuple[Any, ...]:
        return _Arrived, (self.packed,)


class _Arrived:
    """Unpacked inside the task, where a failure is an error to report and not the end of the worker."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed

    @property
    def function(self) -> Any:
        return _unpack(self.packed)


@lru_cache(maxsize=1)
def _unpack(packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except Exception as error:
        raise CtgdbError(f"A worker cannot load the function ({error}). Install what it imports there too.") from None
