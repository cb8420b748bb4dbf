import re
from fractions import Fraction

import pytest
from flint import fmpq

import semo_verify as sv
from semo_verify import Setting, expected_time
from semo_verify.markov.questions.export import _quotient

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


LONG = Setting("gsemo", "oneminmax", 4, mutation=sv.standard_bit("3^200/(3^201+2)"))


def as_doubles(quotient):
    """As PRISM reads it by default: each literal by its token REG_DOUBLE, into a double."""
    above, below = re.fullmatch(r"(\d*\.?\d+)/(\d*\.?\d+)", quotient).groups()
    return float(above) / float(below)


@pytest.mark.parametrize("digits", [1, 307, 308, 309, 310, 700, 4000])
def test_a_chance_of_any_length_is_exact_and_right_in_doubles(digits):
    below = 10**digits - 3
    for above in 1, 10 ** (digits // 2), below // 3, below - 1:
        quotient = _quotient(fmpq(above, below))
        top, bottom = map(Fraction, quotient.split("/"))
        assert top / bottom == Fraction(above, below)
        assert as_doubles(quotient) == pytest.approx(above / below, rel=1e-15, abs=1e-320)


def test_a_program_with_long_numbers_is_read_both_ways(tmp_path):
    path, mean = exported(LONG, "prism", tmp_path), expected_time(LONG).mean
    rows = [re.findall(r"(\S+):\(s'", line) for line in path.read_text().splitlines()]
    assert max(len(quotient) for row in rows for quotient in row) > 2 * 380
    assert all(sum(map(as_doubles, row)) == pytest.approx(1, abs=1e-14) for row in rows if row)
    assert str(solve_with_storm(path)) == str(mean)
    assert solve_with_storm(path, exact=False) == pytest.approx(float(mean), rel=1e-5)
