"""From an array of objective vectors to parents: the front, its scores, and the draws.

Scores are doubles, which hold whole numbers exactly below 2^53. Where that is not enough, the
kernel says so and leaves the scoring to Python.
"""

import math
from typing import NamedTuple

import numpy as np

from semo_verify._compiled.jit import Floats, Ints, kernel, part, step, step_as_written, unsigned
from semo_verify._compiled.quickselect import swap, tied_at
from semo_verify._compiled.scores import fill_areas, fill_crowding

# What `score_rows` returns in place of the size of the front.
UNSORTED, UNFIT = -1, -2
# The rows of `values`: the front in ascending f1, its scores, and a copy of those to rearrange.
F1, F2, SCORES, RANKED = range(4)
VALUE_ROWS = 4
# The rows of `places`. Point k is held by the rows HOLDERS[STARTS[k] : STARTS[k + 1]].
STARTS, HOLDERS, SPARE, BY_SCORE = range(4)
PLACE_ROWS = 4
# The entries of `rule`. SCALE makes the reference point whole, and is 0 for crowding distance.
SIGN1, SIGN2, R1, R2, SCALE = range(5)
# How a rank is drawn.
BY_TABLE, TOURNAMENT, ABOVE_LEAST = range(3)

_EXACT = 2.0**53
_SAFE = 2.0**50  # Below this, rounding a scaled coordinate of the reference recovers it.
_TINY = 1e-290  # Above this, an underflow within a score cannot show in it.


@step_as_written
def _are_within(objectives: Floats, limit: float) -> bool:
    within = True
    for row in range(len(objectives)):
        within &= (abs(objectives[row, 0]) < limit) & (abs(objectives[row, 1]) < limit)
    return within


@step
def _direction(objectives: Floats) -> int:
    """1 if the first column never falls, -1 if it never rises, and otherwise 0."""
    rises = falls = False
    for row in range(len(objectives) - 1):
        here, after = objectives[unsigned(row), 0], objectives[unsigned(row + 1), 0]
        rises |= here < after
        falls |= here > after
        if rises and falls:
            return 0
    return -1 if falls else 1


@step
def _sweep(
    objectives: Floats, order: Ints, forwards: bool, rule: Floats, values: Floats, places: Ints
) -> int:
    """Visit the rows in ascending f1, keeping the front so far on a stack."""
    f1, f2, starts, holders = values[F1], values[F2], places[STARTS], places[HOLDERS]
    rows, sign1, sign2, mu, held = len(objectives), rule[SIGN1], rule[SIGN2], 0, 0
    for i in range(rows):
        row = i if forwards else rows - 1 - i
        if len(order):
            row = order[unsigned(row)]
        x, y = sign1 * objectives[unsigned(row), 0], sign2 * objectives[unsigned(row), 1]
        if mu and x == f1[unsigned(mu - 1)] and y <= f2[unsigned(mu - 1)]:
            if y < f2[unsigned(mu - 1)]:
                continue
        else:
            while mu and f2[unsigned(mu - 1)] <= y:
                mu -= 1
                held = starts[unsigned(mu)]
            f1[unsigned(mu)], f2[unsigned(mu)], starts[unsigned(mu)] = x, y, held
            mu += 1
        holders[unsigned(held)] = row
        held += 1
    starts[mu] = held
    return mu


@step
def _order_holders(places: Ints, rows: int, mu: int) -> None:
    """List equal rows by index. numpy's sort orders them by processor, and a seed must not."""
    starts, holders = places[STARTS], places[HOLDERS]
    point_of, cursor = places[SPARE], places[BY_SCORE]
    for row in range(rows):
        point_of[row] = -1
    for k in range(mu):
        cursor[k] = starts[k]
        for place in range(starts[k], starts[k + 1]):
            point_of[holders[place]] = k
    for row in range(rows):
        if point_of[row] >= 0:
            holders[cursor[point_of[row]]] = row
            cursor[point_of[row]] += 1


@step_as_written
def _are_whole(f1: Floats, f2: Floats, mu: int) -> bool:
    whole = True
    for k in range(mu):
        whole &= (np.floor(f1[k]) == f1[k]) & (np.floor(f2[k]) == f2[k])
    return whole


@step_as_written
def _are_between(scores: Floats, start: int, stop: int, most: float) -> bool:
    between = True
    for k in range(start, stop):
        between &= (scores[unsigned(k)] > _TINY) & (scores[unsigned(k)] < most)
    return between


@step_as_written
def _crowding(f1: Floats, f2: Floats, scores: Floats, mu: int, whole: bool) -> bool:
    """False if doubles cannot be trusted with the scores."""
    fill_crowding(f1, f2, mu, math.inf, scores)
    return _are_between(scores, 1, mu - 1, _EXACT if whole else math.inf)


@step_as_written
def _areas(f1: Floats, f2: Floats, scores: Floats, mu: int, whole: bool, rule: Floats) -> bool:
    """False as above, or if the reference point is not exceeded."""
    r1, r2, scale, last = rule[R1], rule[R2], 1.0, mu - 1
    if whole:
        scale = rule[SCALE]
        if not max(abs(r1), abs(r2), abs(f1[0]), abs(f2[last]), 1.0) * scale < _SAFE:
            return False
        r1, r2 = np.rint(r1 * scale), np.rint(r2 * scale)
    if not (f1[0] * scale > r1 and f2[last] * scale > r2):
        return False
    if mu == 1:
        scores[0] = 1.0
        return True
    fill_areas(f1, f2, mu, (r1, r2), scale, scores)
    return _are_between(scores, 0, mu, _EXACT if whole else math.inf)


@kernel
def are_finite(objectives: Floats) -> bool:
    return _are_within(objectives, math.inf)


@kernel
def score_rows(
    objectives: Floats, converted: bool, order: Ints, rule: Floats, values: Floats, places: Ints
) -> int:
    """Find and score the front, and return its size.

    `order` sorts the first column, or is empty. `converted` says that the objectives were not
    doubles, so that large ones may have been rounded.
    """
    direction = 1 if len(order) else _direction(objectives)
    if direction == 0:
        return UNSORTED
    if not _are_within(objectives, _EXACT if converted else math.inf):
        return UNFIT
    mu = _sweep(objectives, order, direction * rule[SIGN1] > 0, rule, values, places)
    if places[STARTS, mu] > mu:
        _order_holders(places, len(objectives), mu)
    f1, f2, scores, ranked = values[F1], values[F2], values[SCORES], values[RANKED]
    whole = _are_whole(f1, f2, mu)
    if rule[SCALE]:
        trusted = _areas(f1, f2, scores, mu, whole, rule)
    else:
        trusted = _crowding(f1, f2, scores, mu, whole)
    for k in range(mu):
        ranked[k] = scores[k]
    return mu if trusted else UNFIT


@step
def _count_below(ascending: Floats, size: int, value: float, or_equal: bool) -> int:
    low, high = 0, size
    while low < high:
        middle = (low + high) >> 1
        entry = ascending[unsigned(middle)]
        if entry < value or (or_equal and entry == value):
            low = middle + 1
        else:
            high = middle
    return low


@step
def _one_of(size: int, chance: float) -> int:
    return min(int(chance * size), size - 1)


@step
def _contenders(kind: int, scores: Floats, mu: int) -> int:
    """How many of the ranks the scheme draws from."""
    if kind != ABOVE_LEAST:
        return mu
    least, above = math.inf, 0
    for k in range(mu):
        least = min(least, scores[unsigned(k)])
    for k in range(mu):
        above += scores[unsigned(k)] > least
    return above if above else mu


@step
def _rank(kind: int, table: Floats, ranks: int, chance: float) -> int:
    """A rank, counted from 0 for the best, by inverting the scheme's distribution."""
    if kind == TOURNAMENT:  # All mu entrants miss the best k with probability (1 - k/mu)^mu.
        return _one_of(ranks, -math.expm1(math.log1p(-chance) / ranks))
    if kind == ABOVE_LEAST:
        return _one_of(ranks, chance)
    return min(_count_below(table, ranks, chance * table[ranks - 1], True), ranks - 1)


@part
class _Scores(NamedTuple):
    """Smooth fronts would defeat a fixed pivot, so `scatter[0]` is a small generator's state."""

    ranked: Floats
    scatter: Ints

    def key_at(self, place: int) -> float:
        return float(self.ranked[unsigned(place)])

    def swap(self, a: int, b: int) -> None:
        swap(self.ranked, a, b)

    def pick(self, count: int) -> int:
        self.scatter[0] = self.scatter[0] * 48271 % (2**31 - 1)
        return int(self.scatter[0] % count)


@step
def _place_by_score(scores: Floats, ranked: Floats, mu: int, places: Ints) -> None:
    """List the points as `ranked` lists their scores, tied ones in ascending f1."""
    filled, by_score = places[SPARE], places[BY_SCORE]
    for k in range(mu):
        filled[k] = 0
    for k in range(mu):
        first = _count_below(ranked, mu, scores[k], False)
        by_score[first + filled[first]] = k
        filled[first] += 1


@step
def _find(scores: Floats, mu: int, score: float, skip: int) -> int:
    for k in range(mu):
        skip -= scores[unsigned(k)] == score
        if skip < 0:
            return k
    return mu - 1


@step
def _holder(places: Ints, k: int, chance: float) -> int:
    start, stop = places[STARTS, k], places[STARTS, k + 1]
    row: int = places[HOLDERS, start + _one_of(stop - start, chance)]
    return row


@kernel
def draw_few(
    kind: int, table: Floats, values: Floats, places: Ints, mu: int, chances: Floats, parents: Ints
) -> None:
    """Each parent takes three chances: for a rank, a point tied with it, and a row holding that."""
    scores, items = values[SCORES], _Scores(values[RANKED], places[SPARE])
    ranks = _contenders(kind, scores, mu)
    for i in range(len(parents)):
        items.scatter[0] = 1
        first, stop = tied_at(items, 0, mu, _rank(kind, table, ranks, chances[3 * i]))
        k = _find(scores, mu, items.ranked[first], _one_of(stop - first, chances[3 * i + 1]))
        parents[i] = _holder(places, k, chances[3 * i + 2])


@kernel
def draw_many(
    kind: int, table: Floats, values: Floats, places: Ints, mu: int, chances: Floats, parents: Ints
) -> None:
    """The same parents as `draw_few` gives, in O(log mu) each. RANKED must be ascending."""
    scores, ranked = values[SCORES], values[RANKED]
    ranks = _contenders(kind, scores, mu)
    _place_by_score(scores, ranked, mu, places)
    for i in range(len(parents)):
        score = ranked[mu - 1 - _rank(kind, table, ranks, chances[3 * i])]
        first = _count_below(ranked, mu, score, False)
        tied = _count_below(ranked, mu, score, True) - first
        k = places[BY_SCORE, first + _one_of(tied, chances[3 * i + 1])]
        parents[i] = _holder(places, k, chances[3 * i + 2])
