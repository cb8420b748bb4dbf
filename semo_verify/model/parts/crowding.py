"""NSGA-II's crowding distance within one layer, where equal values make the sorts ambiguous.

All distances of a layer are multiplied by the product of its spreads, so whole values give whole
distances, and ties are exact.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise, permutations
from random import Random
from typing import Any

from semo_verify.model.dominance import Point
from semo_verify.model.multisets import SURE, Law, Multiset, then, uniform_orders, without

SORT_TIES = "independent", "stable", "mirrored", "stable-cut"


def distances(points: Sequence[Point], orders: Sequence[Sequence[int]]) -> list[Any]:
    """Each objective's sort leaves equal values as its entry of `orders` lists their indices."""
    found: list[Any] = [0] * len(points)
    for objective, (order, unit) in enumerate(zip(orders, _units(points), strict=True)):
        values = [point[objective] for point in points]
        row = sorted(order, key=values.__getitem__)
        for left, own, right in zip(row, row[1:], row[2:], strict=False):
            found[own] = widened(found[own], values[left], values[right], unit)
        found[row[0]] = found[row[-1]] = math.inf
    return found


def widened(distance: Any, left: Any, right: Any, unit: Any) -> Any:
    """A member's distance after one more sort, in which it lies between these two values."""
    return distance if distance == math.inf else distance + (right - left) * unit


def _plus(a: Any, b: Any) -> Any:
    """A long whole number cannot be added to a float."""
    return math.inf if math.inf in (a, b) else a + b


def _units(points: Sequence[Point]) -> list[Any]:
    spreads = [max(values) - min(values) or 1 for values in zip(*points, strict=True)]
    return [math.prod(spreads[:k] + spreads[k + 1 :]) for k in range(len(spreads))]


def draw_distances(points: Sequence[Point], ties: str, rng: Random) -> list[Any]:
    shuffled = partial(rng.sample, range(len(points)), len(points))
    if ties == "independent":
        return distances(points, [shuffled() for _ in points[0]])
    return distances(points, _related(shuffled(), ties, len(points[0])))


def _related(order: Sequence[int], ties: str, objectives: int) -> list[Sequence[int]]:
    return [order, order[::-1]] if ties == "mirrored" else [order] * objectives


def law_of_distances(points: Multiset, ties: str) -> Law[Multiset]:
    """The distribution of the multiset of (point, distance)."""
    if ties == "independent":
        return _under_independent_orders(points)

    def scored(order: Multiset) -> Law[Multiset]:
        found = distances(order, _related(range(len(order)), ties, len(order[0])))
        return {tuple(sorted(zip(order, found, strict=True))): SURE}

    # In a layer of two objectives, only equal points tie, so all orders give one multiset.
    return scored(points) if len(points[0]) == 2 else then(uniform_orders(points), scored)


def _under_independent_orders(points: Multiset) -> Law[Multiset]:
    """Of the members that tie in a sort, only the first and the last gain anything."""
    law: Law[Multiset] = {tuple((point, 0) for point in points): SURE}
    for objective, unit in enumerate(_units(points)):
        values = sorted({point[objective] for point in points})
        gaps = [
            math.inf,
            *((b - a) * unit for a, b in pairwise(values)),
            math.inf,
        ]
        for value, gains in zip(values, pairwise(gaps), strict=True):
            law = then(law, partial(_with_gains, objective=objective, value=value, gains=gains))
    return law


def _with_gains(
    members: Multiset, objective: int, value: Any, gains: tuple[Any, Any]
) -> Law[Multiset]:
    tied = [member for member in members if member[0][objective] == value]
    pairs = Counter(permutations(tied, 2)) or {(tied[0],): 1}
    gained = gains if len(tied) > 1 else [_plus(*gains)]

    def raised(ends: Multiset) -> Law[Multiset]:
        new = [(point, _plus(d, gain)) for (point, d), gain in zip(ends, gained, strict=True)]
        return {without([*members, *new], ends): SURE}

    whole = sum(pairs.values())
    return then({ends: Fraction(count, whole) for ends, count in pairs.items()}, raised)


def options_by_value(layer: Multiset, ties: str) -> dict[Point, frozenset[Multiset]]:
    """With two objectives: the distances that the members with each value can have together.

    Only equal points tie then, so the orders within different values are independent.
    """
    counts, (unit1, unit2) = Counter(layer), _units(layer)
    values = sorted(counts)
    steps = [((b[0] - a[0]) * unit1, (a[1] - b[1]) * unit2) for a, b in pairwise(values)]
    sides = pairwise([(math.inf, math.inf), *steps, (math.inf, math.inf)])
    return {x: _options(counts[x], *side, ties) for x, side in zip(values, sides, strict=True)}


@lru_cache(maxsize=4096)
def _options(
    count: int, left: tuple[Any, Any], right: tuple[Any, Any], ties: str
) -> frozenset[Multiset]:
    """The first sort goes from member 0 to member 1. The second runs from the right."""
    last = min(count - 1, 1)
    ends = {"independent": list(permutations(range(min(count, 4)), 2)), "mirrored": [(last, 0)]}
    options = set()
    for pair in ends.get(ties) or [(0, last)]:
        found = [0] * count
        for member, gain in zip(
            (0, last, *pair), (left[0], right[0], right[1], left[1]), strict=True
        ):
            found[member] = _plus(found[member], gain)
        options.add(tuple(sorted(found)))
    return frozenset(options)
