"""The cost of scoring and of drawing a parent, by population size."""

import math
from functools import partial
from random import Random

import numpy as np
import pytest

from semo_verify import cdc, hvc, select_parents
from semo_verify.arrays import kernels
from semo_verify.arrays.parents import _plan
from semo_verify.model.parts.selectors import SCHEMES
from semo_verify.studies.overhead import SIZES, spread_points

MEASURES = {"hvc": hvc(-1, -1), "cdc": cdc}
sizes = pytest.mark.parametrize("mu", SIZES)


@sizes
@pytest.mark.parametrize("name", MEASURES)
def test_scoring(benchmark, name, mu):
    benchmark.group = f"scoring, mu = {mu}"
    assert len(benchmark(MEASURES[name], spread_points(mu))) == mu


@sizes
def test_scoring_with_moocore(benchmark, mu):
    moocore, points = pytest.importorskip("moocore"), spread_points(mu)
    theirs = partial(moocore.hv_contributions, np.array(points, float), ref=[-1, -1], maximise=True)
    assert theirs().tolist() == hvc(-1, -1)(points)
    benchmark.group = f"scoring, mu = {mu}"
    benchmark(theirs)


@sizes
def test_scoring_with_pymoo(benchmark, mu):
    metrics = pytest.importorskip("pymoo.operators.survival.rank_and_crowding.metrics")
    points = spread_points(mu)
    theirs = partial(metrics.calc_crowding_distance, np.array(points, float))
    assert 2 * theirs() == pytest.approx(list(map(float, cdc(points))))
    benchmark.group = f"scoring, mu = {mu}"
    benchmark(theirs)


@sizes
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_drawing(benchmark, scheme, measure, mu):
    benchmark.group = f"drawing, mu = {mu}"
    scores = MEASURES[measure](spread_points(mu))
    assert 0 <= benchmark(SCHEMES[scheme].draw, scores, Random(1)) < mu


def peer(measure, objectives):
    if measure == "hvc":
        moocore = pytest.importorskip("moocore")
        return partial(moocore.hv_contributions, objectives, ref=[-1, -1], maximise=True)
    metrics = pytest.importorskip("pymoo.operators.survival.rank_and_crowding.metrics")
    return partial(metrics.calc_crowding_distance, objectives)


def check_agreement(measure, objectives, theirs):
    """The scores that the kernel ranks are the peer's, up to the factor that makes them whole."""
    mu, order = len(objectives), objectives[:, 0].argsort()
    values = np.empty((kernels.VALUE_ROWS, mu))
    places = np.empty((kernels.PLACE_ROWS, mu + 1), np.int64)
    rule = _plan("hdc", measure, False, None).rule
    assert kernels.score_rows(objectives, False, order, rule, values, places) == mu
    factor = 1 if measure == "hvc" else 2 * np.ptp(objectives, axis=0).prod()
    np.testing.assert_allclose(values[kernels.SCORES], factor * theirs[order], rtol=1e-12)
    best = select_parents(objectives, selector="hdc", measure=measure, rng=1)
    assert theirs[best] == theirs.max()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("rows", ["sorted", "shuffled", "floats"])
@pytest.mark.parametrize("mu", [100, 1000, 10_000])
@pytest.mark.parametrize("measure", MEASURES)
def test_selecting_against_the_peers_scoring_alone(race, measure, mu, rows, scheme):
    mu, rng = race.size(mu, 100), np.random.default_rng(1)
    objectives = np.array(spread_points(mu), float)
    if rows == "floats":
        f1 = rng.random(mu)
        objectives = np.column_stack([f1, 1 - np.sqrt(f1)])
    elif rows == "shuffled":
        objectives = rng.permutation(objectives)
    ours = partial(select_parents, objectives, selector=scheme, measure=measure, rng=rng)
    theirs, calls = peer(measure, objectives), range(race.size(20_000 // mu + 8, 1))
    check_agreement(measure, objectives, theirs())
    # A round has many calls, since the time of one depends on the rank that it draws.
    race.theirs(lambda: [theirs() for _ in calls], rounds=20)
    assert np.max(race.ours(lambda: [ours() for _ in calls], rounds=20)) < mu
    work = f"select_parents, {scheme}, {measure}, mu = {mu:,}, {rows}"
    target = "1x moocore" if measure == "hvc" else "1x pymoo"
    race.record(work, target, our_units=len(calls), their_units=len(calls))


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("scheme", ["power-law", "tournament", "nmuar"])
def test_growth_with_the_population(race, scheme, measure):
    """The "peer" is the same work at mu = 100, scaled by mu log mu."""

    def choice(mu):
        points, rng = spread_points(mu), Random(1)
        return lambda: SCHEMES[scheme].draw(MEASURES[measure](points), rng)

    assert race.theirs(choice(100), rounds=200) < 100
    assert race.ours(choice(10_000), rounds=10) < 10_000
    growth = 10_000 * math.log(10_000) / (100 * math.log(100))
    race.record(f"{scheme}, {measure}, mu = 10,000", "1x mu log mu", their_units=1 / growth)
