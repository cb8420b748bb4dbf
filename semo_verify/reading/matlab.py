"""The real arrays in a MAT file of version 5 to 7.

scipy's reader is not used, as it unpacks without a limit and trusts the types that a file declares.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.unpacking import inflate

_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_COMPRESSED = 15
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX = 0x800


def matlab_arrays(data: bytes) -> dict[str, Any]:
    """Return the arrays by name. Text, structs, cells and complex arrays are left out."""
    if re.match(rb"MATLAB 7\.3|\x89HDF", data):
        raise InputError(
            "is a MAT file of version 7.3 or other HDF5; save it with save(..., '-v7') or as CSV"
        )
    order = {b"IM": "<", b"MI": ">"}[data[126:128]]
    found = (_array(body, order) for body in _variables(memoryview(data)[128:], order))
    # MATLAB keeps the contents of objects in an array without a name.
    return {name: array for name, array in filter(None, found) if name}


def _variables(data: memoryview, order: str) -> Iterator[memoryview]:
    room = limits.FILE_BYTES
    for count, (kind, body) in enumerate(_elements(data, order), 1):
        limits.at_most(limits.COLUMNS, count, "the number of variables")
        if kind == _COMPRESSED:
            plain = inflate(body, "MAT", zlib.decompressobj, room)
            room -= len(plain)
            ((_, body),) = islice(_elements(memoryview(plain), order), 1)
        yield body


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element is a type, a size and that many bytes. Short ones share a word for both."""
    while data:
        kind, size = struct.unpack_from(f"{order}II", data)
        start, end = 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        if start + size > min(end, len(data)):
            raise ValueError("cut short")
        yield kind, data[start : start + size]
        data = data[end:]


def _array(body: memoryview, order: str) -> tuple[str, Any] | None:
    parts = _elements(body, order)
    ((_, flags),) = islice(parts, 1)
    (word,) = struct.unpack_from(f"{order}I", flags)
    if word & 0xFF not in _NUMERIC_CLASSES or word & _COMPLEX:
        return None
    (_, shape), (_, name), (kind, values) = islice(parts, 3)
    array = np.frombuffer(values, order + _TYPES[kind])
    return str(name, "utf-8"), array.reshape(np.frombuffer(shape, f"{order}i4"), order="F")
