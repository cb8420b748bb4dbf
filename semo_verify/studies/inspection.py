"""Scores, ranks and selection probabilities of a population that someone saved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from semo_verify._base.errors import InputError, whole_number
from semo_verify._base.numerals import decimal_text, exact_text, to_float
from semo_verify._base.table import Table, Tabular, cell_text
from semo_verify.claims.witness import json_point
from semo_verify.model.measures import Hypervolume, Measure, Score
from semo_verify.model.names import AnySelector, as_measure
from semo_verify.model.population import Individual, Population
from semo_verify.model.problems import Benchmark, Point, Problem, non_dominated, oneminmax
from semo_verify.model.selectors import Ranking, Scheme, Ties, hdc
from semo_verify.model.setting import MOST_BITS
from semo_verify.model.snapshot import over_common_denominator
from semo_verify.reading import PointSet

# Under a ranking scheme, mu exact probabilities have on the order of mu^2 digits in all.
MOST_EXACT_RANKS = 2000
_MOST_DIGITS = 20
_DIRECTIONS = {
    (1, 1): "",
    (-1, 1): ", f1 minimised",
    (1, -1): ", f2 minimised",
    (-1, -1): ", minimised",
}


class Member(NamedTuple):
    point: Point
    line: int
    bits: str | None
    score: Score
    ranks: tuple[int, int]
    probability: Fraction | float
    good: bool | None


@dataclass(frozen=True)
class Inspection(Tabular):
    title: str
    members: Sequence[Member]
    duplicates: int
    dominated: int

    @property
    def is_exact(self) -> bool:
        return not isinstance(self.members[0].probability, float)

    @property
    def p_good(self) -> Fraction | float | None:
        if self.members[0].good is None:
            return None
        return sum((x.probability for x in self.members if x.good), Fraction(0))

    def as_dict(self) -> dict[str, Any]:
        text = exact_text if self.is_exact else lambda p: repr(float(p))
        members = [
            x._asdict()
            | {"point": json_point(x.point), "exact_point": list(map(exact_text, x.point))}
            | {"score": exact_text(x.score), "probability": text(x.probability)}
            for x in self.members
        ]
        dropped = {"duplicates": self.duplicates, "dominated": self.dominated}
        p_good = None if self.p_good is None else text(self.p_good)
        return {
            "members": members,
            "p_good": p_good,
            "exact_probabilities": self.is_exact,
        } | dropped

    def table(self) -> Table:
        members = self.members
        columns: dict[str, list[Any]] = {
            "line": [x.line for x in members],
            "bits": [x.bits for x in members],
            "f1": _as_written([x.point[0] for x in members]),
            "f2": _as_written([x.point[1] for x in members]),
            "score": _as_written([x.score for x in members]),
            "rank": ["-".join(map(str, dict.fromkeys(x.ranks))) for x in members],
            "status": [None if x.good is None else "good" if x.good else "bad" for x in members],
            "probability": _short_or_decimal([x.probability for x in members]),
        }
        shown = {name: cells for name, cells in columns.items() if cells[0] is not None}
        notes = [f"Dropped: {self.duplicates} duplicate and {self.dominated} dominated."]
        if self.p_good is not None:
            (p_good,) = _short_or_decimal([self.p_good])
            notes.append(
                f"p_good = {decimal_text(p_good) if isinstance(p_good, float) else p_good}"
            )
        if not self.is_exact:
            notes.append(
                f"Past {MOST_EXACT_RANKS:,} members, this scheme's probabilities are rounded."
            )
        return Table(self.title, list(shown), list(zip(*shown.values(), strict=True)), notes)


def _as_written(values: Sequence[Score]) -> list[Any]:
    """Exact decimals if the whole column has short ones, since that is how files have them."""
    cells: list[Any] = []
    exactly = Context(prec=_MOST_DIGITS)
    for value in values:
        if isinstance(value, Fraction) and value.denominator > 1:
            cells.append(exactly.divide(Decimal(value.numerator), Decimal(value.denominator)))
            if exactly.flags[Inexact]:
                return _short_or_decimal(values)
        else:
            cells.append(value)
    return cells


def _short_or_decimal(values: Sequence[Score]) -> list[Any]:
    """Fractions where a reader can take them in. JSON always has the exact values."""
    finite = [value for value in values if abs(value) != math.inf]
    if all(not isinstance(v, float) and v.denominator < 10**6 for v in finite):
        return list(values)
    return [to_float(value) for value in values]


@dataclass(frozen=True)
class Inspector:
    """`minimise` holds for both objectives or for each. The reference is in the file's terms."""

    measure: Measure | None
    selector: AnySelector
    problem: Problem | None = None
    n: int | None = None
    minimise: bool | tuple[bool, bool] = False

    @property
    def _signs(self) -> tuple[int, int]:
        first, second = self.minimise if isinstance(self.minimise, tuple) else [self.minimise] * 2
        return -1 if first else 1, -1 if second else 1

    def _turned(self, point: Point) -> Point:
        """From the file's coordinates to those in which both objectives are maximised, and back."""
        s1, s2 = self._signs
        return point[0] if s1 > 0 else -point[0], point[1] if s2 > 0 else -point[1]

    def _mirrored(self, measure: Measure) -> Measure:
        if isinstance(measure, Hypervolume):
            return Hypervolume(*self._turned((measure.r1, measure.r2)))
        return measure

    def __call__(self, rows: PointSet, name: str) -> Inspection:
        n = self._size(rows)
        individuals = self._individuals(rows, n)
        first_row: dict[Point, int] = {}
        for row, x in enumerate(individuals):
            first_row.setdefault(self._turned(x.point), row)
        points = non_dominated(first_row)
        row_of = {id(point): row for point, row in first_row.items()}  # Fractions hash slowly.
        kept = [row_of[id(point)] for point in points]
        measure = self._measure(points, [rows.lines[row] for row in kept], n)
        scores = measure(points)
        good: Sequence[bool | None] = [None] * len(kept)
        if self.problem and n:
            good = Population(self.problem, n, tuple(individuals[row] for row in kept)).good
        ranks, chances = self._selection(scores)
        strings = rows.strings or [None] * len(individuals)
        members = [
            Member(
                individuals[r].point,
                rows.lines[r],
                strings[r],
                scores[k],
                ranks[k],
                chances[k],
                good[k],
            )
            for k, r in enumerate(kept)
        ]
        shown = _measure_text(self._mirrored(measure))
        title = f"{name}: {shown}, {self.selector}{_DIRECTIONS[self._signs]}"
        dropped = len(individuals) - len(first_row), len(first_row) - len(points)
        return Inspection(title, members[:: self._signs[0]], *dropped)

    def _size(self, rows: PointSet) -> int | None:
        if self.problem and -1 in self._signs:
            raise InputError("problems are maximised, so --minimise cannot go with --problem")
        if rows.strings:
            if self.n not in (None, len(rows.strings[0])):
                raise InputError(
                    f"the bit strings have length {len(rows.strings[0])}, not {self.n}"
                )
            return len(rows.strings[0])
        if self.problem == oneminmax and self.n is None:
            return whole_number("f1 + f2", sum(rows.points[0]), least=1, most=MOST_BITS)
        if self.problem and self.n is None:
            raise InputError(
                f"points of {self.problem} do not tell the length of the strings: give -n"
            )
        return self.n

    def _individuals(self, rows: PointSet, n: int | None) -> list[Individual]:
        problem = self.problem
        if problem is None or n is None:
            if rows.strings:
                raise InputError(
                    "the file holds bit strings, so give the --problem that scores them"
                )
            return [Individual((), point) for point in rows.points]
        problem.check_size(n)
        if rows.strings:
            return [Individual(x, problem(x)) for x in (tuple(map(int, s)) for s in rows.strings)]
        if not isinstance(problem, Benchmark):
            raise InputError(
                f"to tell good from bad under {problem}, the file must hold bit strings"
            )
        attained = problem.attained(n, (p for p in rows.points if p[0] % 1 == p[1] % 1 == 0))
        for line, point in zip(rows.lines, rows.points, strict=True):
            if point not in attained:
                raise InputError(
                    f"line {line}: {_text(point)} is no value of {problem} for n = {n}"
                )
        return [Individual((), point) for point in rows.points]

    def _measure(self, points: list[Point], lines: list[int], n: int | None) -> Measure:
        measure = self._usual(points) if self.measure is None else as_measure(self.measure, n)
        if not isinstance(measure, Hypervolume):
            return measure
        if measure.needs_n:
            raise InputError(f"the reference point of {measure} depends on n: give -n")
        r1, r2 = self._turned((measure.r1, measure.r2))
        verbs = {2: "strictly exceed", -2: "lie strictly below", 0: "beat, in each objective,"}
        for line, point in (lines[0], points[0]), (lines[-1], points[-1]):
            if point[0] <= r1 or point[1] <= r2:
                raise InputError(
                    f"line {line}: the point {_text(self._turned(point))} does not "
                    f"{verbs[sum(self._signs)]} the reference point "
                    f"{_text((measure.r1, measure.r2))}; choose another --reference"
                )
        return Hypervolume(r1, r2)

    def _usual(self, points: list[Point]) -> Hypervolume:
        """The paper's -1 where maximised. For a minimised objective no value suits every file."""
        s1, s2 = self._signs
        return Hypervolume(-1 if s1 > 0 else 1 - points[0][0], -1 if s2 > 0 else 1 - points[-1][1])

    def _selection(self, scores: Sequence[Score]) -> tuple[list[tuple[int, int]], Sequence[Any]]:
        ties, selector = Ties.of(scores), self.selector
        through = list(accumulate(ties.sizes))
        ranks = [(through[group] - ties.sizes[group] + 1, through[group]) for group in ties.groups]
        if not isinstance(selector, Scheme):
            weights = over_common_denominator(selector(scores))
            whole = sum(weights)
            return ranks, [Fraction(weight, whole) for weight in weights]
        is_long = (
            isinstance(selector, Ranking) and selector != hdc and len(scores) > MOST_EXACT_RANKS
        )
        shares = selector.rounded_shares(ties.sizes) if is_long else selector.shares(ties.sizes)
        return ranks, [shares[group] for group in ties.groups]


def _measure_text(measure: Measure) -> str:
    if not isinstance(measure, Hypervolume):
        return str(measure)
    reference = (_as_written([Fraction(r)])[0] for r in (measure.r1, measure.r2))
    return f"hvc({','.join(map(cell_text, reference))})"


def _text(point: Point) -> str:
    return f"({', '.join(str(v) if v.denominator == 1 else decimal_text(v, 15) for v in point)})"
