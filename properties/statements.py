"""Statements that several claims make, each about other measures or selectors."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from scipy.special import chdtrc
from sympy import E, Rational, Symbol, log, pi

from semo_verify import Population, Snapshot, assume

# For each problem, an algorithm whose parents may come from any population on the front.
ON_THE_FRONT = ("gsemo", "oneminmax"), ("modified-gsemo", "lotz")
# Lemma 4.6.
P_GOOD = {
    "exponential": Rational(1, 8),
    "power-law": 2 / (3 * pi**2),
    "harmonic": 1 / (3 * (log(Symbol("mu")) + 1)),
    "tournament": (1 - 1 / E) * Rational(19, 100) ** 2,
}


def favours_diversity(snapshot: Snapshot) -> None:
    """Definition 4.2, on the Pareto set without 0^n and 1^n."""
    population = snapshot.population
    inner = [
        (good, score)
        for x, good, score in zip(population, population.good, snapshot.scores, strict=True)
        if x.point in population.front and not population.is_extreme(x)
    ]
    good_scores = [score for good, score in inner if good]
    bad_scores = [score for good, score in inner if not good]
    assume(good_scores and bad_scores)
    bad, good = max(bad_scores), min(good_scores)
    assert bad < good, f"a bad member scores {bad} and a good one {good}"


@cache
def rank_probabilities(selector: object, mu: int) -> tuple[Fraction, ...]:
    """r_1, ..., r_mu: what the selector does with scores that all differ."""
    population = Population.on_front("oneminmax", mu, range(mu))
    return Snapshot(population, _descending, selector).probabilities


def _descending(points: list[tuple[int, int]]) -> list[int]:
    return [f2 for _, f2 in points]


@cache
def constant_of_lemma_4_6(selector: object, mu: int) -> Fraction:
    """Rounded up, so that a search never flatters it."""
    return Fraction(math.ceil(float(P_GOOD[str(selector)].subs("mu", mu)) * 10**9), 10**9)


def has_p_good(snapshot: Snapshot, bound: Fraction | float) -> None:
    assert snapshot.p_good >= bound, f"p_good = {snapshot.p_good}, which is below {bound}"


def chi_squared(seen: Mapping[Any, int], expected: Mapping[Any, float]) -> float:
    """The p-value of Pearson's test. scipy.stats has it, but takes a second to import."""
    assert math.isclose(sum(expected.values()), sum(seen.values())), "the totals differ"
    statistic = sum((seen.get(k, 0) - count) ** 2 / count for k, count in expected.items())
    return float(chdtrc(len(expected) - 1, statistic))
