"""HVC and CDC in 64-bit integers, and the ranks that they give, in time about linear in mu."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from semo_verify._compiled.jit import Ints, step, unsigned
from semo_verify._compiled.scores import fill_areas, fill_crowding
from semo_verify.model.parts.measures import CrowdingDistance, Hypervolume, NoMeasure
from semo_verify.model.setting import Setting

_INFINITE = 2**62


class Ranks(NamedTuple):
    """A measure, and room for its results. Member k shares the ranks before[k]+1 .. through[k]."""

    crowding: bool
    scale: int
    r1: int
    r2: int
    scores: Ints
    above: Ints
    before: Ints
    through: Ints


def make_ranks(setting: Setting, capacity: int, span: int) -> Ranks | None:
    """None if the measure is a user's, or if the scores of values up to `span` could overflow."""
    measure = setting.used_measure
    if isinstance(measure, CrowdingDistance | NoMeasure):
        return _blank_ranks(capacity)
    if not isinstance(measure, Hypervolume):
        return None
    r1, r2 = Fraction(measure.r1), Fraction(measure.r2)
    scale = math.lcm(r1.denominator, r2.denominator)
    if (span + max(abs(r1), abs(r2))) * span * scale**2 >= _INFINITE:
        return None
    blank = _blank_ranks(capacity)
    return blank._replace(crowding=False, scale=scale, r1=int(r1 * scale), r2=int(r2 * scale))


def _blank_ranks(capacity: int) -> Ranks:
    return Ranks(True, 1, 0, 0, *(np.zeros(capacity, np.int64) for _ in range(4)))


@step
def rank_members(ranks: Ranks, f1: Ints, f2: Ints, mu: int) -> None:
    """Most members tie at the least score, so only the others are compared with each other."""
    scores, above = ranks.scores, ranks.above
    if ranks.crowding or mu == 1:
        fill_crowding(f1, f2, mu, _INFINITE, scores)
    else:
        fill_areas(f1, f2, mu, (ranks.r1, ranks.r2), ranks.scale, scores)
    least, count = _INFINITE, 0
    for k in range(mu):
        least = min(least, scores[unsigned(k)])
    for k in range(mu):
        above[unsigned(count)] = scores[unsigned(k)]
        count += scores[unsigned(k)] > least
    for k in range(mu):
        score, before, through = scores[unsigned(k)], count, mu
        if score > least:
            before = through = 0
            for other in range(count):
                before += above[unsigned(other)] > score
                through += above[unsigned(other)] >= score
        ranks.before[unsigned(k)], ranks.through[unsigned(k)] = before, through
