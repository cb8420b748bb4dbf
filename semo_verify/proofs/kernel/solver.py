"""Asking z3. Of its answers, only `unsat` is believed."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import z3

from semo_verify._base.deadline import seconds_left
from semo_verify._base.numerals import read_ratio

_RESOURCES_PER_EFFORT = 30_000
_SECONDS_PER_EFFORT = 0.25
_SECONDS_WITHOUT_CTRL_C = 1
_LINEARISING = "arith.nl.nra", "arith.nl.grobner", "arith.nl.horner"
_MOST_ANSWERS = 20_000


class Answer(NamedTuple):
    """`solution` has the value of each number, if z3 found one."""

    is_unsatisfiable: bool
    solution: dict[str, Fraction] | None = None


_context: ContextVar[Callable[[], Any]] = ContextVar("z3 context", default=z3.main_ctx)
_answers: dict[str, Answer] = {}


@contextmanager
def own_context() -> Iterator[None]:
    """z3's heuristics depend on all that it has seen, so each proof starts afresh."""
    token = _context.set(cache(z3.Context))
    try:
        yield
    finally:
        _context.reset(token)


def prepared(method: str, effort: float) -> Any:
    """The `method` is "linearising", "cylinders" or "mixed". The effort counts z3's steps, so that
    an answer does not depend on the machine; the clock only stops what fails to count them.
    """
    context = _context.get()()
    if method == "cylinders":
        solver, options = z3.Tactic("qfnra-nlsat", context).solver(), {}
    else:
        solver, options = z3.SimpleSolver(context), dict.fromkeys(_LINEARISING, method == "mixed")
    seconds = min(seconds_left(), effort * _SECONDS_PER_EFFORT)
    limits = {"rlimit": int(effort * _RESOURCES_PER_EFFORT), "timeout": int(1000 * seconds) + 1}
    # z3 would take Ctrl-C for itself, and report it as just another "canceled".
    solver.set(ctrl_c=False, **limits, **options)
    return solver


def ask(script: str, method: str, effort: float, seed: int = 0) -> Answer:
    """Proofs ask many of the same small questions, so definite answers are kept."""
    if script in _answers:
        return _answers[script]
    solver = prepared(method, effort)
    if seed:
        solver.set("seed" if method == "cylinders" else "random_seed", seed)
    solver.from_string(script)
    is_brief = effort * _SECONDS_PER_EFFORT <= _SECONDS_WITHOUT_CTRL_C
    answer = solver.check() if is_brief else _aside(solver.check, solver.ctx)
    if answer == z3.unknown:
        return Answer(False)
    if len(_answers) >= _MOST_ANSWERS:
        _answers.clear()
    _answers[script] = (
        Answer(True) if answer == z3.unsat else Answer(False, _values_in(solver.model()))
    )
    return _answers[script]


def _values_in(model: Any) -> dict[str, Fraction]:
    """The numbers of a solution. An irrational one is rounded."""
    values = {symbol.name(): model[symbol] for symbol in model}
    return {
        name: Fraction(
            *read_ratio((x.approx(30) if isinstance(x, z3.AlgebraicNumRef) else x).as_string())
        )
        for name, x in values.items()
        if isinstance(x, z3.IntNumRef | z3.RatNumRef | z3.AlgebraicNumRef)
    }


def _aside(check: Callable[[], Any], context: Any) -> Any:
    """Python sees Ctrl-C only between calls, so a long one runs in another thread."""
    answers, done = [z3.unknown], threading.Event()

    def work() -> None:
        try:
            answers.append(check())
        finally:
            done.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        done.wait()
    finally:
        while not done.is_set():
            context.interrupt()
            done.wait(0.01)
    return answers[-1]
