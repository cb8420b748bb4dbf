"""Each member's chance of being the parent, under the built-in schemes."""

import math
from typing import NamedTuple

from semo_verify._compiled.jit import Floats, part, step, unsigned
from semo_verify._compiled.ranks import Ranks, rank_members
from semo_verify.model.parts.selectors import LEAST_CHANCE
from semo_verify.simulation.kernels.population import Members, Run

# SUMMED schemes come with a table.
SUMMED, EXPONENTIAL, TOURNAMENT, HDC, NMUAR = range(5)


@part
class Unranked(NamedTuple):
    """All alike, unless the chances are found `in_python`."""

    in_python: bool

    def fill_chances(self, members: Members, mu: int) -> None:
        for k in range(mu):
            members.chances[unsigned(k)] = 1 / mu


@part
class ByRank(NamedTuple):
    """`sums[k]` is the weight of the best k ranks."""

    rule: int
    sums: Floats
    ranks: Ranks
    in_python: bool = False

    def fill_chances(self, members: Members, mu: int) -> None:
        chances, ranks = members.chances, self.ranks
        rank_members(ranks, members.candidate_f1, members.candidate_f2, mu)
        whole, least = 0.0, -1.0
        for k in range(mu):
            before, through = ranks.before[unsigned(k)], ranks.through[unsigned(k)]
            weight = least
            if through < mu or least < 0:
                weight = _weight(self, before, through, mu)
                least = weight if through == mu else least
            chances[unsigned(k)] = weight
            whole += weight
        for k in range(mu):
            chances[unsigned(k)] *= 1 / whole


class Selection(NamedTuple):
    """`modified` restricts the candidates."""

    scheme: Unranked | ByRank
    modified: bool


@step
def list_candidates(selection: Selection, members: Members, run: Run) -> None:
    run.candidates = run.size
    if selection.modified:
        greatest = run.candidates = 0
        for k in range(run.size):
            greatest = max(greatest, members.f1[k] + members.f2[k])
        for k in range(run.size):
            f1, f2, place = members.f1[k], members.f2[k], run.candidates
            members.candidate_f1[place], members.candidate_f2[place] = f1, f2
            run.candidates += f1 + f2 == greatest


@step
def _weight(scheme: ByRank, before: int, through: int, mu: int) -> float:
    """The weight of one of the members that share the ranks before+1 .. through."""
    if scheme.rule == NMUAR:
        return 1.0 if before == 0 or through < mu else 0.0
    if scheme.rule == HDC:
        return 1.0 if before == 0 else 0.0
    if scheme.rule == SUMMED:
        together = scheme.sums[through] - scheme.sums[before]
    elif scheme.rule == EXPONENTIAL:
        together = math.ldexp(1.0, -before) - math.ldexp(1.0, -through)
    else:
        together = (1 - before / mu) ** float(mu) - (1 - through / mu) ** float(mu)
    return max(float(together) / (through - before), LEAST_CHANCE)
