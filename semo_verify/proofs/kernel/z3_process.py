"""The calls of z3, which are made in a process of its own."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import z3

from semo_verify._base.numerals import read_ratio

_RESOURCES_PER_EFFORT = 30_000
_LINEARISING = "arith.nl.nra", "arith.nl.grobner", "arith.nl.horner"


class Answer(NamedTuple):
    """`solution` has the value of each number, if z3 found one."""

    is_unsatisfiable: bool
    solution: dict[str, Fraction] | None = None


def answered(setup: tuple[Any, ...], question: Callable[..., Any], arguments: Any) -> Any:
    return question(_prepared(*setup), *arguments)


@lru_cache(maxsize=2)
def _numbered_context(serial: int) -> Any:
    return z3.Context()


def _prepared(serial: int, script: str, method: str, effort: float, seconds: float) -> Any:
    context = _numbered_context(serial)
    if method == "cylinders":
        solver, options = z3.Tactic("qfnra-nlsat", context).solver(), {}
    else:
        solver, options = z3.SimpleSolver(context), dict.fromkeys(_LINEARISING, method == "mixed")
    limits = {"rlimit": int(effort * _RESOURCES_PER_EFFORT), "timeout": int(1000 * seconds) + 1}
    solver.set(ctrl_c=False, **limits, **options)
    solver.from_string(script)
    return solver


def checked(solver: Any, seeding: dict[str, int]) -> Answer | None:
    if seeding:
        solver.set(**seeding)
    answer = solver.check()
    if answer == z3.unknown:
        return None
    return Answer(True) if answer == z3.unsat else Answer(False, _values_in(solver.model()))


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
