"""From lines of text to rows of cells."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.numerals import is_numeral, is_numeric

SAMPLE = 200
"""The number of rows that decide a file's layout. Every later row is checked against it."""

# A spreadsheet writes #N/A or ##### in place of a value; skipping it would lose a row.
_ERROR = r"(?:N/A|NV|[A-Z/0]{3,8}!|NAME\?|N[OU]M\?)"
_COMMENT = re.compile(rf"\s*#(?!{_ERROR}|#+[,;\t][ \"]*[-+.]?\d)|\"?sep=.\"?$")
_TRAILING_COMMENT = re.compile(rf"(?<=\d)[ \t]#(?!{_ERROR})|[ \t]#(?: |$)")
# moocore ends a set at any comment, and published files rely on it. A remark must not end one.
_SET_LABEL = re.compile(
    r"\s*#(?:[-=*#\s]*+$|\W*+(?:(?:start|begin|end|next|new)[ _])?"
    r"(?:set|run|trial|seed|front|pareto|population|generation|gen|iteration)[\W_]*+(?:\d|$))",
    re.IGNORECASE,
)
_QUOTED = re.compile(r'"[^"]*"')
_BLANKS = re.compile(r"[ \t]+")


class Row(NamedTuple):
    """The cells of one line. A blank line has none."""

    line: int
    cells: list[str]


class Repeat(Row):
    """A repeat of the header. Like a blank line, it has no cells."""


def is_comment(text: str) -> bool:
    """Whether a line is skipped."""
    return bool(_COMMENT.match(text))


def ends_set(text: str) -> bool:
    """Whether a line is a comment that stands for a blank line: `#`, `# ---` or `# run 2`."""
    return bool(_SET_LABEL.match(text))


def split_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """Yield every row but the comments. The separator " " stands for any run of blanks."""
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if ends_set(line):
            yield Row(number, [])
        elif not is_comment(line):
            try:
                cells = _cells(_uncommented(line), separator, (more for _, more in numbered))
            except csv.Error:
                raise InputError(f"line {number}: a quotation mark is not closed") from None
            yield Row(number, cells if any(cells) else [])


def _uncommented(line: str) -> str:
    match = _TRAILING_COMMENT.search(line) if "#" in line else None
    return line[: match.start()] if match and line.count('"', 0, match.start()) % 2 == 0 else line


def _cells(line: str, separator: str, following: Iterator[str]) -> list[str]:
    if separator == " ":
        line = _BLANKS.sub(" ", line.strip().rstrip(",; "))
    cells = _quoted_cells(line, separator, following) if '"' in line else line.split(separator)
    limits.at_most(limits.COLUMNS, len(cells), "the number of cells in a line")
    return [cell.strip() for cell in cells]


def _quoted_cells(line: str, separator: str, following: Iterator[str]) -> list[str]:
    if '" ' in line and separator != " ":
        line = re.sub(f'" +(?={separator}|$)', '"', line)
    lines = chain([line], (f" {more}" for more in following))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader)
    except csv.Error:
        if reader.line_num > 1 or line.count('"') % 2:
            raise
        # Prose such as: "Best" runs. The marks stay, so no such cell passes for a number.
        return line.split(separator)


def sample_lines(lines: Sequence[str]) -> list[str]:
    """Return the first lines that are neither blank nor comments."""
    kept = (_uncommented(line) for line in lines if line.strip() and not is_comment(line))
    return list(islice(kept, SAMPLE))


def find_separator(sample: Sequence[str], decimal: str | None) -> str:
    """Return the separator that sets the numbers of most lines apart."""
    lines = [_QUOTED.sub(_stand_in, line) for line in sample]
    commas = any(_is_comma_header(line) for line in lines)
    votes: defaultdict[str, float] = defaultdict(float)
    for line in lines:
        separator = _line_separator(line.strip(), decimal, commas)
        votes[separator] += numeric_share(_plain_cells(line, separator))
    winner = max(votes, key=votes.__getitem__, default=" ")
    return " " if winner == "\t" and _tabs_only_align(lines) else winner


def numeric_share(cells: Sequence[str]) -> float:
    """The share of numbers among filled cells: a title with a year counts less than data."""
    filled = [cell for cell in cells if cell]
    return sum(map(is_numeric, filled)) / max(len(filled), 1)


def _stand_in(quoted: re.Match[str]) -> str:
    return "+0" if is_numeric(quoted[0][1:-1]) else "text"


def _plain_cells(line: str, separator: str) -> list[str]:
    return _cells(line.replace('"', "'"), separator, iter(()))


def _is_comma_header(line: str) -> bool:
    return bool(re.search(r"\w,[^\W\d]", line)) and not numeric_share(_plain_cells(line, ","))


def _line_separator(line: str, decimal: str | None, comma_header: bool) -> str:
    candidates = ";," if re.search(r"[,;] ?\t|\t ?[,;]", line) else "\t;,"
    for separator in candidates:
        if separator == "," and not comma_header and _has_decimal_commas(line, decimal):
            continue
        if separator in line and any(map(is_numeric, _plain_cells(line, separator))):
            return separator
    return " "


def _has_decimal_commas(line: str, decimal: str | None) -> bool:
    """Whether splitting at commas would tear a number, as in `1,5 2,5`."""
    words = _plain_cells(line, " ")
    if len(words) == 1 and decimal != ",":
        return False
    if any(word.startswith(",") or word.endswith(",") for word in words):
        return False
    return any("," in word and is_numeral(word) for word in (words[0], words[-1]))


def _tabs_only_align(lines: Sequence[str]) -> bool:
    """Whether tabs are layout, mixed with spaces or repeated, rather than one for each cell."""
    data = [line for line in lines if numeric_share(_plain_cells(line, " ")) > 0.5]
    rows = [_plain_cells(line, "\t") for line in data]
    packed = any(
        not is_numeric(cell) and numeric_share(cell.split()) == 1 for row in rows for cell in row
    )
    uneven = len(set(map(len, rows))) > 1
    return packed or (uneven and len({len(line.split()) for line in data}) == 1)
