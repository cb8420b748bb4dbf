"""Simulated distributions against exact ones and slower loops. Each test has level 1e-6."""

import os
from itertools import product

import numpy as np
import pytest
from scipy import stats

import semo_verify as sv
from semo_verify import Population, Setting, expected_time, simulate, time_distribution
from semo_verify.model.parts.selectors import SCHEMES
from semo_verify.simulation.kernels import tables

from .. import parts
from ..benchmarks.baseline import baseline_times
from ..oracles import LEVEL, agreement, fit, slowed

RUNS = 40_000
MEASURES = "hvc(-1,-1)", "hvc(-n-1,-1)", "cdc"
ALGORITHMS = "semo", "gsemo", "modified-gsemo"


def p_value(setting, runs=RUNS, *, spoil=lambda times: times, **options):
    batch = simulate(setting, runs=runs, seed=1, **options)
    cdf = time_distribution(setting, start=options.get("start")).cdf(options.get("budget"))
    return fit(spoil(batch.times), runs, cdf)


@pytest.mark.parametrize("selector", SCHEMES)
@pytest.mark.parametrize("problem", ["oneminmax", "lotz"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_compiled_runs_have_the_exact_distribution(algorithm, problem, selector):
    for measure, equal in product(MEASURES, ("replace", "keep")):
        setting = Setting(algorithm, problem, 5, selector=selector, measure=measure, equal=equal)
        assert p_value(setting) > LEVEL, setting


@pytest.mark.parametrize("problem", ["cocz", "ojzj"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.slow
def test_so_they_do_on_the_other_problems(algorithm, problem):
    for selector, measure in product(SCHEMES, MEASURES[1:]):
        setting = Setting(algorithm, problem, 6, selector=selector, measure=measure)
        assert p_value(setting, 15_000, budget=5000) > LEVEL, setting


MUTATIONS = [
    sv.standard_bit(0.02),
    sv.standard_bit(0.7),
    sv.standard_bit(resample=True),
    sv.heavy_tailed(1.5),
    sv.heavy_tailed(1, resample=True),
]


@pytest.mark.parametrize("mutation", MUTATIONS, ids=str)
@pytest.mark.parametrize("problem", ["oneminmax", "lotz", "cocz", "ojzj"])
@pytest.mark.slow
def test_and_under_other_mutations(problem, mutation):
    assert p_value(Setting("gsemo", problem, 6, selector="harmonic", mutation=mutation)) > LEVEL


@pytest.mark.parametrize(
    "line", list(product(ALGORITHMS, ["oneminmax", "lotz"], [1, 2, 3])), ids=str
)
def test_and_at_the_smallest_sizes(line):
    assert p_value(Setting(*line, selector="tournament")) > LEVEL


@pytest.mark.parametrize(
    "line",
    [("semo", "lotz"), ("gsemo", "oneminmax"), ("modified-gsemo", "lotz"), ("gsemo", "cocz")],
    ids=str,
)
@pytest.mark.slow
def test_and_with_a_users_parts(line):
    assert p_value(Setting(*line, 4, selector=parts.squared, measure=parts.left_gap), 5000) > LEVEL
    assert p_value(Setting(*line, 4, selector="power-law", measure="hvc(-n^40,-1/3)"), 3000) > LEVEL


def test_and_where_the_tables_would_be_too_large(monkeypatch):
    monkeypatch.setattr(tables, "level_tables", lambda *arguments: None)
    assert (
        p_value(Setting("gsemo", "oneminmax", 8, selector="power-law", mutation=sv.heavy_tailed()))
        > LEVEL
    )


@pytest.mark.parametrize("line", list(product(ALGORITHMS, ["oneminmax", "lotz"], [5])), ids=str)
def test_a_bias_of_two_percent_is_caught(line):
    assert p_value(Setting(*line, selector="power-law"), spoil=slowed) < LEVEL


def test_so_is_a_wrong_shape_with_the_right_mean():
    def narrowed(times):
        return np.round(
            times.mean() + 0.95 * (times - times.mean()) + np.linspace(-0.5, 0.5, len(times))
        )

    assert p_value(Setting("gsemo", "lotz", 5), spoil=narrowed) < LEVEL


REFERENCE_SETTINGS = [
    *(
        Setting(a, "lotz", 3, selector=s, measure="cdc")
        for a, s in zip(ALGORITHMS * 3, SCHEMES, strict=False)
    ),
    Setting("gsemo", "oneminmax", 3, selector="tournament", equal="keep"),
    Setting("semo", "oneminmax", 4, selector="nmuar", measure="hvc(-5,-1)"),
    Setting("gsemo", "cocz", 4, selector=parts.squared, mutation=sv.heavy_tailed()),
    Setting("gsemo", "oneminmax", 3, mutation=sv.standard_bit(1)),
    Setting("semo", parts.plateaus, 4),
    Setting("semo", parts.plateaus, 4, equal="keep"),
]


@pytest.mark.parametrize("setting", REFERENCE_SETTINGS, ids=str)
def test_the_reference_loop_has_the_exact_distribution(setting):
    assert p_value(setting, 1200, engine="reference") > LEVEL


def test_the_reference_loop_from_a_start_and_a_bias_in_it():
    setting, start = Setting("gsemo", "lotz", 3), Population.of("lotz", ["010", "101"])
    assert p_value(setting, 1500, start=start) > LEVEL
    assert p_value(setting, 1500, start=start, spoil=lambda times: slowed(times, 0.15)) < LEVEL


@pytest.mark.parametrize("selector", SCHEMES)
@pytest.mark.parametrize("problem", ["oneminmax", "lotz"])
@pytest.mark.slow
def test_semo_at_the_papers_size_has_the_exact_moments(problem, selector):
    for measure in "hvc(-1,-1)", "cdc":
        setting = Setting("semo", problem, 100, selector=selector, measure=measure)
        exact, times = (
            expected_time(setting, exact=False),
            simulate(setting, runs=10_000, seed=1).times,
        )
        assert stats.ttest_1samp(times, exact.mean).pvalue > LEVEL
        assert stats.ttest_1samp((times - exact.mean) ** 2, exact.variance).pvalue > LEVEL
        assert stats.ttest_1samp(slowed(times), exact.mean).pvalue < LEVEL


@pytest.mark.parametrize(
    ("n", "runs", "selector", "bias"), [(20, 120, "tournament", 0.3), (66, 16, "nmuar", 0.4)]
)
@pytest.mark.slow
def test_gsemo_on_lotz_against_the_reference_loop(n, runs, selector, bias):
    """The reference loop is too slow to show a small bias here; the next test does that."""
    setting = Setting("gsemo", "lotz", n, selector=selector, measure="cdc" if n == 20 else "hvc")
    slow = simulate(setting, runs=runs, seed=1, engine="reference").times
    fast = simulate(setting, runs=5000, seed=1).times
    assert agreement(slow, fast) > LEVEL
    assert agreement(slow, slowed(fast, bias)) < LEVEL


@pytest.mark.parametrize(
    ("n", "equal"), [(20, "replace"), (64, "replace"), (65, "keep"), (70, "replace")]
)
@pytest.mark.slow
def test_gsemo_on_lotz_against_a_plain_compiled_loop(n, equal):
    setting = Setting("gsemo", "lotz", n, selector="power-law", equal=equal)
    slow = baseline_times(setting, 10_000 if n == 20 else 2500)
    fast = simulate(setting, runs=10_000, seed=1).times
    assert agreement(slow, fast) > LEVEL
    assert agreement(slow, slowed(fast)) < LEVEL


def test_gsemo_on_lotz_against_outside_data():
    """The mean and deviation of 100 runs in the repository mbuzdalov/lix-research-2016-05."""
    for equal, agrees in ("replace", True), ("keep", False):
        ours = simulate(Setting("gsemo", "lotz", 100, equal=equal), runs=2000, seed=1)
        test = stats.ttest_ind_from_stats(542_000, 120_000, 100, ours.mean, ours.std, 2000)
        assert (test.pvalue > LEVEL) == agrees


def test_times_beyond_32_bits_are_right():

    setting = Setting("gsemo", "oneminmax", 6, mutation=sv.standard_bit(1e-12))
    times = simulate(setting, runs=RUNS, seed=1).times
    assert times.min() > 2**32
    assert stats.ttest_1samp(times, float(expected_time(setting).mean)).pvalue > LEVEL


@pytest.mark.parametrize("rate", ["1e-16", "1e-17", "1-1e-20"])
def test_rates_at_the_edge_of_floats(rate):
    setting = Setting("gsemo", "lotz", 5, mutation=sv.standard_bit(rate, resample=True))
    assert p_value(setting, 300 if rate.startswith("1-") else RUNS, budget=100) > LEVEL


def test_ten_thousand_bits_follow_semo_scaled_by_e():
    n = 10_000
    batch = simulate(Setting("gsemo", "oneminmax", n), runs=100, seed=1)
    assert batch.mean == pytest.approx(np.e * n**2 * np.log(n), rel=0.15)


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_stagnation_and_a_spent_budget_are_told_apart(engine):
    stuck = simulate(Setting("semo", "ojzj", 8), runs=30, seed=1, engine=engine)
    assert (stuck.stagnated, stuck.unfinished, stuck.mean, stuck.ci95) == (30, 0, None, None)
    for algorithm in "semo", "gsemo":
        short = simulate(Setting(algorithm, "lotz", 20), runs=30, seed=1, engine=engine, budget=25)
        assert (short.stagnated, short.unfinished) == (0, 30)
    assert (
        simulate(Setting("semo", "lotz", 1), runs=3, seed=1, engine=engine, budget=1).failures == 0
    )
    assert (
        simulate(Setting("semo", "lotz", 1), runs=3, seed=1, engine=engine, budget=0).failures == 3
    )


@pytest.mark.parametrize("until", ["front", "extremes"])
@pytest.mark.parametrize(
    "line",
    [("semo", "lotz"), ("modified-gsemo", "lotz"), ("gsemo", "cocz"), ("gsemo", "oneminmax")],
    ids=str,
)
def test_runs_to_another_goal(line, until):
    setting = Setting(*line, 6)
    times = np.array([time for time, _ in sv.simulate_until(setting, until, runs=4000, seed=1)])
    assert fit(times, 4000, time_distribution(setting, until=until).cdf()) > LEVEL


@pytest.mark.slow
def test_it_runs_where_no_cache_can_be_written(process, tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache")}
    line = "simulate --algorithm gsemo --problem cocz -n 10 --runs 5 --seed 1 --json"
    done = process(line, env=environment)
    assert done.json["mean"] == simulate(Setting("gsemo", "cocz", 10), runs=5, seed=1).mean
