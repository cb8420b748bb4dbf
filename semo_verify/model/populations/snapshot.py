"""A population seen through a measure and a selector: the subject of the paper's lemmas."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import compress

from semo_verify._base.numerals import readable
from semo_verify._base.table import Table, Tabular
from semo_verify.model.dominance import Point, non_dominated, objective_names
from semo_verify.model.names import AnySelector, as_measure, as_selector, quoted
from semo_verify.model.parts.measures import Measure, Score
from semo_verify.model.parts.selectors import Scheme, Ties, Uniform
from semo_verify.model.populations.population import Individual, Population

_MOST_MEASURES_KEPT = 32


@lru_cache(maxsize=16)
def _scores(measure: Measure, points: tuple[Point, ...]) -> tuple[Score, ...]:
    return tuple(measure(points))


@lru_cache(maxsize=16)
def _ties(measure: Measure, points: tuple[Point, ...]) -> Ties:
    return Ties.of(_scores(measure, points))


def over_common_denominator(values: Sequence[Score]) -> list[int]:
    """The least whole numbers in proportion to `values`. Floats count at their exact value."""
    ratios = [value.as_integer_ratio() for value in values]
    common = math.lcm(*{denominator for _, denominator in ratios})
    numerators = [numerator * (common // denominator) for numerator, denominator in ratios]
    divisor = math.gcd(*numerators)
    return [numerator // divisor for numerator in numerators]


@lru_cache(maxsize=16_384)
def _group_weights(scheme: Scheme, sizes: tuple[int, ...]) -> list[int]:
    return over_common_denominator(scheme.shares(sizes))


def parent_weights(selector: AnySelector, measure: Measure, points: tuple[Point, ...]) -> list[int]:
    """Whole numbers in proportion to each point's probability of being the parent."""
    if not isinstance(selector, Scheme):
        return over_common_denominator(selector(_scores(measure, points)))
    ties = _ties(measure, points)
    return list(map(_group_weights(selector, ties.sizes).__getitem__, ties.groups))


def member_weights(selector: AnySelector, measure: Measure, points: Sequence[Point]) -> list[int]:
    """The same where members repeat or are dominated.

    `uniform` is over all of them. Any other selector chooses a non-dominated value first.
    """
    if isinstance(selector, Uniform):
        return [1] * len(points)
    best, counts = tuple(non_dominated(points)), Counter(points)
    weights = dict(zip(best, parent_weights(selector, measure, best), strict=True))
    return over_common_denominator([Fraction(weights.get(x, 0), counts[x]) for x in points])


@lru_cache(maxsize=16_384)
def _p_good_by_scheme(sizes: tuple[int, ...], good: tuple[int, ...]) -> dict[str, Fraction]:
    """Populations with as many good members in each group of ties share their p_good."""
    return {}


class _Scored:
    def __init__(self, population: Population, measure: Measure) -> None:
        self.scores, self._population = tuple(measure(population.points)), population

    @cached_property
    def ties(self) -> Ties:
        return Ties.of(self.scores)

    @cached_property
    def p_good(self) -> dict[str, Fraction]:
        return _p_good_by_scheme(
            self.ties.sizes, tuple(sorted(compress(self.ties.groups, self._population.good)))
        )


@dataclass(frozen=True, init=False, repr=False)
class Snapshot(Tabular):
    """A population with its scores and its selection probabilities, all exact.

    >>> snapshot = Snapshot(Population.on_front("oneminmax", 3, [0, 2, 3]), "hvc(-1,-3)", "nmuar")
    >>> snapshot.scores, snapshot.p_good
    ((2, 2, 3), Fraction(0, 1))
    """

    population: Population
    measure: Measure
    selector: AnySelector

    def __init__(
        self, population: Population, measure: object = "hvc", selector: object = "uniform"
    ) -> None:
        parts = {"measure": as_measure(measure, population.n), "selector": as_selector(selector)}
        vars(self).update(parts, population=population)

    @classmethod
    def _of_parts(
        cls, population: Population, measure: Measure, selector: AnySelector
    ) -> "Snapshot":
        """For searches, whose parts need no second look."""
        snapshot = object.__new__(cls)
        snapshot.__dict__.update(population=population, measure=measure, selector=selector)
        return snapshot

    @property
    def n(self) -> int:
        return self.population.n

    @property
    def mu(self) -> int:
        return len(self.population.members)

    @property
    def _scored(self) -> "_Scored":
        """Kept with the population, since many claims and selectors meet the same one."""
        known = self.population._scored
        if (scored := known.get(self.measure)) is None:
            if len(known) >= _MOST_MEASURES_KEPT:
                known.clear()
            scored = known[self.measure] = _Scored(self.population, self.measure)
        return scored

    @property
    def scores(self) -> tuple[Score, ...]:
        return self._scored.scores

    @cached_property
    def _weights(self) -> list[int]:
        if not isinstance(self.selector, Scheme):
            return over_common_denominator(self.selector(self.scores))
        if isinstance(self.selector, Uniform):  # It needs no scores, which may not exist.
            return [1] * self.mu
        ties = self._scored.ties
        return list(map(_group_weights(self.selector, ties.sizes).__getitem__, ties.groups))

    @property
    def probabilities(self) -> tuple[Fraction, ...]:
        total = sum(self._weights)
        values = {weight: Fraction(weight, total) for weight in set(self._weights)}
        return tuple(map(values.__getitem__, self._weights))

    @property
    def parents(self) -> tuple[Individual, ...]:
        """The members that can be chosen."""
        return tuple(compress(self.population.members, self._weights))

    @property
    def p_good(self) -> Fraction:
        """The probability that the parent is good."""
        by_ranks = isinstance(self.selector, Scheme) and not isinstance(self.selector, Uniform)
        known = self._scored.p_good if by_ranks else self.__dict__
        if (found := known.get(kind := type(self.selector).__name__)) is None:
            weights = self._weights
            found = known[kind] = Fraction(
                sum(compress(weights, self.population.good)), sum(weights)
            )
        return found

    def table(self) -> Table:
        members = zip(self.population, self.population.good, strict=True)
        rows = [
            (str(x), *map(readable, (*x.point, score)), "good" if good else "bad", probability)
            for (x, good), score, probability in zip(
                members, self.scores, self.probabilities, strict=True
            )
        ]
        columns = (
            "bits",
            *objective_names(self.population.points[0]),
            "score",
            "status",
            "probability",
        )
        return Table(self.title, columns, rows, [f"p_good = {self.p_good}"])

    @property
    def title(self) -> str:
        return f"{self.population.problem}, n = {self.n}, {self.measure}, {self.selector}"

    def __repr__(self) -> str:
        return f"Snapshot({self.population!r}, {quoted(self.measure)}, {quoted(self.selector)})"
