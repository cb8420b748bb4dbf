"""From the arrays that NumPy and MATLAB save to named columns of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.limits import shown
from semo_verify.reading.numerals import Stored
from semo_verify.reading.splitting import Row

_MARK = re.compile(rb"\x93NUMPY|\x89HDF|MATLAB \d\.\d MAT-file|PK\x03\x04.{26}[^\0/]+?\.npy", re.S)


def is_array_file(data: bytes) -> bool:
    """Whether the bytes are an npy, npz or MAT file, whatever the file's name."""
    return bool(_MARK.match(data[:300]))


def array_rows(data: bytes, wanted: str | None) -> tuple[list[str], Iterator[Row]]:
    """Return a header and rows. Of several arrays, the column `wanted` may name one."""
    arrays = _chosen({name: _upright(a) for name, a in _arrays(data).items()}, wanted)
    length = len(next(iter(arrays.values())))
    width = sum(a.size // length * len(a.dtype.names or [""]) for a in arrays.values())
    limits.at_most(limits.LINES, length, "the number of rows")
    limits.at_most(limits.COLUMNS, width, "the number of columns")
    limits.at_most(limits.WORKBOOK_CELLS, length * width, "the number of cells")
    columns = [column for name, array in arrays.items() for column in _columns(name, array)]
    header = [name for name, _ in columns]
    cells = zip(*(_cells(values) for _, values in columns), strict=True)
    return header if any(header) else [], (Row(k, list(row)) for k, row in enumerate(cells, 1))


def _arrays(data: bytes) -> dict[str, Any]:
    from semo_verify.reading.matlab import matlab_arrays

    kind = "npy" if data.startswith(b"\x93") else "npz" if data.startswith(b"PK") else "MAT"
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "MAT":
                return matlab_arrays(data)
            return {"": _npy(data)} if kind == "npy" else _npz(data)
    except InputError:
        raise
    except Exception as error:  # NumPy passes on whatever Python's own parser raises.
        raise InputError(f"is a damaged {kind} file; save it again") from error


def _npy(data: bytes) -> Any:
    import numpy as np

    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except ValueError as error:
        if "Object arrays" in str(error):
            raise InputError(
                "holds pickled Python objects, which are never loaded; save an array of numbers"
            ) from None
        raise


def _npz(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        size = sum(member.file_size for member in members)
        limits.at_most(limits.FILE_BYTES, size, "the unpacked size in bytes")
        return {
            member.filename.removesuffix(".npy"): _npy(archive.open(member).read(member.file_size))
            for member in members
        }


def _upright(array: Any) -> Any:
    """MATLAB's vectors are rows of a matrix. Only a lone pair stays one, as it may be a point."""
    return array if array.shape == (1, 2) else array.squeeze() if array.size > 1 else array.ravel()


def _chosen(arrays: dict[str, Any], wanted: str | None) -> dict[str, Any]:
    """Vectors of one length are the columns of a table. Any other array is a table by itself."""
    filled = {name: array for name, array in arrays.items() if array.size}
    if not filled:
        raise InputError("holds no array of real numbers; save one outside any struct or cell")
    # Single numbers beside an array are its parameters.
    found = {name: array for name, array in filled.items() if array.size > 1} or filled
    name = str(wanted).partition(":")[0].strip()
    if name in filled:
        shape = filled[name].shape
        beside = {key: a for key, a in found.items() if a.shape == shape and a.ndim == 1}
        return beside | {name: filled[name]}
    if len(found) > 1 and {array.shape for array in found.values()} != {(_longest(found),)}:
        shapes = [f"{shown(key)} ({_shape(array)})" for key, array in found.items()]
        raise InputError(
            f"holds several arrays, {limits.listed(shapes)}; name one with --column or --columns"
        )
    return found


def _longest(arrays: dict[str, Any]) -> int:
    return max(map(len, arrays.values()))


def _shape(array: Any) -> str:
    return " x ".join(map(str, array.shape))


def _columns(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    if array.ndim > 2:
        raise InputError(f"holds an array of {_shape(array)}; save a vector or a matrix")
    if array.ndim == 2:
        yield from ((name and f"{name}:{k}", column) for k, column in enumerate(array.T, 1))
    elif array.dtype.names:
        yield from ((field, array[field]) for field in array.dtype.names)
    else:
        yield name, array


def _cells(values: Any) -> Iterator[str]:
    kind = values.dtype.kind
    if kind not in "biufSU" or values.ndim > 1 or not values.itemsize:
        raise InputError(f"holds values of type {shown(str(values.dtype))}, not real numbers")
    if kind in "SU":
        # NumPy's own conversion raises SystemError on a damaged character.
        encoding = {"|": "utf-8", "<": "utf-32-le", ">": "utf-32-be"}[values.dtype.str[0]]
        raw = values.view(f"V{values.itemsize}").tolist()
        return (text.decode(encoding, errors="replace").rstrip("\0") for text in raw)
    return map(Stored, values.astype(int) if kind == "b" else values)
