"""Exact hypervolumes of points that strictly exceed a reference, in any number of objectives."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_, sub
from typing import Any, NamedTuple

from semo_verify._base.errors import LimitError
from semo_verify._base.progress import tracked
from semo_verify.model.dominance import Point

# Up to four objectives, moocore sweeps, and its sums stay near the volume of the bounding box.
# Beyond, it adds thousands of signed terms. Doubles hold the whole numbers below 2^53.
_MOST_VOLUME_IN_DOUBLES = 2**40
# By the number of objectives. With four it takes cubic time, and Ctrl-C cannot stop it.
_MOST_BOXES_IN_DOUBLES = {2: math.inf, 3: math.inf, 4: 300}
MOST_STEPS = 20_000_000
_MOST_BITS_HELD = 4_000_000_000
_MANY_BOXES = 1000


def hypervolume(points: Sequence[Point], reference: Point) -> int | Fraction:
    """The volume that the points dominate.

    >>> hypervolume([(2, 0, 0), (0, 1, 0)], (-1, -1, -1))
    4
    """
    boxes, unit = _whole_boxes(points, reference)
    if _suits_doubles(boxes):
        return _scaled(_by_moocore("hypervolume", boxes), unit)
    earlier = ((1 << k) - 1 for k in range(len(boxes)))
    return _scaled(sum(_Boxes(sorted(boxes, reverse=True)).uncovered(earlier)), unit)


def contributions(points: Sequence[Point], reference: Point) -> list[int | Fraction]:
    """The volume that each of these distinct, mutually non-dominated points alone dominates."""
    boxes, unit = _whole_boxes(points, reference)
    if _suits_doubles(boxes):
        return [_scaled(volume, unit) for volume in _by_moocore("hv_contributions", boxes)]
    everyone = (1 << len(boxes)) - 1
    others = (everyone ^ (1 << k) for k in range(len(boxes)))
    return [_scaled(volume, unit) for volume in _Boxes(boxes).uncovered(others)]


def _whole_boxes(points: Sequence[Point], reference: Point) -> tuple[list[Point], int]:
    """The sides of each point's box in whole units, and the units in a volume of 1."""
    columns, unit = [], 1
    for values, base in zip(zip(*points, strict=True), reference, strict=True):
        sides = [(Fraction(v) if type(v) is float else v) - base for v in values]
        scale = math.lcm(*{side.denominator for side in sides})
        columns.append([int(side * scale) for side in sides])
        unit *= scale
    return list(zip(*columns, strict=True)), unit


def _suits_doubles(boxes: list[Point]) -> bool:
    bounding = math.prod(map(max, zip(*boxes, strict=True)))
    most = _MOST_BOXES_IN_DOUBLES.get(len(boxes[0]), 0)
    return len(boxes) <= most and bounding <= _MOST_VOLUME_IN_DOUBLES


def _by_moocore(name: str, boxes: list[Point]) -> Any:
    import moocore

    return getattr(moocore, name)(boxes, ref=[0] * len(boxes[0]), maximise=True)


class _Region(NamedTuple):
    """A box from `low` to `high` that counts with a sign, and the rivals that reach into it."""

    sign: int
    low: Point
    high: Point
    rivals: int


class _Boxes:
    """Boxes with a corner at the origin. A set of them is a whole number, with a bit for each."""

    def __init__(self, boxes: list[Point]) -> None:
        self._boxes, self._steps = boxes, 0
        columns = list(zip(*boxes, strict=True))
        self._sides = [sorted(set(column)) for column in columns]
        if len(boxes) * sum(map(len, self._sides)) > _MOST_BITS_HELD:
            raise self._beyond(f"{_MOST_BITS_HELD // 8_000_000} MB")
        self._reaching = list(map(_reaching, columns))

    def uncovered(self, rivals: Iterator[int]) -> list[int]:
        """For each box in turn, its volume outside the next set of `rivals`."""
        count, volumes = len(self._boxes), list[int]()
        boxes = tracked(self._boxes, "measuring", count) if count > _MANY_BOXES else self._boxes
        for box, others in zip(boxes, rivals, strict=True):
            # Work that is far ahead of its share is refused at once, and not at the end.
            allowed = MOST_STEPS * min(len(volumes) / count + 0.1, 1)
            volumes.append(self._outside(box, others, allowed))
        return volumes

    def _outside(self, box: Point, others: int, allowed: float) -> int:
        volume, regions = 0, [_Region(1, (0,) * len(box), box, others)]
        while regions:
            region = regions.pop()
            self._steps += len(box)
            if self._steps > allowed:
                raise self._beyond(f"{MOST_STEPS:,} steps")
            if region.rivals:
                regions += self._without_one(region)
            else:
                volume += region.sign * math.prod(map(sub, region.high, region.low))
        return volume

    def _without_one(self, region: _Region) -> Iterator[_Region]:
        """Regions with fewer rivals, whose uncovered volumes add up to that of this one."""
        sign, low, high, rivals = region
        pivot = self._pivot(high, rivals)
        # Where the pivot ends within the region, and the rivals that go further there.
        ends = {k: rivals & self._reaching[k][x][1] for k, x in enumerate(pivot) if x < high[k]}
        # With many ends and few rivals, inclusion and exclusion makes fewer regions than cutting.
        if len(ends) > 2 and 2 * len(ends) > rivals.bit_count():
            rest = reduce(or_, ends.values())
            yield _Region(sign, low, high, rest)
            yield _Region(-sign, low, tuple(map(min, high, pivot)), rest)
            return
        for k, further in ends.items():
            yield _Region(sign, (*low[:k], pivot[k], *low[k + 1 :]), high, further)
            high = (*high[:k], pivot[k], *high[k + 1 :])

    def _pivot(self, high: Point, rivals: int) -> Point:
        """A rival whose part of the region lies within no other's."""
        short = []
        for k, side in enumerate(high):
            if through := rivals & self._reaching[k][side][0]:
                rivals = through
            else:
                short.append(k)
        for k in short:
            if rivals.bit_count() > 1:
                rivals = self._longest(k, rivals)
        return self._boxes[rivals.bit_length() - 1]

    def _longest(self, k: int, boxes: int) -> int:
        sides, reaching = self._sides[k], self._reaching[k]
        longest = bisect_left(sides, True, key=lambda side: not boxes & reaching[side][1])
        return boxes & reaching[sides[longest]][0]

    def _beyond(self, limit: str) -> LimitError:
        return LimitError(
            f"the exact volumes of {len(self._boxes):,} points with {len(self._sides)} objectives "
            f"would pass the limit of {limit}; use fewer points or fewer objectives"
        )


def _reaching(sides: Sequence[int]) -> dict[int, tuple[int, int]]:
    """For each side, the boxes that are at least as long, and those that are longer."""
    found: dict[int, tuple[int, int]] = {}
    seen = 0
    for k in sorted(range(len(sides)), key=sides.__getitem__, reverse=True):
        longer = found[sides[k]][1] if sides[k] in found else seen
        seen |= 1 << k
        found[sides[k]] = seen, longer
    return found


def _scaled(volume: Any, unit: int) -> int | Fraction:
    exact = Fraction(round(volume), unit) if unit > 1 else round(volume)
    return exact.numerator if exact.denominator == 1 else exact
