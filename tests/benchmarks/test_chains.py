"""Our solvers, building the chain included, against Storm loading and solving our export."""

import sys
from functools import cache

import pytest

from semo_verify import Setting, expected_time
from semo_verify.model.parts.selectors import SCHEMES

from ..storm import exported, in_decimals, solve_with_storm
from .memory import peak_megabytes

CACHED = type(cache(int))


def afresh(setting, **options):
    """`expected_time`, with nothing that the chains remember from an earlier round or row."""
    for name, module in list(sys.modules.items()):
        if name.startswith("semo_verify.markov."):
            for value in vars(module).values():
                if isinstance(value, CACHED):
                    value.cache_clear()
    return expected_time(setting, **options)


@pytest.mark.parametrize(
    ("n", "exact", "figure", "target"),
    [(12, True, "mean", "5x"), (12, True, "variance", "2x"), (16, False, "variance", "20x")],
)
def test_against_storm(race, n, exact, figure, target, tmp_path):
    """Storm finds the mean alone. In floats it reads decimals, and no long fractions."""
    setting = Setting("gsemo", "oneminmax", race.size(n, 8), selector="power-law")
    path, mean = exported(setting, "drn", tmp_path), expected_time(setting, exact=exact).mean
    path = path if exact else in_decimals(path)
    theirs = race.theirs(lambda: solve_with_storm(path, exact=exact), rounds=3)
    assert str(theirs) == str(mean) if exact else theirs == pytest.approx(mean, rel=1e-6)
    options = {"exact": exact, "defer": figure == "mean"}
    race.ours(lambda: getattr(afresh(setting, **options), figure))
    work = f"GSEMO, OneMinMax, n = {n}, {'rational' if exact else 'float'}"
    race.record(work, target, remark="the mean alone" if figure == "mean" else "with the variance")


@pytest.mark.parametrize(
    ("n", "flag", "target"),
    [(24, "", "10 s, 1 GB"), (24, "--mean-only", "10 s, 1 GB"), (27, "", "works")],
)
def test_the_largest_sweeps(race, n, flag, target):
    setting = f"--algorithm gsemo --problem oneminmax --selector power-law -n {race.size(n, 3)}"
    megabytes = race.ours(lambda: peak_megabytes(f"exact {setting} --float {flag}"), rounds=1)
    remark = f"the command {flag}".strip() + f"; {megabytes} MB"
    race.record(f"GSEMO, OneMinMax, n = {n}, float", target, remark=remark)


@pytest.mark.parametrize(("n", "exact", "target"), [(100, True, "3 s"), (1000, False, "5 s")])
@pytest.mark.parametrize("selector", SCHEMES)
@pytest.mark.parametrize("problem", ["oneminmax", "lotz"])
def test_semo(race, problem, selector, n, exact, target):
    setting = Setting("semo", problem, race.size(n, 10), selector=selector)
    assert race.ours(lambda: afresh(setting, exact=exact, defer=False), rounds=1).mean > setting.n
    race.record(f"SEMO, {problem}, {selector}, n = {n}, {'rational' if exact else 'float'}", target)


@pytest.mark.parametrize(("n", "exact"), [(6, True), (8, False)])
@pytest.mark.parametrize("algorithm", ["gsemo", "modified-gsemo"])
def test_global_mutation_on_lotz(race, algorithm, n, exact):
    setting = Setting(algorithm, "lotz", race.size(n, 4), selector="power-law")
    assert race.ours(lambda: afresh(setting, exact=exact, defer=False), rounds=1).mean > setting.n
    race.record(f"{algorithm}, LOTZ, n = {n}, {'rational' if exact else 'float'}", "60 s")
