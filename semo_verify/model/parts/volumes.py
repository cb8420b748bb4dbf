"""Exact hypervolumes of points that strictly exceed a reference, in any number of objectives."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from semo_verify.model.dominance import Point, non_dominated

_EXACT = 2**53  # moocore works in doubles, which hold the whole numbers below this.


def hypervolume(points: Sequence[Point], reference: Point) -> int | Fraction:
    """The volume that the points dominate.

    >>> hypervolume([(2, 0, 0), (0, 1, 0)], (-1, -1, -1))
    4
    """
    boxes, unit, fits = _whole_boxes(points, reference)
    return _scaled(_by_moocore("hypervolume", boxes) if fits else _by_slices(boxes), unit)


def contributions(points: Sequence[Point], reference: Point) -> list[int | Fraction]:
    """The volume that each of these distinct, mutually non-dominated points alone dominates."""
    boxes, unit, fits = _whole_boxes(points, reference)
    if fits:
        return [_scaled(volume, unit) for volume in _by_moocore("hv_contributions", boxes)]
    clipped = ([tuple(map(min, a, b)) for b in boxes if b is not a] for a in boxes)
    shared = map(_by_slices, clipped)
    return [_scaled(math.prod(box) - part, unit) for box, part in zip(boxes, shared, strict=True)]


def _whole_boxes(points: Sequence[Point], reference: Point) -> tuple[list[Point], int, bool]:
    """The sides of each point's box in whole units; the units in a volume of 1; if doubles do."""
    columns, unit = [], 1
    for values, base in zip(zip(*points, strict=True), reference, strict=True):
        sides = [(Fraction(v) if type(v) is float else v) - base for v in values]
        scale = math.lcm(*{side.denominator for side in sides})
        columns.append([int(side * scale) for side in sides])
        unit *= scale
    return list(zip(*columns, strict=True)), unit, math.prod(map(max, columns)) < _EXACT // 16


def _by_moocore(name: str, boxes: list[Point]) -> Any:
    import moocore

    return getattr(moocore, name)(boxes, ref=[0] * len(boxes[0]), maximise=True)


def _by_slices(boxes: list[Point]) -> int:
    """Cut across the first objective. Each slab has the boxes that reach through it."""
    if not boxes or len(boxes[0]) == 1:
        return int(max(boxes, default=(0,))[0])
    boxes = non_dominated(boxes)
    if len(boxes[0]) == 2:
        return sum((box[0] - left[0]) * box[1] for left, box in pairwise([(0,), *boxes]))
    return sum(
        (high - low) * _by_slices([box[1:] for box in boxes if box[0] >= high])
        for low, high in pairwise([0, *sorted({box[0] for box in boxes})])
    )


def _scaled(volume: Any, unit: int) -> int | Fraction:
    exact = Fraction(round(volume), unit) if unit > 1 else round(volume)
    return exact.numerator if exact.denominator == 1 else exact
