"""Runtimes, from any table or from the run files that this library writes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from semo_verify._base.errors import InputError
from semo_verify._base.run_format import FORMAT, OUTCOMES
from semo_verify.reading import limits
from semo_verify.reading.limits import shown
from semo_verify.reading.numerals import Cell, is_numeral, read_numbers
from semo_verify.reading.splitting import Row, find_separator
from semo_verify.reading.table import Table, check_decimal, naming, read_table

_SETTING = (
    *("format", "algorithm", "problem", "n", "selector"),
    *("measure", "equal", "mutation", "code", "budget"),
)
_LABELS = ("run", "seed", "id", "index", "trial")
_GENERATIONS = re.compile(r"(n|num|numberof)?(generations?|gens?)")
_RUNTIME = re.compile(
    r"(n|num|numberof)?((run|running|hitting|optimi[sz]ation)?times?|iterations?|iters?|steps"
    r"|(fitness|function)?(evaluations?|evals?)|fes)"
)


@dataclass(frozen=True)
class Runtimes:
    """The times of the finished runs. `failures` is None if the file records no outcomes."""

    times: tuple[int, ...]
    failures: int | None
    budget: int | None
    column: str | None
    setting: dict[str, str] = field(default_factory=dict, compare=False)


def read_runtimes(
    source: str | Path, *, column: str | None = None, decimal: str | None = None
) -> Runtimes:
    """Read one column of runtimes from a file, or from standard input for "-".

    `column` is a header or a 1-based number, and `decimal` is "." or ",". Whatever is damaged or
    ambiguous raises `InputError`.
    """
    check_decimal(decimal)
    with naming(source):
        table = read_table(source, lambda lines: _separator(lines, column, decimal), _is_known)
        rows: Iterator[Row] = (row for row in table.rows if row.cells)
        names = {_plain(name): index for index, name in enumerate(table.header)}
        is_run_file = _is_run_file(table, names)
        if is_run_file:
            rows = _of_one_setting(rows, table.sample[0], names)
        index = _runtime_column(table) if column is None else table.find(column, "--column")
        if is_run_file or _records_outcomes(table, names):
            cells, failures = _finished(rows, index, names["outcome"])
        else:
            cells, failures = [(row.line, row.cells[index]) for row in rows], None
        budget = _budget(table.sample[0], names, decimal) if is_run_file else None
        first = table.sample[0].cells
        setting = {name: first[names[name]] for name in _SETTING if is_run_file and name in names}
        times = _whole_numbers(cells, decimal)
        return Runtimes(times, failures, budget, table.name(index) or None, setting)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()


def _is_known(name: str) -> bool:
    return any(form.fullmatch(_plain(name)) for form in (_GENERATIONS, _RUNTIME))


def _separator(sample: list[str], column: str | None, decimal: str | None) -> str:
    """Find the separator, minding that a whole line such as 1,234 may be a single runtime."""
    separator = find_separator(sample, decimal)
    lines = [line.strip() for line in sample]
    start = next((index for index, line in enumerate(lines) if is_numeral(line)), None)
    if separator != "," or start is None or not all(map(is_numeral, lines[start:])):
        return separator
    if start and "," in lines[start - 1]:
        return separator
    if str(column).isdigit() and all("," in line for line in lines[start:]):
        return separator
    is_grouped = all(re.fullmatch(r"\d+|\d{1,3}(,\d{3})+(\.\d*)?", line) for line in lines[start:])
    return " " if is_grouped or (start and _is_known(lines[start - 1])) else separator


def _runtime_column(table: Table) -> int:
    numeric = table.numeric_columns()
    columns = range(table.width)
    generations = [i for i in columns if _GENERATIONS.fullmatch(_plain(table.name(i)))]
    named = generations or [i for i in columns if _is_known(table.name(i))]
    # A named column without numbers may be damaged; the one left could be the run's number.
    candidates = generations or [i for i in named if i in numeric] or sorted({*named, *numeric})
    if len(candidates) == 1 and _plain(table.name(candidates[0])) not in _LABELS:
        return candidates[0]
    raise InputError(
        f"line {table.sample[0].line}: cannot tell which column holds the runtimes; "
        f"choose from {table.listing(sorted({*named, *numeric}) or columns)} with --column"
    )


def _is_run_file(table: Table, names: dict[str, int]) -> bool:
    if not names.keys() >= {"format", "algorithm", "selector"}:
        return False
    _check_format(table.sample[0], names)
    if "outcome" not in names:
        raise InputError("is a run file without its column 'outcome'; failed runs cannot be told")
    return True


def _check_format(row: Row, names: dict[str, int]) -> None:
    (version,) = _whole_numbers([(row.line, row.cells[names["format"]])], None)
    if version != FORMAT:
        raise InputError(
            f"line {row.line}: the run file has format {version}, but this version reads format "
            f"{FORMAT}" + ("; upgrade semo-verify" if version > FORMAT else "")
        )


def _of_one_setting(rows: Iterator[Row], first: Row, names: dict[str, int]) -> Iterator[Row]:
    """Pass the rows on, but refuse to pool runs that follow different distributions."""
    expected = [(name, names[name], first.cells[names[name]]) for name in _SETTING if name in names]
    for row in rows:
        for name, index, text in expected:
            if row.cells[index] != text:
                _check_format(row, names)
                raise InputError(
                    f"line {row.line}: {name} is {shown(row.cells[index])}, but {shown(text)} on "
                    f"line {first.line}; keep the runs of each setting in a file of their own"
                )
        yield row


def _records_outcomes(table: Table, names: dict[str, int]) -> bool:
    index = names.get("outcome")
    return index is not None and any(text.lower() in OUTCOMES for text in table.texts(index))


def _finished(rows: Iterator[Row], index: int, outcome_index: int) -> tuple[list[Cell], int]:
    finished, failures = [], 0
    for line, cells in rows:
        outcome = cells[outcome_index].lower()
        if outcome == "finished":
            finished.append((line, cells[index]))
        elif outcome in OUTCOMES:
            failures += 1
        else:
            raise InputError(
                f"line {line}: the outcome {shown(outcome)} is none of {', '.join(OUTCOMES)}"
            )
    return finished, failures


def _budget(row: Row, names: dict[str, int], decimal: str | None) -> int | None:
    text = row.cells[names["budget"]] if "budget" in names else ""
    return _whole_numbers([(row.line, text)], decimal)[0] if text else None


def _whole_numbers(cells: list[Cell], decimal: str | None) -> tuple[int, ...]:
    numbers = read_numbers(cells, decimal, trust_dot=False)
    for (line, text), number in zip(cells, numbers, strict=True):
        if not isinstance(number, int) or number < 0 or "/" in text:
            raise InputError(f"line {line}: {shown(text)} is not a whole number of at least 0")
        if number > limits.RUNTIME:
            limits.at_most(limits.RUNTIME, number, f"line {line}: {shown(text)}")
    return tuple(map(int, numbers))
