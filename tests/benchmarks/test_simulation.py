"""The compiled engines on one core, against a plain compiled loop and the reference loop."""

import pytest

from semo_verify import Setting, published_cells, reproduce, simulate

from ..oracles import LEVEL, agreement
from ..parts import inverse_square_of_rank
from .baseline import baseline_times
from .memory import peak_megabytes


@pytest.mark.parametrize(
    ("problem", "selector", "n", "their_runs", "our_runs", "target"),
    [
        ("oneminmax", "uniform", 100, 200, 100_000, "300x"),
        ("oneminmax", "uniform", 1000, 8, 10_000, "2000x"),
        ("oneminmax", "power-law", 100, 3000, 20_000, "5x"),
        ("lotz", "uniform", 100, 50, 3000, "8x"),
    ],
)
def test_against_the_baseline(race, problem, selector, n, their_runs, our_runs, target):
    setting = Setting("gsemo", problem, race.size(n, 12), selector=selector)
    their_runs, our_runs = race.size((their_runs, our_runs), (2000, 2000))
    baseline_times(setting.replace(n=3), 1)  # Compiles.
    theirs = race.theirs(lambda: baseline_times(setting, their_runs))
    ours = race.ours(lambda: simulate(setting, runs=our_runs, seed=1)).times
    assert agreement(theirs, ours) > LEVEL
    pace = f"baseline: {race.their_seconds / theirs.sum() * 1e9:.0f} ns a generation"
    work = f"a run: {problem}, {selector}, n = {n}"
    race.record(work, target, our_units=our_runs, their_units=their_runs, remark=pace)


def test_a_python_selector_against_the_reference_loop(race):
    setting = Setting("gsemo", "oneminmax", race.size(100, 8), selector=inverse_square_of_rank)
    theirs = race.theirs(lambda: simulate(setting, runs=30, seed=1, engine="reference")).times
    ours = race.ours(lambda: simulate(setting, runs=300, seed=1)).times
    assert agreement(theirs, ours) > LEVEL
    race.record("a run with a Python selector, n = 100", "30x", our_units=300, their_units=30)


def test_reproduce(race):
    cells = race.size(published_cells(), published_cells()[:3])
    assert len(race.ours(lambda: reproduce(cells, runs=100, jobs=2), rounds=2).cells) == len(cells)
    race.record("reproduce, 100 runs a cell, two cores", "15 s")


@pytest.mark.parametrize(
    ("n", "runs", "target"), [(10_000, 1000, "1 GB"), (5, 10_000_000, "results only")]
)
def test_memory(race, n, runs, target):
    line = "simulate --algorithm gsemo --problem oneminmax -n {} --runs {}"
    megabytes = race.ours(
        lambda: peak_megabytes(line.format(*race.size((n, runs), (5, 5)))), rounds=1
    )
    race.record(f"{runs:,} runs, n = {n:,}", target, remark=f"the command; {megabytes} MB")
