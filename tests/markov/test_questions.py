"""What a chain tells beyond the mean."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import islice, pairwise, product

import numpy as np
import pytest
import sympy
from scipy.stats import binomtest

import semo_verify as sv
from semo_verify import Population, Setting, expected_time, optimal_time, time_distribution
from semo_verify.model.parts.selectors import SCHEMES

from .. import parts
from ..oracles import LEVEL, naive_chain


def naive_cdf(setting):
    mass, rows = naive_chain(setting)
    while True:
        yield 1 - sum(p for population, p in mass.items() if population in rows)
        following = defaultdict(Fraction)
        for population, p in mass.items():
            for other, chance in rows.get(population, {}).items():
                following[other] += p * chance
        mass = following


@pytest.mark.parametrize(
    "setting",
    [
        Setting("semo", "lotz", 4, selector="power-law"),
        Setting("gsemo", "lotz", 3),
        Setting("semo", "oneminmax", 3, selector="nmuar", measure="hvc(-4,-1)"),
    ],
    ids=str,
)
def test_distribution_against_powers_of_the_naive_chain(setting):
    expected, distribution = list(islice(naive_cdf(setting), 40)), time_distribution(setting)
    assert [distribution.within(t) for t in range(40)] == pytest.approx(expected, abs=1e-12)
    for q in 0.1, 0.5, 0.7:
        assert distribution.quantile(q) == next(t for t, p in enumerate(expected) if p >= q)


def test_quantiles_beyond_the_chance_of_success_are_infinite():
    distribution = time_distribution(
        Setting("semo", "oneminmax", 3, selector="nmuar", measure="hvc(-4,-1)")
    )
    assert distribution.quantile(0.8) == math.inf
    assert distribution.within(10**18) == pytest.approx(3 / 4)


def test_the_distribution_has_the_exact_mean_at_the_papers_size():
    setting = Setting("semo", "lotz", 100, selector="power-law")
    assert (1 - time_distribution(setting).cdf()).sum() == pytest.approx(15259.797867, rel=1e-9)


def test_astronomical_quantiles_are_those_of_a_geometric_time():
    setting = Setting("gsemo", "oneminmax", 40, selector="hdc", measure="cdc")
    start = Population.on_front("oneminmax", 40, set(range(41)) - {20})
    mean, distribution = (
        float(expected_time(setting, start=start).mean),
        time_distribution(setting, start=start),
    )
    assert distribution.quantile(0.5) == pytest.approx(mean * math.log(2), rel=1e-9)
    assert distribution.within(int(mean)) == pytest.approx(1 - 1 / math.e, rel=1e-9)


def test_gap_probability_against_the_reference_loop():
    """Level 1e-6; an error of a fifth is caught."""
    setting, runs = Setting("modified-gsemo", "lotz", 4, selector="hdc", measure="cdc"), 3000
    histories = ((g.population for g in sv.generations(setting, seed=s)) for s in range(runs))
    gaps = [next(p for p in run if {(0, 4), (4, 0)} <= set(p.points)).gaps for run in histories]
    chance, central = (float(sv.gap_probability(setting, within=span)) for span in (None, (1, 2)))
    assert binomtest(sum(map(bool, gaps)), runs, chance).pvalue > LEVEL
    assert binomtest(sum(map(bool, gaps)), runs, 1.2 * chance).pvalue < LEVEL
    assert binomtest(sum(bool({1, 2} & set(gap)) for gap in gaps), runs, central).pvalue > LEVEL


def best_over_all_policies(setting):
    """Try every map from populations to parents."""
    states = [p.points for p in sv.reachable_populations(setting) if 1 < len(p) <= setting.n]
    times = []
    for choice in product(*(range(len(points)) for points in states)):
        policy = dict(zip(states, choice, strict=True))

        def measure(points, policy=policy):
            return [int(i == policy.get(tuple(points), 0)) for i in range(len(points))]

        times.append(expected_time(setting.replace(selector="hdc", measure=measure)).mean)
    return min(times)


@pytest.mark.parametrize(
    "line", [("semo", "oneminmax", 3), ("semo", "lotz", 3), ("gsemo", "oneminmax", 2)], ids=str
)
def test_the_optimum_is_the_best_of_all_policies(line):
    assert optimal_time(Setting(*line)).mean == best_over_all_policies(Setting(*line))


@pytest.mark.parametrize(
    "line",
    [
        ("semo", "oneminmax", 12),
        ("semo", "lotz", 12),
        ("gsemo", "oneminmax", 8),
        ("gsemo", "cocz", 4),
        ("gsemo", "ojzj", 6),
    ],
    ids=str,
)
def test_the_optimum_in_floats_and_below_every_scheme(line):
    exact, rough = (optimal_time(Setting(*line), exact=mode) for mode in (True, False))
    assert rough.mean == pytest.approx(float(exact.mean), rel=rough.relative_error)
    assert all(exact.mean <= expected_time(Setting(*line, selector=name)).mean for name in SCHEMES)


def test_the_optimum_needs_a_lumped_chain_and_may_be_infinite():
    with pytest.raises(sv.InputError, match="lumps"):
        optimal_time(Setting("gsemo", "lotz", 4))
    assert optimal_time(Setting("semo", "ojzj", 6)).mean == sympy.oo


@pytest.mark.parametrize("problem", ["oneminmax", "lotz"])
def test_the_path_into_stagnation_is_one_that_a_run_can_take(problem):
    setting = Setting("semo", problem, 6, selector="hdc", measure="hvc(-4,-1)")
    path = sv.stagnation_path(setting)
    assert path[-1].f1 == (0, 1, 2, 3, 4)
    assert len(path) == 5
    for before, after in pairwise(path):
        (new,) = set(after.f1) - set(before.f1)
        assert any(abs(parent.point[0] - new) == 1 for parent in setting.snapshot(before).parents)
    assert expected_time(setting, start=path[-1]).stagnation == 1
    assert sv.stagnation_path(setting.replace(measure="cdc")) is None


def test_reachable_populations_are_those_of_the_naive_chain():
    setting = Setting("semo", "lotz", 5, selector="hdc", measure="hvc(-3,-1)")
    reached = {p.points for p in sv.reachable_populations(setting) if not p.covers_front}
    assert reached == {population.points for population in naive_chain(setting)[1]}


def test_a_comparison_has_a_row_for_each_size():
    settings = [
        Setting("semo", "oneminmax", n, selector=s) for n in (3, 4) for s in ("uniform", "hdc")
    ]
    comparison = sv.compare(settings)
    assert np.array(comparison.table().rows).astype(str).tolist() == [
        ["3", "13", "25/4", "25/4"],
        ["4", "77/3", "31/3", "31/3"],
    ]
    assert comparison.ratios().rows == [[3, 2.08, 1], [4, 2.484, 1]]


def test_uniform_selection_needs_no_reference_point(tmp_path):
    setting = Setting("semo", parts.negated, 4)
    assert str(expected_time(setting).mean) == "77/3"
    assert expected_time(setting, exact=False).mean == pytest.approx(77 / 3)
    assert sv.simulate(setting, runs=5, seed=1, out=tmp_path / "runs.csv").failures == 0
    with pytest.raises(sv.InputError, match="does not strictly exceed"):
        expected_time(setting.replace(selector="hdc"))


@pytest.mark.parametrize("selector", ["uniform", "tournament", "hdc", "nmuar"])
def test_floats_reach_tiny_rates(selector):
    rate = sv.standard_bit("1e-30")
    setting = Setting("gsemo", "oneminmax", 8, selector=selector, measure="cdc", mutation=rate)
    rounded, exact = expected_time(setting, exact=False), expected_time(setting)
    assert rounded.mean == pytest.approx(float(exact.mean), rel=rounded.relative_error)


def test_the_ends_of_the_manuals_ranges_are_allowed():
    least = Setting("gsemo", "oneminmax", 20, mutation=sv.standard_bit("1e-100"))
    assert eval(repr(least), {"Setting": Setting, "standard_bit": sv.standard_bit}) == least
    assert expected_time(least.replace(n=12), exact=False).mean > 1e100
    for n in 8, 1000:
        assert Setting("semo", "lotz", n, measure="hvc(-2^n,-1)").measure.r1 == -(2**n)


def test_a_variance_beyond_floats_does_not_cost_the_mean():
    setting = Setting("gsemo", "ojzj", 4, mutation=sv.standard_bit("1e-100"))
    result = expected_time(setting, exact=False)
    assert result.mean == pytest.approx(float(expected_time(setting).mean))
    assert (result.variance, result.notes) == (
        None,
        ("The variance is beyond the range of floats.",),
    )


def test_a_clamped_chance_of_stagnation_is_marked_as_a_bound():
    setting = Setting("semo", "oneminmax", 1000, selector="nmuar", measure="hvc(-n-1,-1)")
    stored = expected_time(setting, exact=False).to_json()
    assert sv.ExpectedTime.from_json(stored).as_dict()["stagnation_is_bound"] is True
    small = setting.replace(n=8, measure="hvc(-9,-1)")
    assert expected_time(small, exact=False).as_dict()["stagnation_is_bound"] is False
