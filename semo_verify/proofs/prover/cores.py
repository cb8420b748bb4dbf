"""Unsatisfiable cores. This runs in z3's process, so it imports nothing else."""

from collections.abc import Sequence
from typing import Any

import z3


def early_core(search: Any, switches: Sequence[str]) -> list[int] | None:
    """The places of a few switches, early if possible, that cannot all be on."""
    literals = [z3.Bool(name, search.ctx) for name in switches]
    places = {literal.get_id(): k for k, literal in enumerate(literals)}

    def core(chosen: Sequence[int]) -> list[int] | None:
        array = (z3.Ast * len(chosen))(*(literals[k].as_ast() for k in chosen))
        if (
            z3.Z3_solver_check_assumptions(search.ctx.ref(), search.solver, len(chosen), array)
            != z3.Z3_L_FALSE
        ):
            return None
        return sorted(places[literal.get_id()] for literal in search.unsat_core())

    found = core(range(len(switches)))
    while found and (earlier := core(range(found[-1]))) is not None:
        found = earlier
    if found is None:
        return None
    for last in found[::-1]:
        if last in found:
            smaller = core([k for k in found if k != last])
            found = found if smaller is None else smaller
    return found
