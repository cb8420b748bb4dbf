import numpy as np
import pytest
from scipy.stats import binom

import semo_verify as sv
from semo_verify import InputError, Setting, audit, simulate

from ..oracles import LEVEL, alarms, samples, slowed

SMALL = Setting("gsemo", "oneminmax", 8, selector="power-law")


@pytest.mark.parametrize("summarised", [False, True])
@pytest.mark.parametrize(
    ("setting", "size"),
    [
        (SMALL, 10),
        (SMALL, 100),
        (SMALL.replace(selector="hdc", measure="cdc"), 50),
        (Setting("gsemo", "lotz", 12), 100),
    ],
    ids=str,
)
@pytest.mark.slow
def test_false_alarms_are_no_more_frequent_than_the_level(setting, size, summarised):
    """At level 1e-6, which a true rate of three times the audit's level would fail."""
    assert (
        binom.sf(alarms(setting, 400, size, summarised=summarised, level=0.05) - 1, 400, 0.05)
        > LEVEL
    )


def test_the_detectable_deviation_is_detected_four_times_in_five():
    share = audit(SMALL, samples(SMALL, 1, 200)[0]).detectable
    assert 0.68 < alarms(SMALL, 300, 200, spoil=lambda times: slowed(times, share)) / 300 < 0.92


@pytest.mark.parametrize(
    ("described", "run", "shift", "slip"),
    [
        (SMALL, SMALL.replace(algorithm="semo"), 0, "one-bit"),
        (SMALL.replace(algorithm="semo"), SMALL, 0, "standard-bit"),
        (SMALL, SMALL.replace(mutation=sv.standard_bit(resample=True)), 0, "resampling"),
        (Setting("semo", "oneminmax", 3), Setting("semo", "oneminmax", 3), 1, "evaluations"),
        (Setting("gsemo", "lotz", 40), Setting("gsemo", "lotz", 40, equal="keep"), 0, "keep"),
    ],
    ids=str,
)
def test_each_usual_slip_is_named(described, run, shift, slip):
    result = audit(described, simulate(run, runs=3000, seed=1).times + shift, reference_runs=10_000)
    assert (result.consistent, result.matches) == (False, [slip])


def test_evaluations_are_accepted_when_declared():
    setting = Setting("semo", "oneminmax", 3)
    times = simulate(setting, runs=3000, seed=1).times
    assert audit(setting, times + 1, evaluations=True).matches == ["replace"]
    assert audit(setting, times, evaluations=True).matches == ["generations"]


def test_a_right_mean_with_a_wrong_spread_is_a_mismatch():
    exact = sv.expected_time(SMALL, exact=False)
    assert not audit(SMALL, np.full(200, round(exact.mean))).consistent
    assert not audit(SMALL, mean=exact.mean, std=exact.std / 2, runs=200).consistent
    assert audit(SMALL, mean=exact.mean, std=exact.std, runs=200).consistent


def test_the_rounding_of_published_figures_is_allowed_for():
    setting = Setting("semo", "oneminmax", 30)
    mean = sv.expected_time(setting, exact=False).mean
    assert audit(setting, mean=int(round(mean, -1)), runs=10**8).consistent
    assert not audit(setting, mean=f"{round(mean, -1):.1f}", runs=10**8).consistent


def test_failures_are_tested_and_never_averaged_in():
    batch = simulate(SMALL, runs=1000, seed=1, budget=70)
    assert audit(SMALL, batch.times, failures=batch.failures, budget=70).consistent
    assert audit(SMALL, batch.times, budget=70).consistent
    assert not audit(SMALL, batch.times, failures=batch.failures // 2, budget=70).consistent
    assert not audit(SMALL, batch.times).consistent
    stuck = Setting("semo", "ojzj", 6)
    assert audit(stuck, [], failures=20).consistent
    assert not audit(stuck, [100, 200]).consistent


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "either"),
        ({"times": [3], "mean": 3}, "either"),
        ({"times": []}, "no runs"),
        ({"times": [3.5]}, "3.5 is no number of generations"),
        ({"times": [0], "evaluations": True}, "0 is no number of evaluations"),
        ({"mean": 3}, "number of runs"),
        ({"mean": "nan", "runs": 5}, "the mean must be"),
        ({"mean": 3, "std": -1, "runs": 5}, "the deviation must be"),
        ({"times": [90], "budget": 50}, "over the budget"),
    ],
)
def test_bad_data_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        audit(SMALL, **data)
