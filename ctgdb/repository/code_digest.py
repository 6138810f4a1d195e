"""Telling whether an analyst's function has changed, from one session to the next."""

import dis
import hashlib
import logging
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

DEEPEST = 30  # values within values; a helper takes three
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
_MUTATORS = {"add", "append", "extend", "setdefault", "update"}


def name_of(function: Any) -> str:
    function = getattr(function, "func", function)
    named = function if hasattr(function, "__qualname__") else type(function)
    return f"{named.__module__}.{named.__qualname__}"


def digest_of(function: Any) -> str:
    """A digest of its bytecode, and of the helpers and values that it names. Comments and line numbers do not count."""
    return hashlib.sha256(repr(_described(function, ())).encode()).hexdigest()[:32]


def _described(value: Any, within: tuple[int, ...]) -> object:
    """The value as nested plain data, with no address in it. Of installed code, only the name is kept."""
    if value is None or isinstance(value, str | bytes | int | float | complex | range | PurePath | np.generic):
        return value
    if id(value) in within or len(within) > DEEPEST or isinstance(value, logging.Logger):
        return type(value).__name__
    inner = partial(_described, within=(*within, id(value)))
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, inner(value.co_consts)
    if isinstance(value, Mapping):
        return [(inner(key), inner(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(inner(item)) for item in value)
    if isinstance(value, partial):
        return inner([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return inner([value.__func__, value.__self__])
    if hasattr(type(value), "__wrapped__") or "__wrapped__" in getattr(value, "__dict__", ()):  # as by Numba or a cache
        return inner(getattr(value, "__wrapped__", None))
    if isinstance(value, FunctionType):
        if value.__code__.co_filename.startswith(_INSTALLED) or str(value.__module__).startswith("ctgdb."):
            return name_of(value)
        return inner([value.__code__, value.__defaults__, value.__kwdefaults__, _named_by(value)])
    if isinstance(value, type):
        return value.__qualname__, inner([item for item in vars(value).values() if isinstance(item, FunctionType)])
    with suppress(Exception):
        if hasattr(value, "__array__"):
            array = np.asarray(value)
            return array.shape, inner(array.tolist()) if array.dtype.hasobject else hashlib.sha256(
                array.tobytes()
            ).digest()
    public = {name: item for name, item in getattr(value, "__dict__", {}).items() if not name.startswith("_")}
    return inner([type(value), public])


def _named_by(function: FunctionType) -> dict[str, Any]:
    """The outer variables that it reads. Those that it changes, such as a counter or a cache, are left out."""
    steps = list(_steps(function.__code__))
    outer = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            outer[name] = cell.cell_contents
    read, changed = {}, set()
    for step, second, third in zip(steps, steps[1:], [*steps[2:], steps[-1]], strict=False):
        is_load = step.opname == "LOAD_GLOBAL" or (
            step.opname == "LOAD_DEREF" and step.argval in function.__code__.co_freevars
        )
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
            changed.add(step.argval)
        elif is_load and step.argval in outer:
            read[step.argval] = value = outer[step.argval]
            if isinstance(value, ModuleType):
                if second.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    read[f"{step.argval}.{second.argval}"] = _own_member(value, second.argval)
            elif str(second.argval) in _MUTATORS or third.opname in ("STORE_SUBSCR", "COPY"):
                changed.add(step.argval)
    return {name: value for name, value in read.items() if name not in changed}


def _own_member(module: ModuleType, name: str) -> object:
    """What `helpers.limit` means, if `helpers` is the analyst's own module."""
    file = getattr(module, "__file__", None)
    is_own = file and not file.startswith(_INSTALLED) and module.__name__.partition(".")[0] != "ctgdb"
    return vars(module).get(name) if is_own else None


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)
