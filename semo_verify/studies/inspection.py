"""Scores, ranks and selection probabilities of a population that someone saved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify._base.numerals import decimal_text, exact_text, to_float
from semo_verify._base.table import Table, Tabular, cell_text
from semo_verify.claims.witness import json_point
from semo_verify.model.dominance import Point, non_dominated, objective_names
from semo_verify.model.names import AnySelector, as_measure
from semo_verify.model.parts.measures import Hypervolume, Measure, Score
from semo_verify.model.parts.selectors import Ranking, Scheme, Ties, hdc
from semo_verify.model.populations.population import Individual, Population
from semo_verify.model.populations.snapshot import over_common_denominator
from semo_verify.model.problems.benchmarks import Benchmark, oneminmax
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import MOST_BITS
from semo_verify.reading import PointSet

# Under a ranking scheme, mu exact probabilities have on the order of mu^2 digits in all.
MOST_EXACT_RANKS = 2000
_MOST_DIGITS = 20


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
            **{
                name: _as_written([x.point[k] for x in members])
                for k, name in enumerate(objective_names(members[0].point))
            },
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
    """`minimise` holds for all objectives, or names some. The reference is in the file's terms."""

    measure: Measure | None
    selector: AnySelector
    problem: Problem | None = None
    n: int | None = None
    minimise: bool | Sequence[str] = False

    def _signs(self, point: Point) -> list[int]:
        names = objective_names(point)
        if isinstance(self.minimise, bool):
            return [-1 if self.minimise else 1] * len(names)
        chosen = {one_of("objective", name, names) for name in self.minimise}
        return [-1 if name in chosen else 1 for name in names]

    def __call__(self, rows: PointSet, name: str) -> Inspection:
        n = self._size(rows)
        individuals = self._individuals(rows, n)
        signs = self._signs(individuals[0].point)
        first_row: dict[Point, int] = {}
        for row, x in enumerate(individuals):
            first_row.setdefault(_turned(x.point, signs), row)
        points = non_dominated(first_row)
        row_of = {id(point): row for point, row in first_row.items()}  # Fractions hash slowly.
        kept = [row_of[id(point)] for point in points]
        measure = self._measure(points, [rows.lines[row] for row in kept], n, signs)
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
        title = f"{name}: {_measure_text(measure, signs)}, {self.selector}{_direction(signs)}"
        dropped = len(individuals) - len(first_row), len(first_row) - len(points)
        return Inspection(title, members[:: signs[0]], *dropped)

    def _size(self, rows: PointSet) -> int | None:
        if self.problem and self.minimise:
            raise InputError("problems are maximised, so --minimise cannot go with --problem")
        if rows.strings:
            if self.n not in (None, len(rows.strings[0])):
                raise InputError(
                    f"the bit strings have length {len(rows.strings[0])}, not {self.n}"
                )
            return len(rows.strings[0])
        if self.n is None and self.problem in (
            oneminmax,
            Blockwise(oneminmax, len(rows.points[0]) // 2),
        ):
            return whole_number(
                "the sum of the objectives", sum(rows.points[0]), least=1, most=MOST_BITS
            )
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
        if isinstance(problem, Blockwise):
            examples = dict(zip(problem.front(n), problem.pareto_set(n), strict=True))
            attained = set(rows.points).intersection(problem.values(n))
        elif isinstance(problem, Benchmark):
            examples = {}
            attained = problem.attained(n, (p for p in rows.points if p[0] % 1 == p[1] % 1 == 0))
        else:
            raise InputError(
                f"to tell good from bad under {problem}, the file must hold bit strings"
            )
        for line, point in zip(rows.lines, rows.points, strict=True):
            if point not in attained:
                raise InputError(
                    f"line {line}: {_text(point)} is no value of {problem} for n = {n}"
                )
        # Which points lie next to an optimum depends only on its value.
        return [Individual(examples.get(point, ()), point) for point in rows.points]

    def _measure(
        self, points: list[Point], lines: list[int], n: int | None, signs: list[int]
    ) -> Measure:
        """For the points as they are once all objectives are maximised."""
        columns = zip(*points, strict=True)
        worst = [0, len(points) - 1] if len(signs) == 2 else [c.index(min(c)) for c in columns]
        if self.measure is None:  # For a minimised objective no value suits every file.
            usual = (-1 if s > 0 else 1 - points[worst[i]][i] for i, s in enumerate(signs))
            measure: Measure = _hypervolume(tuple(usual))
        else:
            measure = as_measure(self.measure, n)
        if not isinstance(measure, Hypervolume):
            return measure
        if measure.needs_n:
            raise InputError(f"the reference point of {measure} depends on n: give -n")
        given = measure.reference(len(signs))
        verbs: dict[tuple[int, ...], str] = {(1,): "strictly exceed", (-1,): "lie strictly below"}
        for i, (k, bound) in enumerate(zip(worst, _turned(given, signs), strict=True)):
            if points[k][i] <= bound:
                verb = verbs.get(tuple(set(signs)), "beat, in each objective,")
                raise InputError(
                    f"line {lines[k]}: the point {_text(_turned(points[k], signs))} does not "
                    f"{verb} the reference point {_text(given)}; choose another --reference"
                )
        return _hypervolume(_turned(given, signs))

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


def _turned(point: Point, signs: list[int]) -> Point:
    """From the file's coordinates to those in which all objectives are maximised, and back."""
    return tuple(map(mul, point, signs)) if -1 in signs else point


def _hypervolume(reference: Point) -> Hypervolume:
    return Hypervolume(reference[0], reference[1], reference[2:])


def _direction(signs: list[int]) -> str:
    names = [f"f{k}" for k, sign in enumerate(signs, 1) if sign < 0]
    return f", {' and '.join(names) + ' ' if 1 in signs else ''}minimised" if names else ""


def _measure_text(measure: Measure, signs: list[int]) -> str:
    if not isinstance(measure, Hypervolume):
        return str(measure)
    reference = (_as_written([Fraction(r)])[0] for r in _turned(measure.coordinates, signs))
    return f"hvc({','.join(map(cell_text, reference))})"


def _text(point: Point) -> str:
    return f"({', '.join(str(v) if v.denominator == 1 else decimal_text(v, 15) for v in point)})"
