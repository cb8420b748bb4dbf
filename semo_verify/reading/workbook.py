"""From an xlsx workbook to rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.limits import shown
from semo_verify.reading.numerals import Stored, is_numeric
from semo_verify.reading.splitting import Row, ends_set, is_comment


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zip archive or an old Office file, whatever the file's name."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_rows(data: bytes) -> list[Row]:
    """Return the rows of the one visible sheet that holds numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = dict(_sheets(data))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip, zlib and XML parsers raise.
        raise InputError(
            "is not a readable xlsx workbook (damaged, encrypted or another format); "
            "save it as xlsx or CSV"
        ) from error
    names = [name for name, rows in sheets.items() if _has_numbers(rows)]
    if len(names) > 1:
        raise InputError(
            f"the sheets {shown(names[0])} and {shown(names[1])} both hold numbers; "
            "hide all but one, or save that one as CSV"
        )
    return sheets[names[0]] if names else next(iter(sheets.values()), [])


def _has_numbers(rows: list[Row]) -> bool:
    return any(is_numeric(cell) for row in rows for cell in row.cells)


def _sheets(data: bytes) -> Iterator[tuple[str, list[Row]]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.at_most(limits.WORKBOOK_BYTES, unpacked, "the workbook's unpacked size in bytes")
    typed, saved = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
        for values in (False, True)
    )
    for sheet in typed.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, list(_rows(_grid(sheet, saved[sheet.title])))


def _grid(typed: Any, saved: Any) -> list[list[str]]:
    grid = [[_text(cell.value) for cell in row] for row in _sheet_cells(typed)]
    if any(text.startswith("=") for row in grid for text in row):
        # A formula that was never computed keeps its text; as an empty cell it would vanish.
        for texts, row in zip(grid, _sheet_cells(saved), strict=True):
            for index, cell in enumerate(row):
                if cell.value is not None or cell.data_type == "str":
                    texts[index] = _text(cell.value)
    return grid


def _sheet_cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some writers declare a range that is too small.
    width = 1
    for line, row in enumerate(sheet.iter_rows(), 1):
        width = max(width, len(row))
        limits.at_most(limits.LINES, line, "the number of rows")
        limits.at_most(limits.WORKBOOK_CELLS, line * width, "the number of cells in a sheet")
        yield row


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(repr(value))
    if hasattr(value, "ref"):  # Array and table formulas arrive as objects.
        return "={...}"
    return "" if value is None else str(value).strip().replace("\u2212", "-")


def _rows(grid: list[list[str]]) -> Iterator[Row]:
    width = max(map(len, grid), default=0)
    for line, cells in enumerate(grid, 1):
        text = "\t".join(cells).strip()
        if not text or ends_set(text):
            yield Row(line, [])
        elif not is_comment(text):
            yield Row(line, cells + [""] * (width - len(cells)))
