"""Survival at a fixed size, as in `model/parts/survival.py`.

Each rule puts the `size` survivors first among `total` slots, or returns False if it cannot.
"""

from typing import NamedTuple

import numpy as np

from semo_verify._compiled.callback import call
from semo_verify._compiled.jit import Floats, Ints, Words, part, step, unsigned
from semo_verify._compiled.quickselect import swap, tied_at
from semo_verify._compiled.scores import box_area
from semo_verify.simulation.kernels.chance import one_of, random_word
from semo_verify.simulation.kernels.pool import Pool, shuffle, sort_by
from semo_verify.simulation.kernels.population import Run

UNIFORM, CURRENT, BALANCED, IN_ORDER = range(4)
INDEPENDENT, STABLE, MIRRORED = range(3)


@part
class ByCrowding(NamedTuple):
    """With `ranks_all`, the layers that stay whole get their distances too, for tournaments."""

    cut: int
    ties: int
    ranks_all: bool

    def keep(self, pool: Pool, run: Run, size: int, total: int, rng: Words) -> bool:
        if not run.is_exact:
            return False
        sort_by(pool, pool.layer, run.buckets, 0, total, False)
        for k in range(total):
            slot = pool.slots[unsigned(k)] = pool.sorted[unsigned(k)]
            pool.depth[unsigned(slot)] = pool.layer[unsigned(pool.tag_of[unsigned(slot)])]
        low = 0
        while low < size:
            high = low + 1
            while high < total and _depth(pool, high) == _depth(pool, low):
                high += 1
            while self.ranks_all or high > size:
                _assign_distances(pool, run, self.ties, low, high, rng)
                if high <= size:
                    break
                stop = high - 1 if self.cut == CURRENT else size
                _cut(pool, self.cut, low, high, stop, rng)
                high = stop
                if self.cut != CURRENT:
                    break
            low = high
        return True


@part
class ByVolume(NamedTuple):
    """Volumes in more than two objectives are left to Python."""

    reference: float = -1.0

    def keep(self, pool: Pool, run: Run, size: int, total: int, rng: Words) -> bool:
        if not run.is_exact or run.least <= self.reference:
            return False
        if total == size:
            return True
        last = values = spare = 0
        for row in range(run.held):
            tag = unsigned(pool.distinct.tags[unsigned(row)])
            if pool.layer[tag] > last:
                last, values, spare = pool.layer[tag], 0, 0
            values += pool.layer[tag] == last
            spare += pool.counts[tag] * ((pool.layer[tag] == last) & (pool.counts[tag] > 1))
        if not spare and values > 1 and len(pool.distinct.new) > 2:
            return False
        if spare:
            leaving = _spare_value(pool, run, last, spare, rng)
        else:
            leaving = _least_area(pool, run, last, self.reference, rng)
        skip, k = one_of(rng, pool.counts[leaving]), -1
        while skip >= 0:
            k += 1
            skip -= pool.tag_of[unsigned(pool.slots[unsigned(k)])] == leaving
        swap(pool.slots, k, size)
        return True


@part
class InPython(NamedTuple):
    """The callback at `address` makes a survival step among so many slots, from `run.seed`."""

    address: int

    def keep(self, pool: Pool, run: Run, size: int, total: int, rng: Words) -> bool:
        run.seed = random_word(rng)
        run.fault = call(self.address, total)
        return True


Survival = ByCrowding | ByVolume | InPython


@step
def _depth(pool: Pool, place: int) -> int:
    return int(pool.depth[unsigned(pool.slots[unsigned(place)])])


@step
def _value(pool: Pool, place: int, objective: int) -> float:
    tag = pool.tag_of[unsigned(pool.sorted[unsigned(place)])]
    return float(pool.distinct.values[unsigned(pool.row[unsigned(tag)]), unsigned(objective)])


@step
def _assign_distances(pool: Pool, run: Run, ties: int, low: int, high: int, rng: Words) -> None:
    """The distances of one layer, times the product of its spreads: whole numbers."""
    distance, order, last, scale = pool.distance, pool.sorted, high - low - 1, 1.0
    for k in range(low, high):
        distance[unsigned(pool.slots[unsigned(k)])] = 0.0
    for objective in range(len(pool.distinct.new)):
        if objective == 0 or ties == INDEPENDENT:
            shuffle(pool.slots, low, high, last, rng)
        sort_by(
            pool, pool.ranks[objective], run.buckets, low, high, ties == MIRRORED and objective > 0
        )
        left = own = _value(pool, 0, objective)
        spread = max(_value(pool, last, objective) - left, 1.0)
        for k in range(last):
            slot, right = unsigned(order[unsigned(k)]), _value(pool, k + 1, objective)
            distance[slot] = distance[slot] * spread + (right - left) * scale
            left, own = own, right
        distance[order[0]] = distance[order[last]] = np.inf
        scale *= spread


@part
class _ByDistance(NamedTuple):
    slots: Ints
    distance: Floats
    rng: Words

    def key_at(self, place: int) -> float:
        return float(self.distance[unsigned(self.slots[unsigned(place)])])

    def swap(self, a: int, b: int) -> None:
        swap(self.slots, a, b)

    def pick(self, count: int) -> int:
        return one_of(self.rng, count)


@step
def _reserve(pool: Pool, low: int, high: int, places: int, rng: Words) -> int:
    """Take a like number of each value among the tied, and return where the others begin."""
    taken, values = pool.starts, 0
    shuffle(pool.slots, low, high, high - low, rng)
    for k in range(low, high):
        taken[pool.tag_of[pool.slots[k]]] = -1
    for k in range(low, high):
        tag = pool.tag_of[pool.slots[k]]
        values, taken[tag] = values + (taken[tag] < 0), 0
    for k in range(low, high):
        tag = pool.tag_of[pool.slots[k]]
        if taken[tag] < places // values:
            taken[tag] += 1
            swap(pool.slots, k, low)
            low += 1
    return low


@step
def _earliest_first(pool: Pool, low: int, high: int, first: int) -> None:
    """Put the tied ones, from `first` on, back in the order in which `sorted` has the layer."""
    tied = pool.distance[pool.slots[first]]
    for k in range(high - low):
        if pool.distance[pool.sorted[k]] == tied:
            pool.slots[first] = pool.sorted[k]
            first += 1


@step
def _cut(pool: Pool, rule: int, low: int, high: int, stop: int, rng: Words) -> None:
    for k in range((high - low) * (rule == IN_ORDER)):
        pool.sorted[k] = pool.slots[low + k]
    first, last = tied_at(_ByDistance(pool.slots, pool.distance, rng), low, high, stop - 1)
    if rule == IN_ORDER:
        _earliest_first(pool, low, high, first)
        return
    if rule == BALANCED:
        first = _reserve(pool, first, last, stop - first, rng)
    shuffle(pool.slots, first, last, stop - first, rng)


@step
def _spare_value(pool: Pool, run: Run, layer: int, spare: int, rng: Words) -> int:
    """The tag of a uniform one of the `spare` members of the layer whose value is repeated."""
    skip, tag = one_of(rng, spare), 0
    for row in range(run.held):
        tag = pool.distinct.tags[unsigned(row)]
        count = pool.counts[unsigned(tag)]
        skip -= count * ((count > 1) & (pool.layer[unsigned(tag)] == layer))
        if skip < 0:
            break
    return tag


@step
def _point(values: Floats, row: int) -> tuple[float, float]:
    return values[unsigned(row), 0], values[unsigned(row), 1]


@step
def _least_area(pool: Pool, run: Run, layer: int, reference: float, rng: Words) -> int:
    """The tag of a uniform one of the layer's values that alone dominate the least."""
    values, rows, count = pool.distinct.values, pool.sorted, 0
    for row in range(run.held):
        rows[unsigned(count)] = row
        count += pool.layer[unsigned(pool.distinct.tags[unsigned(row)])] == layer
    least, ties, chosen = np.inf, 0, 0
    for k in range(count):
        left = _point(values, rows[k - 1]) if k else (reference, reference)
        right = _point(values, rows[k + 1]) if k + 1 < count else (reference, reference)
        area = box_area(left, _point(values, rows[k]), right)
        ties = 1 if area < least else ties + (area == least)
        if area <= least and one_of(rng, ties) == 0:
            least, chosen = area, rows[k]
    return int(pool.distinct.tags[chosen])
