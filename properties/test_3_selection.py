"""Section 3: the measures and the schemes, each against its definition."""

import math
from collections import Counter
from fractions import Fraction
from itertools import permutations, product
from random import Random

from semo_verify import (
    by_depth,
    claim,
    each,
    every_hvc,
    exponential,
    for_all,
    harmonic,
    hdc,
    nmuar,
    power_law,
    tournament,
    uniform,
)

from .statements import chi_squared

LEVEL = 1e-6


def all_scores(up_to):
    """Every pattern of order and ties."""
    for mu in range(1, up_to + 1):
        yield from (s for s in product(range(mu), repeat=mu) if len(set(s)) == max(s) + 1)


def hypervolume(points, r1, r2):
    """The area of a union of boxes, in horizontal strips."""
    area, covered = 0, r2
    for f1, f2 in sorted(points, reverse=True):
        area += (f1 - r1) * max(f2 - covered, 0)
        covered = max(covered, f2)
    return area


@claim("definition-3.1", "HVC's neighbour formula is the hypervolume that is lost with the member.")
@for_all(measures=[every_hvc()], off_front=True, up_to=5)
def test_contribution_is_lost_hypervolume(snapshot):
    points, reference = snapshot.population.points, (snapshot.measure.r1, snapshot.measure.r2)
    whole = hypervolume(points, *reference)
    for i in {0, 1, 2, snapshot.mu // 2, snapshot.mu - 2, snapshot.mu - 1} & set(
        range(snapshot.mu)
    ):
        lost = whole - hypervolume(points[:i] + points[i + 1 :], *reference)
        assert snapshot.scores[i] == lost, f"{points[i]} scores {snapshot.scores[i]}, not {lost}"


@claim("algorithm-3", "CDC is the crowding distance of Algorithm 3, taken line by line.")
@for_all(measures=["cdc"], off_front=True)
def test_crowding_distance(snapshot):
    distance = dict.fromkeys(snapshot.population.points, 0)
    for m in 0, 1:
        ordered = sorted(distance, key=lambda point: point[m])
        distance[ordered[0]] = distance[ordered[-1]] = math.inf
        for before, point, after in zip(ordered, ordered[1:], ordered[2:], strict=False):
            distance[point] += Fraction(after[m] - before[m], ordered[-1][m] - ordered[0][m])
    assert snapshot.scores == tuple(distance.values())


@claim(
    "definition-3.2",
    """Rank i is chosen in proportion to 2^-i, 1/i^2 or 1/i, with ties broken uniformly at
    random.""",
)
def test_ranking_schemes():
    weights = {
        exponential: lambda i: Fraction(1, 2**i),
        power_law: lambda i: Fraction(1, i**2),
        harmonic: lambda i: Fraction(1, i),
    }
    up_to = by_depth(4, 4, 5)
    for scheme, scores in each(product(weights, all_scores(up_to)), f"mu <= {up_to}, all ties"):
        totals = Counter()
        for shuffled in permutations(range(len(scores))):
            for rank, member in enumerate(sorted(shuffled, key=lambda k: -scores[k]), 1):
                totals[member] += weights[scheme](rank)
        assert scheme(scores) == [totals[k] / totals.total() for k in range(len(scores))]


@claim("section-3-tournament", "The tournament is won by the best of mu draws with replacement.")
def test_tournament():
    up_to = by_depth(4, 4, 5)
    for scores in each(all_scores(up_to), f"mu <= {up_to}, all ties, all tournaments"):
        mu, wins = len(scores), Counter()
        for entrants in product(range(mu), repeat=mu):
            best = [k for k in entrants if scores[k] == max(scores[j] for j in entrants)]
            for k in best:
                wins[k] += Fraction(1, len(best) * mu**mu)
        assert tournament(scores) == [wins[k] for k in range(mu)]


@claim(
    "section-7-schemes",
    """HDC is uniform on the highest scores. NMUAR is uniform on all but the lowest, unless all
    scores are equal.""",
)
def test_greedy_schemes():
    for scores in each(all_scores(5), "mu <= 5, all ties"):
        highest = [score == max(scores) for score in scores]
        kept = [score > min(scores) or all(highest) for score in scores]
        assert hdc(scores) == [Fraction(chosen, sum(highest)) for chosen in highest]
        assert nmuar(scores) == [Fraction(chosen, sum(kept)) for chosen in kept]


@claim(
    "section-3-draws", "The reference loop draws parents with each scheme's exact probabilities."
)
def test_draws_follow_the_distribution():
    schemes = uniform, exponential, power_law, harmonic, tournament, hdc, nmuar
    cases = product(schemes, [(2, 0, 1), (1, 1, 1), (math.inf, 1, 3, 1, 3, 2, math.inf)])
    draws, rng = by_depth(3000, 6000, 100_000), Random(1)
    scope = f"{draws:,} draws each, seed 1, chi-squared at level {LEVEL}"
    for scheme, scores in each(cases, scope, kind="simulated"):
        seen = Counter(scheme.draw(scores, rng) for _ in range(draws))
        expected = {k: float(p * draws) for k, p in enumerate(scheme(scores)) if p}
        assert seen.keys() <= expected.keys()
        if len(expected) > 1:
            assert chi_squared(seen, expected) > LEVEL
