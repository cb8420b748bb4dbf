"""The cost of scoring and of drawing a parent, by population size."""

import math
from functools import partial
from random import Random

import numpy as np
import pytest

from semo_verify import cdc, hvc
from semo_verify.model.selectors import SCHEMES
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
