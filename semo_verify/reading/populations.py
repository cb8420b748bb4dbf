"""Sets of objective vectors or of bit strings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby, islice
from pathlib import Path

from semo_verify._base.errors import InputError
from semo_verify.reading.decoding import load
from semo_verify.reading.limits import shown
from semo_verify.reading.numerals import Cell, Stored, is_numeric, read_numbers
from semo_verify.reading.spellings import part_named, plain
from semo_verify.reading.splitting import Row, find_separator
from semo_verify.reading.table import Table, check_decimal, naming, read_table

_BITS = re.compile(r"[01]+")
_KNOWN = re.compile(r"[xy]|(f|obj|objective)[ _]?\d{1,2}|bits|(bit[ _]?)?strings?", re.IGNORECASE)
_SWAPPED = re.compile(r"y x|((?:f|obj|objective)[ _]?)2 \1[1]", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:f|obj|objective)[ _]?(\d{1,2})", re.IGNORECASE)
_SET_NAME = re.compile(
    r"(set|run|seed|trial|rep|repetition|front|generation|gen|iteration)(id|no|nr|number|index)?"
)
_AS_TEXT = "format the column as text and enter the strings again"


@dataclass(frozen=True)
class PointSet:
    """One set of a file, in file order: `points` or `strings`, and the line of each.

    `label` tells its values in the columns that split the file, if there are any.
    """

    points: tuple[tuple[int | Fraction, ...], ...]
    strings: tuple[str, ...]
    lines: tuple[int, ...]
    label: str = ""


def read_populations(
    source: str | Path,
    *,
    columns: Sequence[str] | None = None,
    bits: bool | None = None,
    decimal: str | None = None,
    sets: Sequence[str] | None = None,
    objectives: int | None = None,
) -> list[PointSet]:
    """Read the sets of a file, or of standard input for "-". Blank lines end a set.

    `columns` picks the objectives or one column of bit strings, by header or 1-based number.
    Otherwise a point has two objectives, or as many as `objectives` or a header f1, f2, ... says.
    `bits` forces bit strings or points, and `decimal` is "." or ",". `sets` are the columns whose
    values tell sets apart, by default those with a name such as `run`. Whatever is damaged or
    ambiguous raises `InputError`.
    """
    check_decimal(decimal)
    with naming(source):
        wanted = next(iter(columns.split(",") if isinstance(columns, str) else columns or ()), None)
        data = load(source)
        table = read_table(data, lambda lines: find_separator(lines, decimal), _is_known, wanted)
        chosen = _named_columns(table, columns, bits) if columns else None
        by = (
            _set_columns(table, chosen) if sets is None else [table.find(s, "--sets") for s in sets]
        )
        rest = _without(table, by)
        if bits is None:
            bits = len(chosen) == 1 if chosen else _holds_bits(rest)
        if bits:
            return _string_sets(_sets(table, by), chosen or _bit_columns(rest))
        chosen = chosen or _objective_columns(rest, objectives)
        if objectives not in (None, len(chosen)):
            raise InputError(
                f"--columns names {len(chosen)} objectives, but there are {objectives}"
            )
        return _point_sets(_sets(table, by), chosen, decimal, table.separator)


def _set_columns(table: Table, chosen: list[int] | None) -> list[int]:
    """The columns named as those that number sets are, unless a point needs them."""
    named = [
        index
        for index, name in enumerate(table.header)
        if _SET_NAME.fullmatch(plain(name)) or part_named(name) in ("algorithm", "problem")
    ]
    if chosen:
        return [index for index in named if index not in chosen]
    numeric = table.numeric_columns()
    others = [index for index in numeric if index not in named]
    if len(others) > 1 or any(_may_be_strings(table, index) for index in others):
        return named
    return [index for index in named if index not in numeric]


def _without(table: Table, indices: list[int]) -> Table:
    """The table with these columns left empty in its sample, so that they pass for no data."""
    sample = [
        Row(line, ["" if index in indices else cell for index, cell in enumerate(cells)])
        for line, cells in table.sample
    ]
    return replace(table, sample=sample)


def _is_known(name: str) -> bool:
    return bool(_KNOWN.fullmatch(name))


def _named_columns(table: Table, columns: Sequence[str], bits: bool | None) -> list[int]:
    names = columns.split(",") if isinstance(columns, str) else columns
    chosen = [table.find(name, "--columns") for name in names]
    if bits not in (None, len(chosen) == 1) or len(set(chosen)) < len(chosen):
        raise InputError(
            "--columns takes two different columns of points, or more, or one of bit strings, "
            f"not {table.listing(chosen)}"
        )
    return chosen


def _is_binary(table: Table, index: int) -> bool:
    return all(map(_BITS.fullmatch, table.texts(index)))


def _is_padded(table: Table, index: int) -> bool:
    """Whether a column is binary with leading zeros, which no objective value has."""
    return _is_binary(table, index) and any(t[0] == "0" and t[1:] for t in table.texts(index))


def _may_be_strings(table: Table, index: int) -> bool:
    texts = set(table.texts(index))
    lengths = set(map(len, texts))
    is_regular = len(texts) > 1 and len(lengths) == 1 and min(lengths) >= 4
    return _is_padded(table, index) or (is_regular and _is_binary(table, index))


def _holds_bits(table: Table) -> bool:
    numeric = table.numeric_columns()
    if len(numeric) == 1:
        texts = table.texts(numeric[0])
        return 2 * sum(bool(_BITS.fullmatch(text)) for text in texts) >= len(texts)
    for index in numeric:
        if _may_be_strings(table, index):
            line, cells = table.sample[0]
            raise InputError(
                f"line {line}: {shown(cells[index])} in column {table.listing([index])} may be "
                "a bit string or a number; pass --bits or --points"
            )
    return False


def _bit_columns(table: Table) -> list[int]:
    numeric = table.numeric_columns()
    binary = [index for index in numeric if _is_binary(table, index)]
    if binary and binary == numeric and all(len(t) == 1 for i in binary for t in table.texts(i)):
        return binary  # One bit a cell, as numpy.savetxt writes a population.
    for candidates in (numeric, binary, [i for i in binary if _may_be_strings(table, i)]):
        if len(candidates) == 1:
            return candidates
    raise InputError(
        f"line {table.sample[0].line}: no single column holds the bit strings; "
        f"choose from {table.listing(range(table.width))} with --columns"
    )


def _objective_columns(table: Table, objectives: int | None) -> list[int]:
    numeric = table.numeric_columns()
    numbered = {int(m[1]): i for i in numeric if (m := _NUMBERED.fullmatch(table.name(i)))}
    if len(numbered) == (objectives or len(numeric)) > 2:
        return [numbered[k] for k in sorted(numbered)]
    for candidates in (numeric, [index for index in numeric if not _is_padded(table, index)]):
        if len(candidates) == (objectives or 2):
            return _in_named_order(table, candidates)
    if len(numeric) < 2:
        line, cells = table.sample[0]
        raise InputError(
            f"line {line}: {shown(' | '.join(cells))} is neither a point (two numbers) "
            "nor a bit string"
        )
    line = next(row.line for row in table.sample if is_numeric(row.cells[numeric[:3][-1]]))
    spread = all(_is_binary(table, index) for index in numeric)
    raise InputError(
        f"line {line}: {len(numeric)} columns of numbers ({table.listing(numeric)}), but points "
        f"have {objectives or 'two'} objectives; choose them with --columns, give their number as "
        "--objectives, or name a column that tells sets apart with --sets"
        + (", or pass --bits if each cell is one bit" if spread else "")
    )


def _in_named_order(table: Table, pair: list[int]) -> list[int]:
    names = " ".join(table.name(index) for index in pair)
    return pair[::-1] if _SWAPPED.fullmatch(names) else pair


def _sets(table: Table, by: list[int]) -> list[tuple[str, list[Row]]]:
    """Each block of rows, split by the values in the columns `by`, in order of appearance."""
    sets: list[tuple[str, list[Row]]] = []
    for is_filled, block in groupby(table.rows, key=lambda row: bool(row.cells)):
        labelled: dict[str, list[Row]] = {}
        for row in block if is_filled else ():
            labelled.setdefault(_label(table, row, by) if by else "", []).append(row)
        sets += labelled.items()
    return sets


def _label(table: Table, row: Row, by: list[int]) -> str:
    if empty := [index for index in by if not row.cells[index]]:
        raise InputError(
            f"line {row.line}: column {table.listing(empty[:1])} is empty, so the row is in no "
            "set; fill it in, or pass --sets none"
        )
    return ", ".join(f"{table.name(i) or f'column {i + 1}:'} {row.cells[i][:40]}" for i in by)


def _lines(rows: list[Row]) -> tuple[int, ...]:
    return tuple(row.line for row in rows)


def _point_sets(
    sets: list[tuple[str, list[Row]]], chosen: list[int], decimal: str | None, separator: str | None
) -> list[PointSet]:
    cells = [(row.line, row.cells[index]) for _, rows in sets for row in rows for index in chosen]
    # Semicolons mark the locales in which 1.234 is a thousand and more.
    numbers = read_numbers(cells, decimal, trust_dot=separator != ";")
    points = zip(*(numbers[k :: len(chosen)] for k in range(len(chosen))), strict=True)
    return [
        PointSet(tuple(islice(points, len(rows))), (), _lines(rows), label) for label, rows in sets
    ]


def _string_sets(sets: list[tuple[str, list[Row]]], chosen: list[int]) -> list[PointSet]:
    cells = [(row.line, _bit_string(row, chosen)) for _, rows in sets for row in rows]
    _check_lengths(cells)
    strings = (text for _, text in cells)
    return [
        PointSet((), tuple(islice(strings, len(rows))), _lines(rows), label) for label, rows in sets
    ]


def _bit_string(row: Row, chosen: list[int]) -> str:
    texts = [row.cells[index] for index in chosen]
    for text in texts:
        if len(texts) > 1 and text not in ("0", "1"):
            raise InputError(f"line {row.line}: {shown(text)} is not one bit")
        if len(texts) == 1 and _became_number(text):
            raise InputError(
                f"line {row.line}: the bit string {shown(text)} was stored as a number, "
                f"which loses leading zeros; {_AS_TEXT}"
            )
        if not _BITS.fullmatch(text):
            raise InputError(
                f"line {row.line}: {shown(text)} is not a bit string (and a point has two numbers)"
            )
    return "".join(texts)


def _became_number(text: str) -> bool:
    if isinstance(text, Stored) and _BITS.fullmatch(text):
        return True
    return bool(re.fullmatch(r"1([.,][01]+)?[eE]\+\d+|[01]+[.,]0+", text))


def _check_lengths(cells: list[Cell]) -> None:
    first_line, first = cells[0]
    for line, text in cells:
        if len(text) != len(first):
            padded = any(other[0] == "0" and other[1:] for _, other in cells)
            raise InputError(
                f"line {line}: {shown(text)} has {len(text)} bits, but line {first_line} has "
                f"{len(first)}"
                + ("" if padded else f"; if a spreadsheet dropped leading zeros, {_AS_TEXT}")
            )
