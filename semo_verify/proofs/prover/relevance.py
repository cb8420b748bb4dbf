"""Which of many facts refute a formula at given values of its variables.

With the variables fixed, the question is nearly linear, and z3 answers it at once.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from semo_verify.proofs.kernel import solver
from semo_verify.proofs.kernel.smtlib import Script
from semo_verify.proofs.kernel.terms import Term, implies, make
from semo_verify.proofs.numbers.numerics import Values
from semo_verify.proofs.prover.cores import early_core

_EFFORT = 1
_ATOM = re.compile(r"\(to_real (k[0-9]+)\)|x[0-9]+")


def needed(
    fixed: Sequence[Term], offered: Sequence[Term], at: Values, *, has_roots: bool
) -> list[int] | None:
    """The places of a few offered formulas, early if possible, that contradict the fixed ones."""
    return _needed(tuple(fixed), tuple(offered), frozenset(at.items()), has_roots)


@lru_cache(maxsize=1024)
def _needed(
    fixed: tuple[Term, ...],
    offered: tuple[Term, ...],
    values: frozenset[tuple[Term, Any]],
    has_roots: bool,
) -> list[int] | None:
    """A thorough attempt begins with the questions of the quick one before it."""
    at = dict(values)
    switches = [make("switch", value=k) for k in range(len(offered))]
    script = Script([*fixed, *map(implies, switches, offered)])
    numerals = {name: _numeral(at[x]) for x, name in script.names(whole=True).items() if x in at}
    lines = (
        line for line in script.text(whole=True).splitlines() if line.split()[1] not in numerals
    )
    text = _ATOM.sub(lambda m: numerals.get(m[1] or m[0], m[0]), "\n".join(lines))
    names = [script.truths.get(switch, f"unused{switch.value}") for switch in switches]
    method = "mixed" if has_roots else "linearising"
    return solver.with_solver(text, method, _EFFORT, early_core, names)


def _numeral(value: object) -> str:
    above, _, below = str(value).partition("/")
    size = f"(/ {above.lstrip('-')}.0 {below or 1}.0)"
    return f"(- {size})" if above.startswith("-") else size
