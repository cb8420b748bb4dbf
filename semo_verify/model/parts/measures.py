"""Diversity measures: `points -> scores`, for distinct, mutually non-dominated points.

The engines pass them in ascending f1, which is the fast case. The built-in measures take any order,
and arrays too.

`box_area` and `crowding` use nothing but arithmetic, so that the proofs can run them on
symbolic terms.
"""

import math
import numbers
import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise
from operator import itemgetter, le, length_hint
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.model.dominance import Point, non_dominated, weakly_dominates
from semo_verify.model.parts.volumes import contributions
from semo_verify.model.terms import Term, TermLike, evaluate, term, term_text

Score = int | Fraction | float
Measure = Callable[[Sequence[Point]], Sequence[Score]]

_EXACT = int, Fraction


def box_area(left: Point, point: Point, right: Point) -> Any:
    """Definition 3.1: the area that `point` alone dominates, between its two neighbours."""
    return (point[0] - left[0]) * (point[1] - right[1])


def crowding(left: Point, right: Point, first: Point, last: Point) -> tuple[Any, Any]:
    """Line 9 of Algorithm 3, summed over both objectives, as numerator and denominator."""
    width, height = last[0] - first[0], first[1] - last[1]
    return (right[0] - left[0]) * height + (left[1] - right[1]) * width, width * height


def _is_staircase(points: Any) -> bool:
    """Whether these are one or more pairs of exact numbers, with f1 rising and f2 falling."""
    if type(points) is not tuple and type(points) is not list:
        return False
    x = y = None
    try:
        for f1, f2 in points:
            if type(f1) not in _EXACT or type(f2) not in _EXACT:
                return False
            if x is not None and (f1 <= x or f2 >= y):
                return False
            x, y = f1, f2
    except (TypeError, ValueError):
        return False
    return x is not None


def plain_points(points: Any, width: int | None = 2) -> list[Point]:
    """The rows of an array or a sequence as tuples of Python's numbers, which cannot wrap around.

    Without a `width`, the first row tells it.
    """
    try:
        rows = list(points.tolist() if hasattr(points, "tolist") else points)
    except TypeError:
        raise InputError(f"points must be pairs (f1, f2), not {reprlib.repr(points)}") from None
    width = width or max(length_hint(rows[0]) if rows else 0, 2)
    return [_plain_point(row, index, width) for index, row in enumerate(rows)]


def _plain_point(row: Any, index: int, width: int) -> Point:
    with suppress(TypeError, ValueError, OverflowError):
        if len(point := tuple(map(_plain_number, row))) == width:
            return point
    wanted = "two finite numbers (f1, f2)" if width == 2 else f"{width} finite numbers"
    raise InputError(f"row {index} must be {wanted}, not {reprlib.repr(row)}")


def _plain_number(value: Any) -> Score:
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() else float(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        return Fraction(*value.as_integer_ratio())  # type: ignore[union-attr]
    raise TypeError


def exact_points(points: Sequence[Point]) -> list[Point]:
    """Plain points, with each float at its exact value."""
    return [tuple([Fraction(f) if type(f) is float else f for f in point]) for point in points]


def _in_given_order(score: Measure, given: Any) -> list[Score]:
    """Score the points in ascending f1, and hand each score back to its row."""
    points = plain_points(given, None)
    if not points:
        return []
    rows = sorted(range(len(points)), key=points.__getitem__)
    if len(non_dominated(points)) < len(points):
        pairs = pairwise(rows) if len(points[0]) == 2 else combinations(rows, 2)
        low, high = next((a, b) for a, b in pairs if weakly_dominates(points[b], points[a]))
        relation = "equals" if points[low] == points[high] else "is dominated by"
        raise InputError(
            f"row {low}, {points[low]}, {relation} row {high}, {points[high]}. A measure "
            "scores distinct, mutually non-dominated points; select_parents takes any"
        )
    scores = dict(zip(rows, score([points[row] for row in rows]), strict=True))
    return [scores[row] for row in range(len(rows))]


@dataclass(frozen=True, repr=False)
class Hypervolume:
    """Two equal coordinates serve any number of objectives."""

    r1: Term
    r2: Term
    further: tuple[Term, ...] = ()

    def __call__(self, points: Sequence[Point]) -> list[Score]:
        if _is_staircase(points):
            return self._areas(points)
        return _in_given_order(self._volumes, points)

    def _areas(self, points: Sequence[Point]) -> list[Score]:
        left = reference = r1, r2 = self.r1, self.r2
        point = points[0]
        is_plain = type(r1) is not str and type(r2) is not str and not self.further
        if not is_plain or point[0] <= r1 or points[-1][1] <= r2:
            self.check_exceeded(point)
            self.check_exceeded(points[-1])
        areas = []
        for right in points[1:]:
            areas.append(box_area(left, point, right))
            left, point = point, right
        areas.append(box_area(left, point, reference))
        return areas

    def _volumes(self, points: Sequence[Point]) -> Sequence[Score]:
        if len(points[0]) == 2:
            return self._areas(points)
        self.check_all_exceed(points)
        return contributions(points, self.reference(len(points[0])))

    def check_all_exceed(self, points: Sequence[Point]) -> None:
        for objective in range(len(points[0])):
            self.check_exceeded(min(points, key=itemgetter(objective)))

    @property
    def coordinates(self) -> Point:
        return self.r1, self.r2, *self.further

    def reference(self, objectives: int) -> Point:
        if len(self.further) + 2 == objectives:
            return self.coordinates
        if self.further or self.r1 != self.r2:
            raise InputError(f"the reference point of {self} does not fit {objectives} objectives")
        return (self.r1,) * objectives

    def at(self, n: int) -> "Hypervolume":
        """The same measure, with n put into the reference point."""
        if not self.needs_n:
            return self
        r1, r2, *further = (evaluate(r, n) for r in self.coordinates)
        return Hypervolume(r1, r2, tuple(further))

    @property
    def needs_n(self) -> bool:
        return str in map(type, self.coordinates)

    def check_exceeded(self, point: Point) -> None:
        if self.needs_n:
            raise InputError(f"the reference point of {self} depends on n, but no n is given")
        if any(map(le, point, reference := self.reference(len(point)))):
            raise InputError(
                f"the point {point_text(point)} does not strictly exceed the reference "
                f"point {point_text(reference)}"
            )

    def __repr__(self) -> str:
        return f"hvc({','.join(map(term_text, self.coordinates))})"


def point_text(point: Point) -> str:
    return f"({', '.join(map(str, point))})"


@lru_cache(maxsize=4096)
def _quotient(ratio: tuple[Any, Any]) -> Fraction:
    """Making a fraction costs more than all else, and populations share most of theirs."""
    return Fraction(*ratio)


def _distances(points: Sequence[Point]) -> list[Score]:
    if len(points) <= 2:
        return [math.inf] * len(points)
    first, last = points[0], points[-1]
    distances: list[Score] = [math.inf]
    left, point = first, points[1]
    for right in points[2:]:
        distances.append(_quotient(crowding(left, right, first, last)))
        left, point = point, right
    distances.append(math.inf)
    return distances


@dataclass(frozen=True, repr=False)
class CrowdingDistance:
    def __call__(self, points: Sequence[Point]) -> list[Score]:
        if _is_staircase(points):
            return _distances(points)
        return _in_given_order(self._of_any, points)

    def _of_any(self, points: Sequence[Point]) -> list[Score]:
        self.check_objectives(len(points[0]))
        return _distances(exact_points(points))

    @staticmethod
    def check_objectives(objectives: int) -> None:
        if objectives > 2:
            raise InputError(
                f"with {objectives} objectives, the crowding distance depends on the order of "
                "ties, so it cannot score parents; use hvc"
            )

    def __repr__(self) -> str:
        return "cdc"


@dataclass(frozen=True)
class NoMeasure:
    def __call__(self, points: Sequence[Point]) -> list[Score]:
        return [0] * len(points)


BuiltInMeasure = Hypervolume | CrowdingDistance | NoMeasure
no_measure = NoMeasure()


def hvc(r1: TermLike = -1, r2: TermLike = -1, *further: TermLike) -> Hypervolume:
    """The hypervolume contribution (Definition 3.1) for the reference point (r1, r2), in O(mu).

    r1 bounds f1, and so weighs the point with the least f1. Every point must strictly exceed the
    reference. A coordinate may be a formula such as "-n-1", which a `Setting` fills in.

    The points may come in any order, or as an array. A repeated or dominated one is an error. With
    more than two objectives, give a coordinate for each, or two equal ones for all.

    >>> hvc(-1, -3)([(0, 3), (2, 1), (3, 0)])
    [2, 2, 3]
    """
    return Hypervolume(term(r1), term(r2), tuple(map(term, further)))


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
