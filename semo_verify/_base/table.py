"""A table of results, apart from the formats that it can be written in."""

import numbers
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import decimal_text, exact_text, json_number, short_text

_NEGATIVE = re.compile(r"-[0-9.]+")


@dataclass(frozen=True)
class Table:
    """Rows under a title. A cell is text, a number, a sympy expression or None."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise InputError(
                f"each row of the table {self.title!r} needs {len(self.columns)} cells"
            )

    @cached_property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds no text, and so is aligned to the right."""
        places = range(len(self.columns))
        return [not any(isinstance(row[place], str) for row in self.rows) for place in places]

    def as_dict(self) -> dict[str, Any]:
        """For JSON: fractions and formulas become text."""
        rows = [list(map(_json_cell, row)) for row in self.rows]
        return {
            "title": self.title,
            "columns": [*self.columns],
            "rows": rows,
            "notes": [*self.notes],
        }

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        lines = [[printable(name) for name in self.columns]]
        lines += [[cell_text(cell) for cell in row] for row in self.rows]
        for index in range(len(self.columns)):
            width = max(len(line[index]) for line in lines)
            pad = str.rjust if self.numeric[index] else str.ljust
            for line in lines:
                line[index] = pad(line[index], width)
        body = ["  " + "  ".join(line).rstrip() for line in lines]
        return [printable(self.title), *body, *map(printable, self.notes)]

    def _repr_html_(self) -> str:
        head = _html_row("th", self.columns)
        body = "".join(_html_row("td", row) for row in self.rows)
        notes = "".join(f"<p>{_html(note)}</p>" for note in self.notes)
        caption = f"<caption>{_html(self.title)}</caption>"
        return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{notes}"


class Tabular:
    """A result that shows as its table in `print` and in Jupyter."""

    def table(self) -> Table:
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


Sentence = Sequence[Any]
"""Pieces of text, and formulas."""


class Argued(Tabular):
    """A result with a theorem and the steps of its proof, before its table."""

    title: str
    theorem: Sentence
    derivation: Sequence[Sentence]

    def argument(self) -> str:
        steps = [f"{k}. {plain(step)}" for k, step in enumerate(self.derivation, 1)]
        lines = [printable(self.title), plain(self.theorem), *([""] if steps else []), *steps]
        return "\n".join(
            textwrap.fill(line, 100, subsequent_indent="   " * (line in steps)) for line in lines
        )

    def __str__(self) -> str:
        table = self.table()
        return f"{self.argument()}\n\n{table}" if table.rows else self.argument()

    def _repr_html_(self) -> str:
        return f"<pre>{escape(self.argument())}</pre>{super()._repr_html_()}"


def plain(sentence: Sentence) -> str:
    return printable("".join(map(str, sentence)))


def printable(text: str) -> str:
    """Spell out control characters, so that users' text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def cell_text(cell: Any) -> str:
    """The plain text of a cell. Floats are rounded and long fractions abbreviated."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return decimal_text(cell)
    if isinstance(cell, numbers.Rational):
        return short_text(cell)
    return printable(str(cell))


def csv_text(cell: Any) -> str:
    """A cell in full. Text that a spreadsheet would run as a formula gets a leading quote."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        text = printable(cell)
        is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NEGATIVE.fullmatch(
            text
        )
        return f"'{text}" if is_formula else text
    return exact_text(cell) if isinstance(cell, numbers.Rational) else str(cell)


def _json_cell(cell: Any) -> Any:
    if isinstance(cell, float):
        return json_number(cell)
    if isinstance(cell, numbers.Rational):
        is_safe = cell.denominator == 1 and abs(int(cell.numerator)) < 2**53
        return int(cell.numerator) if is_safe else exact_text(cell)
    return None if cell is None else str(cell)


def _html(cell: Any) -> str:
    # Notebooks typeset what stands between dollar signs, unless each is in an element of its own.
    return escape(cell_text(cell)).replace("$", "<span>$</span>")


def _html_row(tag: str, cells: Iterable[Any]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_html(cell)}</{tag}>" for cell in cells) + "</tr>"
