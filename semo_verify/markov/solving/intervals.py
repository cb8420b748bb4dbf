"""SEMO in floats where the front is a line: a sweep over its intervals, one size at a time."""

import math
from functools import lru_cache
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._base.progress import tracked
from semo_verify.markov.building.lotz_arrivals import arrival_error, arrivals
from semo_verify.markov.building.parents import group_weights
from semo_verify.markov.moments import ROUNDOFF, Moments, Solution, total
from semo_verify.markov.solving.floating import FIRST, MASS, PAIRS, STUCK, Floats
from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import Hypervolume, Measure, box_area
from semo_verify.model.parts.selectors import Ties, uniform
from semo_verify.model.populations.snapshot import parent_weights
from semo_verify.model.problems.benchmarks import Benchmark, lotz
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting


def sweep_intervals(setting: Setting, *, optimal: bool = False) -> Solution:
    """Column i of `values` is the interval that starts at f1 = i."""
    n = setting.n
    values, can_stagnate = np.zeros((4, 1)), np.zeros(1, bool)
    values[MASS] = 1
    for mu in tracked(range(n, 0, -1), "sweeping intervals", n):
        left, right = _growth(setting, mu)
        # Next to the column for each side, there is one for the side that cannot grow.
        values, can_stagnate = _padded(values), _padded(can_stagnate)
        if mu > 1:  # A lone member is both ends, and is always chosen.
            chosen = _better_end(left, right, values[FIRST]) if optimal else _ends(setting, mu)
            left, right = left * chosen[0], right * chosen[1]
        stuck = left + right == 0
        stay = 1 / np.where(stuck, 1, left + right)
        values = (left * stay) * values[:, :-1] + (right * stay) * values[:, 1:]
        values[STUCK, stuck] = 1
        values[FIRST] += stay * values[MASS]
        values[PAIRS] += stay * values[FIRST]
        can_stagnate = stuck | (left > 0) & can_stagnate[:-1] | (right > 0) & can_stagnate[1:]
    if setting.problem == lotz:
        entries = arrivals(n, exact=False)
    else:
        entries = tuple(Moments(math.comb(n, i) / 2**n) for i in range(n + 1))
    moments = total(time.then(Moments(*values[MASS:, i])) for i, time in enumerate(entries))
    stuck = sum(time.mass * values[STUCK, i] for i, time in enumerate(entries))
    error = (3 * 12 * n + n + 7) * ROUNDOFF + arrival_error(n)
    return Solution(moments, stuck, bool(can_stagnate.any()), (n + 1) * (n + 2) // 2, error)


def _padded(columns: NDArray[Any]) -> NDArray[Any]:
    padded = np.zeros((*columns.shape[:-1], columns.shape[-1] + 2), columns.dtype)
    padded[..., 1:-1] = columns
    return padded


def _growth(setting: Setting, mu: int) -> tuple[Floats, Floats]:
    """The chance that each end, once chosen, has offspring beyond it."""
    n = setting.n
    room = np.arange(n + 2 - mu)
    flips = np.minimum(room, 1) if setting.problem == lotz else room
    return flips / n, flips[::-1] / n


def _better_end(left: Floats, right: Floats, later: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        go_left = 1 / left + later[:-1] <= 1 / right + later[1:]
    return np.array([go_left, ~go_left], float)


class _Ranked(NamedTuple):
    """The sizes of an interval's groups of tied members, best first, and the group of each end."""

    sizes: tuple[int, ...]
    left: int
    right: int


def _ends(setting: Setting, mu: int) -> Floats:
    """The chance that each end is chosen. A built-in selector is asked once for each ranking."""
    is_alike = isinstance(setting.problem, Benchmark) or setting.selector == uniform
    if not (is_alike and setting.has_built_in_selection):
        front = tuple(sorted(front_of(setting.problem, setting.n)))
        return np.array(
            [_own_ends(setting, front[k : k + mu]) for k in range(setting.n + 2 - mu)]
        ).T
    rankings, inverse = _rankings(setting.used_measure, setting.n, mu)
    chances = []
    for sizes, left, right in rankings:
        weights = group_weights(setting.selector, sizes)
        chances.append(_shares(weights[left], weights[right], sum(map(mul, sizes, weights))))
    return np.array(chances)[inverse].T


def _own_ends(setting: Setting, points: tuple[Point, ...]) -> tuple[float, float]:
    weights = parent_weights(setting.selector, setting.used_measure, points)
    return _shares(weights[0], weights[-1], sum(weights))


def _shares(left: int, right: int, whole: int) -> tuple[float, float]:
    if any(0 < weight << 1000 < whole for weight in (left, right)):
        raise OverflowError
    return left / whole, right / whole


def _interval(n: int, first: int, mu: int) -> tuple[Point, ...]:
    return tuple(zip(range(first, first + mu), range(n - first, -1, -1), strict=False))


@lru_cache(maxsize=2048)
def _rankings(measure: Measure, n: int, mu: int) -> tuple[list[_Ranked], NDArray[np.int8]]:
    """The rankings among the intervals of mu members, and which of them each interval has."""
    _, firsts, inverse = np.unique(_orders(measure, n, mu), return_index=True, return_inverse=True)
    ties = (Ties.of(measure(_interval(n, first, mu))) for first in firsts.tolist())
    return [_Ranked(t.sizes, t.groups[0], t.groups[-1]) for t in ties], inverse.astype(np.int8)


def _orders(measure: Measure, n: int, mu: int) -> NDArray[Any]:
    """Labels that two intervals share only if their ends are chosen with the same chances.

    All inner members of an interval tie, and the built-in selectors look at ranks alone.
    """
    first = np.arange(n + 2 - mu)
    if not isinstance(measure, Hypervolume):
        return np.zeros_like(first)
    reference = measure.r1, measure.r2
    fits = all(isinstance(r, int) and abs(r) < 2**62 for r in reference)
    f1 = first.astype(np.int64 if fits else object)
    f2 = f1[::-1]
    left = box_area(reference, (f1, 1), (None, 0))
    right = box_area((0, None), (1, f2), reference)
    inner = box_area((0, 2), (1, 1), (2, 0))
    pairs = (left, right), (left, inner), (right, inner)
    signs = [1 * (a > b) + (a >= b) for a, b in pairs]
    return np.asarray(signs[0] + 3 * signs[1] + 9 * signs[2])
