"""Our solvers, building the chain included, against Storm loading and solving our export."""

import pytest

from semo_verify import Setting, expected_time
from semo_verify.model.selectors import SCHEMES

from ..storm import exported, solve_with_storm
from .memory import peak_megabytes


@pytest.mark.parametrize(("n", "exact", "target"), [(12, True, "2x"), (16, False, "20x")])
def test_against_storm(race, n, exact, target, tmp_path):
    setting = Setting("gsemo", "oneminmax", race.size(n, 8), selector="power-law")
    path, mean = exported(setting, "drn", tmp_path), expected_time(setting, exact=exact).mean
    theirs = race.theirs(lambda: solve_with_storm(path, exact=exact))
    assert str(theirs) == str(mean) if exact else theirs == pytest.approx(mean, rel=1e-6)
    race.ours(lambda: expected_time(setting, exact=exact))
    race.record(f"GSEMO, OneMinMax, n = {n}, {'rational' if exact else 'float'}", target)


@pytest.mark.parametrize(("n", "target"), [(24, "10 s, 1 GB"), (27, "works")])
def test_the_largest_sweeps(race, n, target):
    setting = f"--algorithm gsemo --problem oneminmax --selector power-law -n {race.size(n, 3)}"
    megabytes = race.ours(lambda: peak_megabytes(f"exact {setting} --float"), rounds=1)
    race.record(f"GSEMO, OneMinMax, n = {n}, float", target, remark=f"the command; {megabytes} MB")


@pytest.mark.parametrize(("n", "exact", "target"), [(100, True, "3 s"), (1000, False, "5 s")])
@pytest.mark.parametrize("selector", SCHEMES)
@pytest.mark.parametrize("problem", ["oneminmax", "lotz"])
def test_semo(race, problem, selector, n, exact, target):
    setting = Setting("semo", problem, race.size(n, 10), selector=selector)
    assert race.ours(lambda: expected_time(setting, exact=exact), rounds=1).mean > setting.n
    race.record(f"SEMO, {problem}, {selector}, n = {n}, {'rational' if exact else 'float'}", target)


@pytest.mark.parametrize(("n", "exact"), [(6, True), (8, False)])
@pytest.mark.parametrize("algorithm", ["gsemo", "modified-gsemo"])
def test_global_mutation_on_lotz(race, algorithm, n, exact):
    setting = Setting(algorithm, "lotz", race.size(n, 4), selector="power-law")
    assert race.ours(lambda: expected_time(setting, exact=exact), rounds=1).mean > setting.n
    race.record(f"{algorithm}, LOTZ, n = {n}, {'rational' if exact else 'float'}", "60 s")
