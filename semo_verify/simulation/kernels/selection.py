"""Each member's chance of being the parent, under the built-in schemes."""

import math
from typing import NamedTuple

from semo_verify._compiled.jit import Floats, step, unsigned
from semo_verify._compiled.ranks import Ranks, rank_members
from semo_verify.model.parts.selectors import LEAST_CHANCE
from semo_verify.simulation.kernels.population import Members, Run

# SUMMED schemes come with a table; for ASK, Python fills in the chances.
UNIFORM, SUMMED, EXPONENTIAL, TOURNAMENT, HDC, NMUAR, ASK = range(7)


class Selection(NamedTuple):
    """`sums[k]` is the weight of the best k ranks. `modified` restricts the candidates."""

    scheme: int
    modified: bool
    sums: Floats
    ranks: Ranks


@step
def list_candidates(selection: Selection, members: Members, run: Run) -> None:
    run.candidates = run.size
    if selection.modified:
        greatest = run.candidates = 0
        for k in range(run.size):
            greatest = max(greatest, members.f1[k] + members.f2[k])
        for k in range(run.size):
            members.candidate_f1[run.candidates], members.candidate_f2[run.candidates] = (
                members.f1[k],
                members.f2[k],
            )
            run.candidates += members.f1[k] + members.f2[k] == greatest


@step
def _weight(selection: Selection, before: int, through: int, mu: int) -> float:
    """The weight of one of the members that share the ranks before+1 .. through."""
    scheme = selection.scheme
    if scheme == NMUAR:
        return 1.0 if before == 0 or through < mu else 0.0
    if scheme == HDC:
        return 1.0 if before == 0 else 0.0
    if scheme == SUMMED:
        together = selection.sums[through] - selection.sums[before]
    elif scheme == EXPONENTIAL:
        together = math.ldexp(1.0, -before) - math.ldexp(1.0, -through)
    else:
        together = (1 - before / mu) ** float(mu) - (1 - through / mu) ** float(mu)
    return max(float(together) / (through - before), LEAST_CHANCE)


@step
def fill_chances(selection: Selection, members: Members, mu: int) -> None:
    chances, ranks = members.chances, selection.ranks
    if selection.scheme == UNIFORM:
        for k in range(mu):
            chances[unsigned(k)] = 1 / mu
        return
    rank_members(ranks, members.candidate_f1, members.candidate_f2, mu)
    whole, least = 0.0, -1.0
    for k in range(mu):
        before, through = ranks.before[unsigned(k)], ranks.through[unsigned(k)]
        weight = least
        if through < mu or least < 0:
            weight = _weight(selection, before, through, mu)
            least = weight if through == mu else least
        chances[unsigned(k)] = weight
        whole += weight
    for k in range(mu):
        chances[unsigned(k)] *= 1 / whole
