"""Asking z3. Of its answers, only `unsat` is believed.

z3 can overrun its own time limit by minutes, so it runs in a process that is then killed.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any, TypeVar

from semo_verify._base.deadline import seconds_left
from semo_verify._base.stoppable import Stopped, call_within
from semo_verify.proofs.kernel.z3_process import Answer, answered, checked

T = TypeVar("T")
_SECONDS_PER_EFFORT = 0.25
_SECONDS_OF_GRACE = 1
_MOST_ANSWERS = 20_000


_serial = count(1)
_context: ContextVar[int] = ContextVar("z3 context", default=0)
_answers: dict[str, Answer] = {}


@contextmanager
def own_context() -> Iterator[None]:
    """z3's heuristics depend on all that it has seen, so each proof starts afresh."""
    token = _context.set(next(_serial))
    try:
        yield
    finally:
        _context.reset(token)


def ask(script: str, method: str, effort: float, seed: int = 0) -> Answer:
    """Proofs ask many of the same small questions, so definite answers are kept."""
    if script not in _answers:
        seeding = {"seed" if method == "cylinders" else "random_seed": seed} if seed else {}
        answer = with_solver(script, method, effort, checked, seeding)
        if answer is None:
            return Answer(False)
        if len(_answers) >= _MOST_ANSWERS:
            _answers.clear()
        _answers[script] = answer
    return _answers[script]


def with_solver(
    script: str, method: str, effort: float, question: Callable[..., T], *arguments: Any
) -> T | None:
    """`question(solver, *arguments)` for a solver that has read the script. None if it overruns.

    The `method` is "linearising", "cylinders" or "mixed". The effort counts z3's steps, so that an
    answer does not depend on the machine; the clock only stops what fails to count them.
    """
    seconds = min(seconds_left(), effort * _SECONDS_PER_EFFORT)
    setup = _context.get(), script, method, effort, seconds
    try:
        answer: T = call_within(seconds + _SECONDS_OF_GRACE, answered, setup, question, arguments)
    except Stopped:
        return None
    return answer
