import pytest

import semo_verify as sv
from semo_verify import Setting, expected_time

from .. import parts
from ..storm import SUCCESS, exported, solve_with_storm


@pytest.mark.parametrize("format", ["drn", "prism"])
@pytest.mark.parametrize(
    "setting",
    [
        Setting("semo", "oneminmax", 9, selector="tournament"),
        Setting("semo", "lotz", 12, selector="power-law", measure="cdc"),
        Setting("gsemo", "oneminmax", 7, selector="harmonic", measure="hvc(-3,-1)"),
        Setting("gsemo", "lotz", 5, selector="exponential"),
        Setting("modified-gsemo", "lotz", 5, selector="hdc", measure="cdc", equal="keep"),
        Setting("gsemo", "cocz", 4, selector=parts.squared, mutation=sv.heavy_tailed()),
    ],
    ids=str,
)
def test_storm_finds_the_same_fraction(setting, format, tmp_path):
    theirs = solve_with_storm(exported(setting, format, tmp_path))
    assert str(theirs) == str(expected_time(setting).mean)


@pytest.mark.parametrize("format", ["drn", "prism"])
def test_storm_finds_the_same_chance_of_stagnation(format, tmp_path):
    setting = Setting("semo", "lotz", 8, selector="nmuar", measure="hvc(-9,-1)")
    theirs = solve_with_storm(exported(setting, format, tmp_path), SUCCESS)
    assert str(theirs) == str(1 - expected_time(setting).stagnation)
