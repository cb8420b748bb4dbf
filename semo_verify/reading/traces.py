"""Runtimes from logs of a value over time, as IOHprofiler's .dat files hold them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import to_float
from semo_verify.model.goals import Goal
from semo_verify.model.problems.benchmarks import Benchmark
from semo_verify.reading.groups import Request, select
from semo_verify.reading.numerals import Cell, read_numbers, whole_numbers
from semo_verify.reading.spellings import is_parameter, plain
from semo_verify.reading.splitting import Repeat, Row
from semo_verify.reading.table import Table, table_of

_CLOCKS = "evaluations", "functionevaluation", "functionevaluations"
# The best so far comes first, since it is right on lines that log no improvement too.
_VALUES = (
    *("rawybest", "bestsofarfx", "rawy", "currentfx"),
    *("currentybest", "transformedybest", "currenty", "transformedy"),
)


class Trace(NamedTuple):
    """One run: pairs of an evaluation and a value. `sign` is 1 if maximised, or -1, or unknown.

    A summary, as an index has it, holds only the best moment and the end.
    """

    log: list[tuple[int, float]]
    labels: dict[str, str]
    sign: int | None = None
    is_summary: bool = False


def _column(table: Table, names: Sequence[str]) -> int | None:
    header = list(map(plain, table.header))
    return next((header.index(name) for name in names if name in header), None)


def is_log(table: Table) -> bool:
    """Whether rows are moments of runs. Summaries with these names have one row for each run."""
    clock = _column(table, _CLOCKS)
    if clock is None or _column(table, _VALUES) is None:
        return False
    return clock == 0 or table.texts(clock)[0] in ("1", "1.0")


def read_traces(table: Table, column: str | None, decimal: str | None) -> list[Trace]:
    """Split a log into its runs. `column` names a value to follow in place of the usual one."""
    clock, usual = _column(table, _CLOCKS), _column(table, _VALUES)
    if clock is None or usual is None:
        raise InputError("is no log of IOHprofiler: its header lacks 'evaluations' or 'raw_y'")
    chosen = clock if column is None else table.find(column, "--column")
    index = usual if chosen == clock else chosen
    # To the right of the clock stand measurements, which change within a run.
    named = [i for i in range(clock) if is_parameter(table.name(i))]
    clocks, values, labels, headed = list[Cell](), [], [], {0}
    for row in table.rows:
        if isinstance(row, Repeat):
            headed.add(len(clocks))
        elif row.cells:
            clocks.append((row.line, row.cells[clock]))
            values.append((row.line, row.cells[index]))
            labels.append(tuple([row.cells[i] for i in named]))
    times = whole_numbers(clocks, decimal)
    log = list(
        zip(times, map(to_float, read_numbers(values, decimal, trust_dot=True)), strict=True)
    )
    starts = _starts(times, headed, [line for line, _ in clocks])
    return [
        Trace(log[start:end], dict(zip(map(table.name, named), labels[start], strict=True)))
        for start, end in pairwise(sorted({*starts, len(log)}))
    ]


def _starts(times: Sequence[int], headed: set[int], lines: list[int]) -> set[int]:
    """A run starts under a header, or where the count starts again."""
    fallen = {k for k in range(1, len(times)) if times[k] < times[k - 1]}
    for k in sorted(fallen - headed):
        if times[k] != times[0]:
            raise InputError(
                f"line {lines[k]}: the evaluations fall from {times[k - 1]} to {times[k]} within "
                "a run; in a log, each run starts with the header"
            )
    return headed | fallen


def hitting_times(
    traces: list[Trace], target: float | None, request: Request
) -> tuple[tuple[int, ...], int, int | None]:
    """Return the evaluations at which runs first reach the target, the failures and the budget."""
    traces = _of_one_setting(traces, request)
    if any(trace.log[0][0] > 1 and not trace.is_summary for trace in traces):
        request.warnings.append(
            "the log skips a run's first evaluation; unless it has every improvement, the times "
            "are too long"
        )
    sign = _sign(traces, target)
    bests = [sign * max(sign * value for _, value in trace.log) for trace in traces]
    goal = request.setting and Goal(request.setting, request.until)
    if target is None and goal and goal.until != "covered":
        target = _needed(goal, bests, request)
    if target is None:
        target = sign * max(sign * best for best in bests)
        _check_best(target, bests, sign, request)
    hits = [_hit(trace, sign, target) for trace in traces]
    times = tuple(hit for hit in hits if hit is not None)
    if max(times, default=2) <= 1:
        raise InputError(
            f"no run improves on its first value, so none has a time to reach {target:.12g}; if "
            "the logger had the wrong direction, or another value ends a run, give it as --target"
        )
    failed = [trace for trace, hit in zip(traces, hits, strict=True) if hit is None]
    budget = _budget(failed, sign, max(times, default=0))
    if budget is not None and request.setting:
        budget = max(math.ceil(request.setting.parts.generations(budget + 1)), 0)
    request.notes.append(
        f"{len(times):,} of {len(traces):,} logged runs reach {target:.12g} "
        f"({'maximised' if sign > 0 else 'minimised'}); their times count evaluations"
    )
    if failed and budget is None and request.budget is None:
        request.warnings.append(
            "the log does not tell when the other runs were stopped; if at a budget, give --budget"
        )
    return times, len(failed), budget


def _of_one_setting(traces: list[Trace], request: Request) -> list[Trace]:
    if not traces:
        raise InputError("holds no run that ended")
    names = list(dict.fromkeys(name for trace in traces for name in trace.labels)) or ["file"]
    rows = (Row(k, [t.labels.get(name, "") for name in names]) for k, t in enumerate(traces))
    return select(table_of(names, rows), (), request, lambda row: traces[row.line])


def _hit(trace: Trace, sign: int, target: float) -> int | None:
    # The logger writes ten decimals, and a sum of floats depends on the order of its terms.
    slack = max(1e-10, 1e-13 * abs(target))
    least = sign * target - slack
    if trace.is_summary and sign * trace.log[0][1] > sign * target + slack:
        raise InputError("the .dat files are missing, and the index has only each run's best value")
    return next((time for time, value in trace.log if sign * value >= least), None)


def _sign(traces: list[Trace], target: float | None) -> int:
    """The direction: towards the target, else as declared, else as the values move."""
    logs = [[value for _, value in trace.log] for trace in traces]
    values = [value for log in logs for value in log]
    firsts, ends = {t.log[0][1] for t in traces if not t.is_summary}, {log[-1] for log in logs}
    clues: list[set[int | None]] = [
        set() if target is None else _moves([[first, target] for first in firsts]),
        {trace.sign for trace in traces},
        _moves([log[:-1] for log in logs]),  # The logger adds the last evaluation, however bad.
        _moves(logs),
        {sign for sign, best in ((1, max(values)), (-1, min(values))) if ends == {best}},
    ]
    for clue in clues:
        if len(clue) == 1 and (sign := clue.pop()):
            return sign
    if min(values) == max(values):
        return 1
    raise InputError(
        "the values rise and fall, so the best may be the greatest or the least; give the value "
        "that ends a run as --target, or name the logger's .json file"
    )


def _moves(logs: list[list[float]]) -> set[int | None]:
    return {1 if b > a else -1 for log in logs for a, b in pairwise(log) if a != b}


def _needed(goal: Goal, bests: list[float], request: Request) -> float:
    if goal.needed is None or not all(value.is_integer() for value in bests):
        raise InputError(
            f"its values do not show when the goal {goal} is met; if one does, give it as --target"
        )
    request.notes.append("the logged values are taken for points of the front")
    return goal.needed


def _check_best(best: float, bests: list[float], sign: int, request: Request) -> None:
    """The best value seen is the goal only if some run got there."""
    setting = request.setting
    if setting is None or not isinstance(setting.problem, Benchmark):
        return
    size = len(setting.problem.front(setting.n))
    if sign > 0 and 1 < best < size and all(value.is_integer() for value in bests):
        doubt = f"the best value is {best:.0f}, but the front has {size} points"
        remedy = "give the value that ends a run as --target"
        if min(bests) < best:
            raise InputError(f"{doubt}, so perhaps no run finished; {remedy}")
        request.warnings.append(f"{doubt}; if no run finished, {remedy}")


def _budget(failed: list[Trace], sign: int, longest: int) -> int | None:
    """In generations. A last line that improves nothing is where its run was stopped."""
    ends = [trace.log[-1][0] for trace in failed]
    last = max(ends, default=0)
    at_last = [trace.log for trace in failed if trace.log[-1][0] == last]
    is_cap = len(at_last) > 1 or (
        len(failed) == 1 and any(sign * v >= sign * at_last[0][-1][1] for _, v in at_last[0][:-1])
    )
    return last - 1 if is_cap and last >= max(longest, 1) else None
