"""The numeric variables of a MATLAB file, and the numeric fields of its structures.

Version 5 is read here, because one wrong byte can crash `scipy.io.loadmat`, and it has no limit on memory.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ctgdb.arrays import Floats

from ...tables.limits import check_samples, check_unpacked, most_unpacked
from ...tables.unreadable import Unreadable

Variables = dict[str, Floats | None]  # a field is named `info.fs`; None is not numeric, or was not wanted

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_VERSION_5, _VERSION_7_3 = 0x100, 0x200
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCTURE, _NUMERIC_CLASSES, _OPAQUE, _COMPLEX = 2, range(6, 16), 17, 0x800
_MAX_VARIABLES = 10_000
_DAMAGED = "the MATLAB file is damaged or cut short"


def version(data: bytes) -> int | None:
    """None for anything but a MATLAB file of version 5 to 7.3."""
    order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    found = struct.unpack_from(f"{order}H", data, _HEADER_BYTES - 4)[0] if order else None
    return found if found in (_VERSION_5, _VERSION_7_3) else None


def read_variables(data: bytes, wanted: Callable[[str], bool]) -> Variables:
    """Every variable's name, with the values of those whose own name is wanted."""
    if not version(data):
        raise Unreadable(_DAMAGED)
    found: Variables = {}
    held = 0
    try:
        for count, (name, values) in enumerate((_version_5 if version(data) == _VERSION_5 else _hdf5)(data, wanted)):
            if count >= _MAX_VARIABLES:
                raise Unreadable(f"the file has more than the limit of {_MAX_VARIABLES:,} variables")
            check_samples(held := held + (0 if values is None else values.size))
            found[name] = values
    except (struct.error, zlib.error, ValueError):
        raise Unreadable(_DAMAGED) from None
    found.pop("", None)  # MATLAB's own record of the file's objects
    return found


def _as_floats(values: Any) -> Floats:
    with np.errstate(invalid="ignore"):  # a signalling NaN is a NaN like any other
        return np.asarray(values, np.float64) + 0.0


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and bytes of each data element. A small one keeps both in eight bytes."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
        elif at + 8 + size > len(data):
            raise ValueError("an element runs past its end")
        else:
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _next(elements: Iterator[tuple[int, memoryview]]) -> tuple[int, memoryview]:
    if (element := next(elements, None)) is None:
        raise ValueError("an element is missing")
    return element


def _version_5(data: bytes, wanted: Callable[[str], bool]) -> Iterator[tuple[str, Floats | None]]:
    order, unpacked = _BYTE_ORDERS[data[_HEADER_BYTES - 2 : _HEADER_BYTES]], 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            inflated = inflater.decompress(body, most_unpacked(len(data)) - unpacked + 1)
            check_unpacked(unpacked := unpacked + len(inflated), len(data))
            if not inflater.eof:
                raise ValueError("the checksum is missing")
            kind, body = _next(_elements(memoryview(inflated), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not a matrix")
        yield from _matrix(body, order, wanted)


def _matrix(
    body: memoryview, order: str, wanted: Callable[[str], bool], field: str | None = None
) -> Iterator[tuple[str, Floats | None]]:
    """A variable, or each field of it if it is one structure. A `field` is not opened further."""
    parts = _elements(body, order)
    flags = struct.unpack_from(f"{order}I", _next(parts)[1])[0] if len(body) else _OPAQUE
    shape = [] if flags & 0xFF == _OPAQUE else np.frombuffer(_next(parts)[1][:128], f"{order}i4").tolist()
    own_name = bytes(_next(parts)[1]).decode("latin-1") if len(body) else ""
    name = own_name if field is None else field
    if flags & 0xFF == _STRUCTURE and field is None and math.prod(shape) == 1:
        width, names = struct.unpack_from(f"{order}i", _next(parts)[1])[0], bytes(_next(parts)[1])
        if not names:
            yield name, None
        for at in range(0, len(names), max(width, 1)):
            own = names[at : at + max(width, 1)].partition(b"\0")[0].decode("latin-1")
            yield from _matrix(_next(parts)[1], order, wanted, f"{name}.{own}")
    elif flags & 0xFF in _NUMERIC_CLASSES and not flags & _COMPLEX and wanted(name.rpartition(".")[2]):
        kind, stored = _next(parts)
        if kind not in _NUMBERS:
            raise ValueError("the type of a number is not known")
        values = np.frombuffer(stored, order + _NUMBERS[kind])
        check_samples(len(values))
        yield name, _as_floats(values).reshape(shape, order="F")
    else:
        yield name, None


def _hdf5(data: bytes, wanted: Callable[[str], bool]) -> Iterator[tuple[str, Floats | None]]:
    import h5py

    def items(group: Any, prefix: str) -> Iterator[tuple[str, Floats | None]]:
        for name in group:
            is_here = isinstance(group.get(name, getlink=True), h5py.HardLink)  # other links may lead to other files
            item = group[name] if is_here else None
            if name.startswith("#"):  # MATLAB's own groups
                yield "", None
            elif isinstance(item, h5py.Group) and not prefix:
                yield from items(item, f"{name}.")
            else:
                yield prefix + name, numbers(item) if isinstance(item, h5py.Dataset) and wanted(name) else None

    def numbers(dataset: Any) -> Floats | None:
        if dataset.dtype.kind not in "iuf" or dataset.is_virtual or dataset.external:
            return None
        if dataset.attrs.get("MATLAB_empty"):  # it then holds the empty array's shape
            return np.empty(0)
        if dataset.attrs.get("MATLAB_class") in (b"char", "char") or "MATLAB_object_decode" in dataset.attrs:
            return None
        check_samples(max(dataset.size, math.prod(dataset.chunks or ())))
        return _as_floats(dataset[()]).T

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            yield from items(file, "")
    except Unreadable:
        raise
    except Exception:  # h5py raises many kinds
        raise Unreadable(_DAMAGED) from None
