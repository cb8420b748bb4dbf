"""Where titles and the header end and the data begins.

Whatever could be a damaged data row counts as data, so that it gets a message.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from semo_verify.reading.numerals import is_numeric
from semo_verify.reading.splitting import Row, numeric_share

_NO_VALUE = re.compile(
    r"n/?a|n\.a\.|null|none|missing|true|false|error|dnf|fail(ed)?|time ?out|timed out"
    r"|unfinished|stagnated|[-?.\u2013\u2014]|[#=]\S.*",
    re.IGNORECASE,
)
# A digit before any letter (12O, >1000), or one stray letter before a number (O12, l.5).
_DAMAGED = re.compile(
    r"(?!1st|2nd)(about|approx|ca)?[\W_]*+\d|[^\W\d](\d\d|\d?[.,]\d)|[OlI]\d$(?<![OI][12])"
)


class Shape(NamedTuple):
    """What most data rows look like."""

    length: int
    numeric: tuple[int, ...]
    has_label: bool


def usual_shape(rows: Sequence[Row]) -> Shape | None:
    """Return the commonest shape of the rows with numbers, if there are any."""
    votes: defaultdict[Shape, float] = defaultdict(float)
    for _, cells in rows:
        if numeric := tuple(index for index, cell in enumerate(cells) if is_numeric(cell)):
            has_label = any(cells[: numeric[0]])
            votes[Shape(len(cells), numeric, has_label)] += numeric_share(cells)
    return max(votes, key=votes.__getitem__, default=None)


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells without the empty ones that trailing separators leave."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def find_heading(
    rows: Sequence[Row], shape: Shape, is_known: Callable[[str], bool]
) -> tuple[list[str], int]:
    """Return the header, empty if there is none, and the index of the first data row."""
    if rows[0].cells == ["", *map(str, range(max(shape.length - 1, 1)))] and _is_index(rows[1:]):
        return rows[0].cells, 1  # pandas numbers the columns of a frame that has no names.
    top = [_rejoined(row.cells, shape) for row in rows]
    end = next(index for index, row in enumerate(rows) if _is_data(row.cells, shape))
    headers = [index for index in range(end) if _is_header(top[index], shape, is_known)]
    # Of two candidates the upper is a title, unless only it has a name that headers use.
    known = [index for index in headers if any(map(is_known, top[index]))]
    if headers:
        # Rows with an empty cell may stand between the header and a repeat of it.
        index = top.index(top[(known or headers)[-1]])
        return top[index], index + 1
    return [], next((i for i in range(end) if not _is_title(rows[i].cells, shape)), end)


def _is_index(rows: Sequence[Row]) -> bool:
    return bool(rows) and all(row.cells[0].isdigit() for row in rows)


def _rejoined(cells: list[str], shape: Shape) -> list[str]:
    return [" ".join(cells).strip()] if shape.length == 1 and _is_title(cells, shape) else cells


def _is_value(text: str) -> bool:
    return is_numeric(text) or bool(_NO_VALUE.fullmatch(text) or _DAMAGED.match(text))


def _is_data(cells: list[str], shape: Shape) -> bool:
    if len(cells) > shape.length and not _is_value(cells[0]) and numeric_share(cells) <= 0.5:
        return False
    return all(index < len(cells) and _is_value(cells[index]) for index in shape.numeric)


def _is_header(cells: list[str], shape: Shape, is_known: Callable[[str], bool]) -> bool:
    if not shape.numeric[-1] < filled_width(cells) <= shape.length:
        return False
    names = [cells[index] for index in shape.numeric]
    # Beside a name that headers use, x10 is a name too, and not a damaged 10.
    is_value = is_numeric if any(map(is_known, names)) else _is_value
    return any(names) and not any(map(is_value, names))


def _is_title(cells: list[str], shape: Shape) -> bool:
    filled = [cell for cell in cells if cell]
    values = sum(map(_is_value, filled))
    if not values:
        # A label followed by empty cells is a row that has lost its numbers.
        return not (shape.has_label and len(cells) == shape.length)
    is_prose = not _is_value(filled[0]) and len(filled) >= max(2 * values, 3)
    return is_prose and not shape.has_label and filled_width(cells) > shape.length
