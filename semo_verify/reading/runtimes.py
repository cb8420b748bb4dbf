"""Runtimes, from any table, from IOHprofiler's logs or from the run files of this library."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from semo_verify._base.errors import InputError
from semo_verify._base.run_format import FIRST_FORMAT, FORMAT, OUTCOMES
from semo_verify.model.goals import Goal, Until
from semo_verify.model.setting import Setting
from semo_verify.reading.decoding import load
from semo_verify.reading.groups import Request, check_comments, select
from semo_verify.reading.limits import shown
from semo_verify.reading.numerals import Cell, is_numeral, whole_numbers
from semo_verify.reading.profiler import Logs, is_index
from semo_verify.reading.spellings import plain
from semo_verify.reading.splitting import Row, find_separator
from semo_verify.reading.table import Table, check_decimal, naming, read_table
from semo_verify.reading.traces import Trace, hitting_times, is_log, read_traces

Run = tuple[int, str, str, str]
"""A line, and the time, outcome and budget found there."""

_LABELS = ("run", "seed", "id", "index", "trial")
_GENERATIONS = re.compile(r"(n|num|numberof)?(generations?|gens?)")
_RUNTIME = re.compile(
    r"(n|num|numberof)?((run|running|hitting|optimi[sz]ation)?times?|iterations?|iters?|steps"
    r"|(fitness|function)?(evaluations?|evals?)|fes)"
)


@dataclass(frozen=True)
class Runtimes:
    """The times of the finished runs. `failures` is None if the file records no outcomes.

    `evaluations` is set if the format itself says that the times count them. `notes` tell the user
    which runs were taken, and `warnings` what is doubtful about them.
    """

    times: tuple[int, ...]
    failures: int | None
    budget: int | None
    column: str | None
    evaluations: bool = False
    notes: Sequence[str] = field(default=(), compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)


def read_runtimes(
    source: str | Path,
    *,
    column: str | None = None,
    decimal: str | None = None,
    setting: Setting | None = None,
    budget: int | None = None,
    where: Sequence[str] = (),
    target: float | None = None,
    until: Until = "covered",
) -> Runtimes:
    """Read the runtimes of one setting from a file, a logger's folder, or "-" for standard input.

    `column` is a header or a 1-based number, and `decimal` is "." or ",". Of several settings,
    `where` ("COLUMN=VALUE") selects one, and then `setting` and `budget` do. `target` is the value
    that ends a logged run. Whatever is damaged or ambiguous raises `InputError`.
    """
    check_decimal(decimal)
    if target is not None and not math.isfinite(target):
        raise InputError(f"--target must be a finite number, not {target}")
    request = Request(setting, where, budget, until)
    with naming(source):
        found = _open(source, column, decimal, request)
        if not isinstance(found, Table):
            read = Runtimes(*hitting_times(found, target, request), "evaluations", evaluations=True)
        elif target is None:
            read = _of_table(found, column, decimal, request)
        else:
            raise InputError("holds runtimes, and --target is for logs of IOHprofiler")
    return replace(read, notes=request.notes, warnings=request.warnings)


def _open(
    source: str | Path, column: str | None, decimal: str | None, request: Request
) -> Table | list[Trace]:
    def table_in(data: bytes) -> Table:
        return read_table(data, lambda lines: _separator(lines, column, decimal), _is_known, column)

    def traces_at(path: Path) -> list[Trace]:
        return read_traces(table_in(load(path)), column, decimal)

    logs = Logs(traces_at, usual_value=column is None, warnings=request.warnings)
    if source != "-" and os.path.isdir(source):
        return logs.of_folder(Path(source))
    data = load(source)
    if is_index(data):
        return logs.of_index(data, Path(source))
    table = table_in(data)
    if not is_log(table):
        return table
    traces = read_traces(table, column, decimal)
    return traces if source == "-" else logs.of_file(traces, Path(source))


def _of_table(table: Table, column: str | None, decimal: str | None, request: Request) -> Runtimes:
    check_comments(table)
    names = {plain(name): index for index, name in enumerate(table.header)}
    is_run_file = _is_run_file(table, names)
    index = _runtime_column(table) if column is None else table.find(column, "--column")
    outcome = names["outcome"] if is_run_file or _records_outcomes(table, names) else None
    cap = names.get("budget") if is_run_file else None

    def take(row: Row) -> Run:
        if is_run_file and row.cells[names["format"]] not in (str(FIRST_FORMAT), str(FORMAT)):
            _check_format(row, names)
        line, cells = row
        ending = "" if outcome is None else cells[outcome]
        return line, cells[index], ending, "" if cap is None else cells[cap]

    measured = {index, *(i for i, name in enumerate(table.header) if _is_known(name))}
    rows = select(table, measured, request, take)
    if table.width > max(len(table.sample), 9) and not _is_known(table.name(index)):
        request.warnings.append(
            f"the file has {table.width} columns but only {len(table.sample)} rows, and each row "
            "is taken for a run; if the runs lie along a row, transpose it"
        )
    if outcome is None:
        cells, failures = [row[:2] for row in rows], None
    else:
        cells, failures = _finished(rows)
    if is_run_file and request.setting:
        stored = table.texts(names["until"])[0] if "until" in names else "covered"
        if stored != str(Goal(request.setting, request.until)):
            request.warnings.append(f"the file records the goal {shown(stored)}; see --until")
    times = whole_numbers(cells, decimal)
    return Runtimes(times, failures, _budget(rows, decimal), table.name(index) or None)


def _is_known(name: str) -> bool:
    return any(form.fullmatch(plain(name)) for form in (_GENERATIONS, _RUNTIME))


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
    generations = [i for i in columns if _GENERATIONS.fullmatch(plain(table.name(i)))]
    named = generations or [i for i in columns if _is_known(table.name(i))]
    # A named column without numbers may be damaged; the one left could be the run's number.
    candidates = generations or [i for i in named if i in numeric] or sorted({*named, *numeric})
    if len(candidates) == 1 and plain(table.name(candidates[0])) not in _LABELS:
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
    (version,) = whole_numbers([(row.line, row.cells[names["format"]])], None)
    if not FIRST_FORMAT <= version <= FORMAT:
        raise InputError(
            f"line {row.line}: the run file has format {version}, but this version reads formats "
            f"{FIRST_FORMAT} to {FORMAT}" + ("; upgrade semo-verify" if version > FORMAT else "")
        )


def _records_outcomes(table: Table, names: dict[str, int]) -> bool:
    index = names.get("outcome")
    return index is not None and any(text.lower() in OUTCOMES for text in table.texts(index))


def _finished(rows: list[Run]) -> tuple[list[Cell], int]:
    finished, failures = [], 0
    for line, time, outcome, _ in rows:
        if outcome.lower() == "finished":
            finished.append((line, time))
        elif outcome.lower() in OUTCOMES:
            failures += 1
        else:
            raise InputError(
                f"line {line}: the outcome {shown(outcome)} is none of {', '.join(OUTCOMES)}"
            )
    return finished, failures


def _budget(rows: list[Run], decimal: str | None) -> int | None:
    if len({row[3] for row in rows}) > 1:
        raise InputError("runs with different budgets cannot be pooled; choose one with --where")
    line, _, _, text = rows[0]
    return whole_numbers([(line, text)], decimal)[0] if text else None
