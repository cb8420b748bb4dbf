"""Diversity measures: `points -> scores`, for mutually non-dominated points in ascending f1.

`box_area` and `crowding` use nothing but arithmetic, so that the proofs can run them on
symbolic terms.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.model.problems import Point
from semo_verify.model.terms import Term, TermLike, evaluate, term, term_text

Score = int | Fraction | float
Measure = Callable[[Sequence[Point]], Sequence[Score]]


def box_area(left: Point, point: Point, right: Point) -> Any:
    """Definition 3.1: the area that `point` alone dominates, between its two neighbours."""
    return (point[0] - left[0]) * (point[1] - right[1])


def crowding(left: Point, right: Point, first: Point, last: Point) -> tuple[Any, Any]:
    """Line 9 of Algorithm 3, summed over both objectives, as numerator and denominator."""
    width, height = last[0] - first[0], first[1] - last[1]
    return (right[0] - left[0]) * height + (left[1] - right[1]) * width, width * height


@dataclass(frozen=True, repr=False)
class Hypervolume:
    r1: Term
    r2: Term

    def __call__(self, points: Sequence[Point]) -> list[Score]:
        if not points:
            return []
        self.check_exceeded(points[0])
        self.check_exceeded(points[-1])
        reference = self.r1, self.r2
        lefts, rights = [reference, *points[:-1]], [*points[1:], reference]
        return list(map(box_area, lefts, points, rights))

    def at(self, n: int) -> "Hypervolume":
        """The same measure, with n put into the reference point."""
        return Hypervolume(evaluate(self.r1, n), evaluate(self.r2, n)) if self.needs_n else self

    @property
    def needs_n(self) -> bool:
        return isinstance(self.r1, str) or isinstance(self.r2, str)

    def check_exceeded(self, point: Point) -> None:
        if self.needs_n:
            raise InputError(f"the reference point of {self} depends on n, but no n is given")
        if point[0] <= self.r1 or point[1] <= self.r2:
            raise InputError(
                f"the point ({point[0]}, {point[1]}) does not strictly exceed the reference "
                f"point ({self.r1}, {self.r2})"
            )

    def __repr__(self) -> str:
        return f"hvc({term_text(self.r1)},{term_text(self.r2)})"


@dataclass(frozen=True, repr=False)
class CrowdingDistance:
    def __call__(self, points: Sequence[Point]) -> list[Score]:
        if len(points) <= 2:
            return [math.inf] * len(points)
        first, last = points[0], points[-1]
        pairs = zip(points, points[2:], strict=False)
        ratios = [crowding(left, right, first, last) for left, right in pairs]
        values = {ratio: Fraction(ratio[0]) / Fraction(ratio[1]) for ratio in set(ratios)}
        return [math.inf, *map(values.__getitem__, ratios), math.inf]

    def __repr__(self) -> str:
        return "cdc"


def hvc(r1: TermLike = -1, r2: TermLike = -1) -> Hypervolume:
    """The hypervolume contribution (Definition 3.1) for the reference point (r1, r2), in O(mu).

    r1 bounds f1, and so weighs the point with the least f1. Every point must strictly exceed the
    reference. A coordinate may be a formula such as "-n-1", which a `Setting` fills in.

    >>> hvc(-1, -3)([(0, 3), (2, 1), (3, 0)])
    [2, 2, 3]
    """
    return Hypervolume(term(r1), term(r2))


@dataclass(frozen=True)
class HvcFamily:
    at_most: Term
    symmetric: bool

    def __str__(self) -> str:
        return f"{'symmetric ' * self.symmetric}references up to {self.at_most}"


def every_hvc(*, at_most: TermLike = -1, symmetric: bool = False) -> HvcFamily:
    """HVC with any reference point whose coordinates are at most `at_most`.

    It may stand for a measure in `for_all` and in a `SymbolicSetting`.
    """
    return HvcFamily(term(at_most), symmetric)


cdc = CrowdingDistance()
"""The crowding distance (Algorithm 3), summed over both objectives. Both ends are infinite."""
