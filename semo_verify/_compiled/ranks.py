"""HVC and CDC in 64-bit integers, and the ranks that they give, in time about linear in mu."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from semo_verify._compiled.jit import Ints, step, unsigned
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
def _score(ranks: Ranks, f1: Ints, f2: Ints, mu: int) -> None:
    """The scores, each multiplied by one positive number so that they are whole."""
    scores, last, scale = ranks.scores, mu - 1, ranks.scale
    if ranks.crowding or mu == 1:
        width, height = f1[last] - f1[0], f2[0] - f2[last]
        for k in range(mu - 2):
            left, right = unsigned(k), unsigned(k + 2)
            distance = (f1[right] - f1[left]) * height + (f2[left] - f2[right]) * width
            scores[unsigned(k + 1)] = distance
        scores[0] = scores[last] = _INFINITE
    else:
        for k in range(mu - 2):
            left, own, right = unsigned(k), unsigned(k + 1), unsigned(k + 2)
            scores[own] = (f1[own] - f1[left]) * (f2[own] - f2[right]) * scale
        scores[0] = (f1[0] * scale - ranks.r1) * (f2[0] - f2[1])
        scores[last] = (f1[last] - f1[last - 1]) * (f2[last] * scale - ranks.r2)


@step
def rank_members(ranks: Ranks, f1: Ints, f2: Ints, mu: int) -> None:
    """Most members tie at the least score, so only the others are compared with each other."""
    _score(ranks, f1, f2, mu)
    scores, above = ranks.scores, ranks.above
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
