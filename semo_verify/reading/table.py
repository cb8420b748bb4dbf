"""A file as a header and data rows of one width."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from semo_verify._base.errors import InputError
from semo_verify.reading.arrays import array_rows, is_array_file
from semo_verify.reading.decoding import decode_lines
from semo_verify.reading.heading import filled_width, find_heading, usual_shape
from semo_verify.reading.limits import listed, shown
from semo_verify.reading.numerals import Cell, is_numeric
from semo_verify.reading.splitting import SAMPLE, Repeat, Row, is_comment, sample_lines, split_rows
from semo_verify.reading.workbook import is_workbook, workbook_rows

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|median):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """`rows` streams the data once, blank rows included. `sample` repeats its first filled rows."""

    header: list[str]
    width: int
    sample: list[Row]
    rows: Iterator[Row]
    separator: str | None
    comments: Sequence[Cell] = ()

    def name(self, index: int) -> str:
        """The header of a column, or "" if it has none."""
        return self.header[index] if index < len(self.header) else ""

    def texts(self, index: int) -> list[str]:
        """The sampled cells of a column."""
        return [row.cells[index] for row in self.sample]

    def numeric_columns(self) -> list[int]:
        """The columns with a number in them, without the row labels of pandas and R."""
        columns = [i for i in range(self.width) if any(map(is_numeric, self.texts(i)))]
        labelled = self.header and not self.name(0) and all(map(str.isdigit, self.texts(0)))
        return columns[1:] if labelled else columns

    def listing(self, indices: Sequence[int]) -> str:
        """Describe columns for a message."""
        names = [f"{i + 1} {shown(self.name(i))}" if self.name(i) else f"{i + 1}" for i in indices]
        return listed(names)

    def find(self, wanted: str, flag: str) -> int:
        """Return the index of the column with this header, or else with this 1-based number."""
        wanted = str(wanted).strip()
        columns = range(self.width)
        named = [i for i in columns if self.name(i) == wanted and not wanted.isdigit()]
        named = named or [i for i in columns if str(i + 1) == wanted]
        named = named or [i for i in columns if self.name(i).casefold() == wanted.casefold()]
        if len(named) == 1 and wanted:
            return named[0]
        cause = "names several columns" if named and wanted else "names no column"
        raise InputError(f"{flag} {shown(wanted)} {cause}; the columns are {self.listing(columns)}")


@contextmanager
def naming(source: str | Path) -> Iterator[None]:
    """Put the file's name in front of every message raised inside."""
    try:
        yield
    except InputError as error:
        name = "standard input" if source == "-" else str(source)
        error.args = (f"{name if name.isprintable() and name else repr(name)}: {error}",)
        raise


def check_decimal(decimal: str | None) -> None:
    """Refuse a decimal mark that is neither a point nor a comma."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")


def read_table(
    data: bytes,
    separator_of: Callable[[list[str]], str],
    is_known: Callable[[str], bool],
    wanted: str | None = None,
) -> Table:
    """Open a file. `is_known` tells the header names that the caller expects.

    `wanted` is a column that the user named, which may choose one of several arrays.
    """
    if is_array_file(data):
        return table_of(*array_rows(data, wanted))
    if is_workbook(data):
        return _table(iter(workbook_rows(data)), None, is_known)
    # IOHprofiler's flat files have their header as a comment.
    lines = [line[1:] if line.startswith("#suite_name") else line for line in decode_lines(data)]
    separator = separator_of(sample_lines(lines))
    comments = [(k, line) for k, line in enumerate(lines, 1) if "#" in line and is_comment(line)]
    return replace(_table(split_rows(lines, separator), separator, is_known), comments=comments)


def table_of(header: list[str], rows: Iterator[Row]) -> Table:
    """A table of filled rows whose layout is beyond doubt."""
    top = _first_rows(rows)
    return Table(header, len(top[0].cells), top, chain(top, rows), None)


def _table(rows: Iterator[Row], separator: str | None, is_known: Callable[[str], bool]) -> Table:
    top = _first_rows(rows)
    filled = [row for row in top if row.cells]
    if not filled:
        raise InputError("holds no data")
    shape = usual_shape(filled)
    if shape is None:
        line, cells = filled[-1]
        raise InputError(f"holds no data: no number up to line {line}, {shown(' '.join(cells))}")
    header, start = find_heading(filled, shape, is_known)
    body = filled[start:]
    usual = [filled_width(row.cells) for row in body if len(row.cells) == shape.length]
    widths = range(min(usual, default=1), max([filled_width(header), *usual]) + 1)
    first = top.index(body[0])
    sample = [row for row in _checked(body, header, widths) if row.cells]
    rest = _checked(chain(top[first:], rows), header, widths)
    return Table(header, widths[-1], sample, rest, separator)


def _first_rows(rows: Iterator[Row]) -> list[Row]:
    top, filled = [], 0
    while filled < SAMPLE and (row := next(rows, None)):
        top.append(row)
        filled += bool(row.cells)
    return top


def _checked(rows: Iterable[Row], header: list[str], widths: range) -> Iterator[Row]:
    width = widths[-1]
    for index, (line, cells) in enumerate(rows):
        if not cells or cells == header:  # Joined files repeat their header.
            yield Repeat(line, []) if cells else Row(line, [])
            continue
        if len(cells) < widths[0] or any(cells[width:]):
            raise InputError(
                f"line {line}: {filled_width(cells)} cell(s), {shown(' | '.join(cells))}, where "
                f"the other rows have {width}; mend it, or start the line with # if it is no data"
            )
        if index and _SUMMARY.fullmatch(cells[0]):
            raise InputError(
                f"line {line}: {shown(cells[0])} looks like a summary of the rows above; "
                "delete the line or start it with #"
            )
        yield Row(line, cells if len(cells) >= width else cells + [""] * (width - len(cells)))
