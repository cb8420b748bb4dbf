"""SEMO on OneMinMax and LOTZ in floats: a sweep over intervals of the front, one size at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semo_verify._base.progress import tracked
from semo_verify.markov.approach import arrival_error, arrivals
from semo_verify.markov.floating import FIRST, MASS, PAIRS, STUCK, Floats
from semo_verify.markov.moments import ROUNDOFF, Moments, Solution, total
from semo_verify.model.measures import Hypervolume, box_area
from semo_verify.model.problems import lotz
from semo_verify.model.setting import Setting
from semo_verify.model.snapshot import parent_weights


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
        entries = [Moments(math.comb(n, i) / 2**n) for i in range(n + 1)]
    moments = total(time.then(Moments(*values[MASS:, i])) for i, time in enumerate(entries))
    stuck = sum(time.mass * values[STUCK, i] for i, time in enumerate(entries))
    error = (3 * 12 * n + n + 7) * ROUNDOFF + arrival_error(n)
    return Solution(moments, stuck, bool(can_stagnate.any()), (n + 1) * (n + 2) // 2, error)


def _padded(columns: NDArray[Any]) -> NDArray[Any]:
    edge = np.zeros_like(columns[..., :1])
    return np.concatenate([edge, columns, edge], axis=-1)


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


def _ends(setting: Setting, mu: int) -> Floats:
    """The chance that each end is chosen, asking the selector once for each order of scores."""
    _, firsts, inverse = np.unique(_orders(setting, mu), return_index=True, return_inverse=True)
    return np.array([_ends_of(setting, first, mu) for first in firsts.tolist()])[inverse].T


def _ends_of(setting: Setting, first: int, mu: int) -> tuple[float, float]:
    f2 = range(setting.n - first, -1, -1)
    points = tuple(zip(range(first, first + mu), f2, strict=False))
    weights = parent_weights(setting.selector, setting.measure, points)
    whole = sum(weights)
    if any(0 < weight * 2**1000 < whole for weight in (weights[0], weights[-1])):
        raise OverflowError
    return weights[0] / whole, weights[-1] / whole


def _orders(setting: Setting, mu: int) -> NDArray[Any]:
    """Labels that two intervals share only if their ends are chosen with the same chances.

    All inner members of an interval tie, and the built-in selectors look at ranks alone.
    """
    first = np.arange(setting.n + 2 - mu)
    measure = setting.measure
    if not setting.has_built_in_selection:
        return first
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
