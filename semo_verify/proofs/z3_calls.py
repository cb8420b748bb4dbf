"""Ask z3 about non-linear arithmetic, in ways that make its answer come quickly."""

import re
import time
from collections.abc import Sequence
from itertools import count
from typing import Any

import z3

from semo_verify.claims.options import current_options
from semo_verify.claims.trial import current_trial

_FIRST_SLICE = 0.15
_LINEARISING = {"arith.nl.nra": False, "arith.nl.grobner": False, "arith.nl.horner": False}


def solve(facts: Sequence[Any], seconds: float) -> tuple[Any, Any]:
    """z3's answer (sat, unsat or unknown), and the solver that gave it.

    A search is mostly either instant or endless, so two strategies take turns, with new seeds and
    growing slices of time.
    """
    deadline = time.monotonic() + seconds
    for attempt in count():
        left = deadline - time.monotonic()
        solver = z3.Solver() if attempt % 2 else z3.SimpleSolver()
        for option in () if attempt % 2 else _LINEARISING.items():
            solver.set(*option)
        timeout = min(_FIRST_SLICE * (1 + 3 * (attempt % 2)) * 1.3 ** (attempt // 2), left)
        solver.set(timeout=max(int(1000 * timeout), 1), random_seed=attempt)
        solver.add(*facts)
        answer = solver.check()
        if answer == z3.unknown and "keyboard" in solver.reason_unknown():
            raise KeyboardInterrupt  # z3 takes Ctrl-C for itself.
        if answer != z3.unknown or time.monotonic() >= deadline:
            break
    return answer, solver


def with_named_factors(formula: Any) -> list[Any]:
    """An equivalent formula in which each factor of a product is a variable.

    Left to itself, z3 multiplies the differences in a score out, and then cannot see their signs.
    """
    factors: dict[int, Any] = {}
    seen, pending = set(), [formula]
    while pending:
        term = pending.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            children = term.children()
            pending += children
            if z3.is_mul(term) and not any(map(_is_numeral, children)):
                factors |= {child.get_id(): child for child in children if not z3.is_const(child)}
    names = [(factor, z3.FreshConst(factor.sort(), "factor")) for factor in factors.values()]
    definitions = [z3.And(name <= factor, name >= factor) for factor, name in names]
    return [z3.substitute(formula, *names), *definitions]


def _is_numeral(term: Any) -> bool:
    return bool(z3.is_int_value(term) or z3.is_rational_value(term))


def save_obligation(facts: Sequence[Any]) -> None:
    """With `--smtlib`, keep the formula that must be unsatisfiable, for another solver."""
    folder, trial = current_options().smtlib, current_trial()
    if folder is not None:
        trial.obligations += 1
        solver = z3.Solver()
        solver.add(*facts)
        name = re.sub(r"[^\w.-]", "_", trial.name)
        text = f"; unsat means proved\n(set-logic ALL)\n{solver.to_smt2()}"
        (folder / f"{name}-{trial.obligations}.smt2").write_text(text, encoding="utf-8")
