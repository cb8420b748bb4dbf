import re

import numpy as np
import pytest
from scipy.stats import binom

import semo_verify as sv
from semo_verify import InputError, Setting, audit, simulate
from semo_verify.studies import auditing
from semo_verify.studies.artefacts import common_step, looks_capped, without_repeats

from .. import parts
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


LARGE = Setting("gsemo", "oneminmax", 40)


def capped(setting, runs, cap, seed=1):
    return np.minimum(simulate(setting, runs=runs, seed=seed).times, cap)


@pytest.mark.parametrize(
    ("setting", "cap"), [(Setting("semo", "oneminmax", 6), 70), (LARGE, 15_000)]
)
def test_runs_that_are_recorded_at_the_budget_are_censored(setting, cap):
    times = capped(setting, 400, cap)
    result = audit(setting, times, budget=cap)
    assert result.consistent
    assert result.as_dict()["observed"]["failure_rate"] == np.mean(times == cap)
    assert audit(setting, times + 1, budget=cap, evaluations=True).consistent
    assert audit(setting, np.minimum(times + 1, cap), budget=cap, evaluations=True).consistent
    summary = {"mean": f"{times.mean():.2f}", "std": f"{times.std():.2f}", "runs": 400}
    assert audit(setting, **summary, budget=cap).consistent
    assert not audit(setting, np.minimum(slowed(times, 0.3), cap), budget=cap).consistent
    with pytest.raises(InputError, match=f"probably stopped.*--budget {cap}"):
        audit(setting, times)


def test_a_cap_is_noticed_in_few_runs_and_among_small_times():
    for setting, times in [
        (LARGE, [*simulate(LARGE, runs=28, seed=1).times, 10**6, 10**6]),
        (tiny := Setting("semo", "oneminmax", 2), capped(tiny, 3000, 6)),
    ]:
        with pytest.raises(InputError, match="probably stopped"):
            audit(setting, times)


@pytest.mark.parametrize(
    ("n", "size"), [(1, 30), (2, 300), (6, 30), (6, 1000), (40, 10), (40, 300)]
)
def test_honest_runs_show_no_artefact(n, size):
    for times in samples(Setting("gsemo", "oneminmax", n), 100, size).astype(float):
        for order in times, np.sort(times):
            assert len(without_repeats(order)) == size
        assert (looks_capped(times), common_step(times)) == (False, 1)


@pytest.mark.parametrize(
    ("n", "copy"),
    [
        (6, lambda times: np.repeat(times, 3)),
        (6, lambda times: np.append(times, np.tile(times[:40], 5))),
        (200, lambda times: np.sort(np.append(times, np.repeat(times[:30], 7)))),
    ],
)
def test_repeated_runs_count_once(n, copy):
    setting = Setting("gsemo", "oneminmax", n)
    times = simulate(setting, runs=100, seed=2).times
    result = audit(setting, copy(times))
    assert result.p_value == pytest.approx(audit(setting, times).p_value)
    assert "200 runs repeat" in str(result) or "210 runs repeat" in str(result)


@pytest.mark.parametrize(
    ("record", "step", "slip"),
    [(lambda times: times * 9, 9, "scaled"), (lambda times: -(-times // 50) * 50, 50, "coarse")],
)
def test_times_that_share_a_factor_are_noticed(record, step, slip):
    result = audit(LARGE.replace(n=8), record(simulate(LARGE.replace(n=8), runs=500, seed=1).times))
    assert result.as_dict()["notes"] == [f"All times are multiples of {step}."]
    assert slip in result.matches
    assert "A candidate" in str(result)
    assert "no diagnosis" in str(result)


def test_a_slow_setting_is_simulated_only_until_the_verdict_is_clear():
    setting = Setting("gsemo", "oneminmax", 14, selector=parts.squared)
    times = simulate(setting, runs=50, seed=1).times
    for data, consistent in (times, True), (times * 2 + np.arange(50) % 2, False):
        result = audit(setting, data)
        assert (result.consistent, result.as_dict()["expected"]["runs"]) == (consistent, 250)


@pytest.mark.slow
def test_stopping_early_keeps_the_level_and_the_verdict(monkeypatch):
    """At level 1e-6, which twice the audit's level would fail. Each has its own reference runs."""
    monkeypatch.setattr(auditing, "other_settings", lambda setting: [])
    monkeypatch.setattr(auditing, "usual_runs", lambda setting, count: range(250, 2000))
    setting, alarms, differing, used = LARGE.replace(n=20), 0, 0, 0
    for seed, times in enumerate(samples(setting, 400, 100), 2):
        early = audit(setting, times, level=0.2, seed=seed)
        whole = audit(setting, times, level=0.2, seed=seed, reference_runs=2000)
        alarms += not early.consistent
        differing += early.consistent != whole.consistent
        used += early.as_dict()["expected"]["runs"]
    assert binom.sf(alarms - 1, 400, 0.2) > LEVEL
    assert differing <= 4
    assert used < 400 * 1500


def test_the_verdict_comes_before_the_slips(command, monkeypatch):
    line = "audit --algorithm semo --problem oneminmax -n 4 --mean 36 --std 23 --runs 400"
    document, text = command(line, "--json"), command(line)
    said = document.err.splitlines()
    assert said[0].startswith("Mismatch: p = ")
    assert [x.rpartition(": ")[2] for x in said[1:]] == list(document.json["slips"])
    assert (text.status, text.out.count("Mismatch"), text.err.splitlines()) == (1, 1, said[1:])
    assert re.search("A candidate|None of the usual slips", text.out)

    def interrupted(slips):
        raise KeyboardInterrupt

    monkeypatch.setattr("semo_verify.studies.auditing._p_values", interrupted)
    stopped = command(line)
    assert (stopped.status, "Mismatch" in stopped.out, "slip" in stopped.out) == (130, True, False)


@pytest.mark.parametrize("option", ["--failures", "--reference-runs"])
def test_a_count_past_its_limit_is_refused(option, command):
    line = "audit --algorithm semo --problem oneminmax -n 4 --mean 25 --runs 9 --budget 99"
    assert "must be at most" in command(line, option, 10**23).err


def test_times_near_their_limit_are_judged():
    setting = Setting("sms-emoa", "oneminmax", 2, size=3)
    assert not audit(setting, [10**18 - k for k in range(30)], slips=False).consistent
