"""Statements that several claims make, each about other measures or selectors."""

import math
from fractions import Fraction
from functools import cache

from semo_verify import Population, Snapshot, assume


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


def constant_of_lemma_4_6(selector: object, mu: int) -> float:
    return {
        "exponential": 1 / 8,
        "power-law": 2 / (3 * math.pi**2),
        "harmonic": 1 / (3 * (math.log(mu) + 1)),
        "tournament": (1 - 1 / math.e) * 0.19**2,
    }[str(selector)]


def has_p_good(snapshot: Snapshot, bound: Fraction | float) -> None:
    assert snapshot.p_good >= bound, f"p_good = {snapshot.p_good}, which is below {bound}"
