"""What the measures make of any input, and that ranking by whole numbers changes nothing."""

import math
from fractions import Fraction
from itertools import permutations
from random import Random

import numpy as np
import pytest

from semo_verify import InputError, cdc, hvc
from semo_verify.model.parts.selectors import SCHEMES, Ties, sort_keys

POINTS = [(0, 7), (2, 4), (3, 3), (7, 0)]
each_measure = pytest.mark.parametrize("measure", [hvc(-1, -2), cdc], ids=str)


@each_measure
def test_scores_follow_their_points_in_any_order_and_container(measure):
    score_of = dict(zip(POINTS, measure(POINTS), strict=True))
    for points in permutations(POINTS):
        for given in points, np.array(points), np.array(points, float), list(np.uint8(points)):
            assert measure(given) == [score_of[point] for point in points]
    assert measure([]) == measure(np.empty((0, 2))) == []


@each_measure
def test_numpys_integers_do_not_wrap_around(measure):
    points = [(f1 * 10**17, f2 * 10**17) for f1, f2 in POINTS]
    assert measure(np.array(points)) == measure(list(np.array(points))) == measure(points)


def test_crowding_distance_takes_floats_at_their_exact_value():
    points = [(0, 1), (0.1, 0.7), (0.3, 0.6), (1, 0)]
    assert cdc(points) == cdc([(Fraction(f1), Fraction(f2)) for f1, f2 in points])


@each_measure
@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(0, 3), (1, 1), (2, 1)], r"row 1, \(1, 1\), is dominated by row 2"),
        ([(1, 3), (1, 1)], r"row 1, \(1, 1\), is dominated by row 0"),
        ([(0, 3), (0, 3)], "equals row 1"),
        ([(0, math.nan)], "row 0 must be two finite numbers"),
        ([(0, 1), (math.inf, 0)], "row 1 must be two finite numbers"),
        ([(0, 1), (1, 0, 2)], "two finite numbers"),
        ([(0, 1, 2)], "3 objectives"),
        ([("0", "1")], "two finite numbers"),
        (np.arange(2), "two finite numbers"),
        (None, "must be pairs"),
    ],
)
def test_points_that_have_no_score_are_refused(measure, points, message):
    with pytest.raises(InputError, match=message):
        measure(points)


@pytest.mark.parametrize("mu", [1, 5, 80])
@pytest.mark.parametrize("extra", [0, Fraction(1, 3**2000)], ids=["short", "long"])
def test_keys_keep_the_order_the_ties_and_the_draws(mu, extra):
    third, rng = Fraction(1, 3), Random(mu)
    pool = [math.inf, -math.inf, 1, Fraction(1), 0.5, Fraction(1, 2), 1 / 3, third, third + extra]
    for seed in range(20):
        scores = rng.choices(pool, k=mu)
        distinct = sorted(set(scores), reverse=True)
        groups = tuple(map(distinct.index, scores))
        expected = Ties(tuple(map(scores.count, distinct)), groups)
        assert Ties.of(scores) == Ties.of(sort_keys(scores)) == expected
        for scheme in SCHEMES.values():
            whole = [-group for group in groups]
            assert scheme.draw(scores, Random(seed)) == scheme.draw(whole, Random(seed))
