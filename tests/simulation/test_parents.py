"""`select_parents` against the exact distribution `scheme(measure(points))`."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from semo_verify import InputError, PartError, cdc, hvc, select_parents
from semo_verify.arrays import parents
from semo_verify.model.parts.selectors import SCHEMES, uniform

DRAWS = 100_000
LEVEL = 1e-4  # Of each comparison, so below 1% for all in this file.
FRONT = [(0, 14), (1, 12), (2, 11), (3, 10), (4, 9), (6, 8), (9, 4), (10, 3), (12, 0)]
ROWS = np.random.default_rng(0).permutation([*FRONT, (2, 11), (9, 4), (9, 4), (3, 9), (5, 8)])
each_measure = pytest.mark.parametrize("measure", [hvc(-1, -2), cdc], ids=str)


def exact_chances(rows, selector, measure):
    points = list(map(tuple, rows.tolist()))
    if selector is uniform:
        return np.full(len(points), 1 / len(points))
    values = set(points)
    front = sorted(p for p in values if sum(q[0] >= p[0] and q[1] >= p[1] for q in values) == 1)
    weights = dict(zip(front, selector(measure(front)), strict=True))
    whole = sum(weights.values())
    return np.array([float(weights.get(p, 0) / whole / points.count(p)) for p in points])


def fits(drawn, chances):
    """An exact two-sided binomial test of each row, with Bonferroni's correction."""
    seen, draws = np.bincount(drawn, minlength=len(chances)), len(drawn)
    tails = np.minimum(binom.cdf(seen, draws, chances), binom.sf(seen - 1, draws, chances))
    return 2 * tails.min() * len(chances) > LEVEL


@each_measure
@pytest.mark.parametrize("selector", SCHEMES.values(), ids=str)
def test_draws_follow_the_exact_distribution(selector, measure):
    drawn = select_parents(ROWS, DRAWS, selector=selector, measure=measure, rng=1)
    assert fits(drawn, exact_chances(ROWS, selector, measure))


def test_a_planted_bias_is_noticed(monkeypatch):
    weights = np.arange(1, 16) ** -1.9  # In place of the exponent 2.
    monkeypatch.setattr(parents, "_running_weights", lambda *_: weights.cumsum())
    chances = exact_chances(ROWS, SCHEMES["power-law"], cdc)
    assert not any(fits(select_parents(ROWS, DRAWS, rng=seed), chances) for seed in range(5))


@each_measure
def test_own_parts_follow_their_distribution(measure):
    def capped(scores):
        return [min(score, 5) for score in scores]

    def by_f2(points):
        return [f2 // 3 for _, f2 in points]

    for selector, scoring in (capped, measure), (capped, by_f2), (SCHEMES["harmonic"], by_f2):
        drawn = select_parents(ROWS, DRAWS, selector=selector, measure=scoring, rng=2)
        assert fits(drawn, exact_chances(ROWS, selector, scoring))


@pytest.mark.parametrize("selector", SCHEMES)
@pytest.mark.parametrize("measure", [hvc(-1, -2), hvc("-1/3", -0.1), cdc], ids=str)
def test_every_path_draws_the_same_parents(selector, measure):
    """Objects are scored by the model itself, and few draws are made without sorting."""
    rng, scheme = np.random.default_rng(3), {"selector": selector, "measure": measure, "rng": 4}
    for size in [1, 2, 3, *rng.integers(4, 90, 12)]:
        f1 = rng.integers(0, size, size)
        rows = np.column_stack([f1, size - f1 + rng.integers(0, 3, size)])
        order = rows[:, 0].argsort()
        for given in rows, rows[order], rows[order[::-1]], rows / 4:
            expected = select_parents(given.astype(object), 60, **scheme)
            assert (select_parents(given, 60, **scheme) == expected).all()
            assert (select_parents(given, 16, **scheme) == expected[:16]).all()


@pytest.mark.parametrize("minimise", [True, (True, False), [False, True], np.array([True, True])])
@pytest.mark.parametrize("dtype", [float, np.float32, np.int8, object])
def test_minimising_is_maximising_the_negation(minimise, dtype):
    signs = np.where(minimise, -1, 1) * np.ones(2, int)
    for rows in ROWS, np.array(FRONT):
        given = np.asfortranarray(rows * signs, dtype)
        drawn = select_parents(
            given, 99, measure="hvc", minimise=minimise, reference=signs * [-1, -2], rng=5
        )
        assert (drawn == select_parents(rows, 99, measure=hvc(-1, -2), rng=5)).all()


def chosen(rows, selector="hdc", **options):
    return set(select_parents(rows, 2000, selector=selector, rng=6, **options).tolist())


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, float, object])
def test_whole_scores_that_doubles_would_confuse_stay_apart(dtype):
    k = 2**30  # The areas are k^2 - 1 and k^2.
    assert chosen(np.array([(k - 2, 2 * k), (2 * k - 2, k - 1)], dtype), measure="hvc") == {1}
    rows = np.array([(0, k + 1), (1, k - 1), (k - 2, 1), (k, 0)], dtype)
    assert chosen(rows, "nmuar") == set(np.flatnonzero(exact_chances(rows, SCHEMES["nmuar"], cdc)))


def test_large_integers_are_not_rounded_into_duplicates():
    rows = [(2**60, 1), (2**60 + 1, 1)]
    assert chosen(rows) == chosen(np.array(rows)) == chosen([*rows, (0.5, 0.5)]) == {1}
    assert chosen([(10**400, 0), (0, Fraction(1, 3))], measure="hvc") == {0}


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_scores_beyond_the_range_of_doubles_are_ranked(unit):
    rows = np.array([(1, 9), (5, 8), (6, 1)]) * unit
    assert chosen(rows, measure="hvc", reference=(0, 0)) == {1}


def test_mirror_images_tie_in_floats():
    for seed in range(50):
        f1 = np.sort(np.random.default_rng(seed).random(4))
        assert chosen(np.column_stack([f1, f1[::-1]]), "nmuar") == {0, 3}


def test_sources_of_randomness():
    assert select_parents(ROWS).shape == (1,)
    assert select_parents(ROWS, 0).shape == (0,)
    assert len(select_parents(ROWS, np.int64(3), rng=np.random.RandomState(1))) == 3


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([(0, 1), (math.nan, 0)], {}, "row 1 must be two finite"),
        ([(0, 1), (1, -math.inf)], {"selector": "uniform"}, "row 1 must be two finite"),
        ([(0, None)], {}, "row 0 must be two finite"),
        ([], {}, "one or more rows"),
        (np.empty((0, 2)), {}, r"not \(0, 2\)"),
        ([(1, 2, 3)], {}, "exactly two objectives"),
        ([(1, 2), (3,)], {}, "equal length"),
        ([("1", "2")], {}, "real numbers"),
        ([(1j, 2)], {}, "real numbers"),
        (np.ma.masked_equal(FRONT, 3), {}, "masked"),
        (FRONT, {"measure": hvc(-1, 0)}, r"row 8, \(12, 0\), is not strictly better"),
        ([(1, 2)], {"measure": "hvc", "minimise": True}, r"reference point \(-1, -1\)"),
        ([(0.1, 2)], {"measure": "hvc", "reference": (0.1, 0)}, "not strictly better"),
        (FRONT, {"measure": "hvc(-n,-1)"}, "depends on n"),
        (FRONT, {"reference": (-1, -1)}, "not with cdc"),
        (FRONT, {"measure": "hvc", "reference": (0, math.nan)}, "two finite numbers"),
        (FRONT, {"measure": "hvc", "reference": 3}, "two finite numbers"),
        (FRONT, {"minimise": "no"}, "minimise must be"),
        (FRONT, {"count": -1}, "at least 0"),
        (FRONT, {"count": 1.5}, "whole number"),
        (FRONT, {"rng": "seed"}, "rng must be"),
        (FRONT, {"selector": "best"}, "unknown selector"),
        (FRONT, {"selector": []}, "a name or a function"),
    ],
)
def test_bad_input_names_its_cause(rows, options, message):
    with pytest.raises(InputError, match=message):
        select_parents(rows, **options)


def test_own_parts_are_held_to_their_contracts():
    with pytest.raises(PartError, match="negative weight"):
        select_parents(FRONT, selector=lambda scores: [-1] * len(scores))
