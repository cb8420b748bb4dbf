"""The variance is found on first use, and the result is the same as if it had always been there."""

import copy
import dataclasses
import pickle
from contextlib import contextmanager, nullcontext

import pytest
import sympy

from semo_verify import ExpectedTime, Setting, compare, expected_time, gap_probability, standard_bit
from semo_verify._base.progress import listening
from semo_verify.markov.solving import oneminmax_sweep, rational

from .. import parts
from ..oracles import naive_moments

SMALL = Setting("gsemo", "oneminmax", 3, selector="power-law")
SWEPT = SMALL.replace(n=8)
LINE = "exact --algorithm semo --problem oneminmax -n 4"


@contextmanager
def sweeps():
    """Collects a label for each sweep of a solver."""
    labels = []

    def listener(label, total):
        if label in ("solving exactly", "sweeping populations"):
            labels.append(label)
        return nullcontext(lambda steps: None)

    with listening(listener):
        yield labels


@pytest.fixture(params=[True, False], ids=["fractions", "floats"])
def question(request, monkeypatch):
    monkeypatch.setattr(oneminmax_sweep, "_LEAST_DEFERRING_N", SWEPT.n)
    return {"setting": SMALL if request.param else SWEPT, "exact": request.param}


@pytest.mark.parametrize(
    "setting",
    [
        SMALL,
        Setting("semo", "lotz", 4, selector="tournament"),
        Setting("modified-gsemo", "lotz", 3, selector="harmonic", measure="cdc"),
        Setting("gsemo", parts.plateaus, 3),
    ],
    ids=str,
)
def test_both_ways_against_the_fundamental_matrix(setting):
    truth = naive_moments(setting)
    for defer in True, False:
        time = expected_time(setting, defer=defer)
        assert (time.mean, time.variance) == truth


def test_the_second_sweep_waits_and_is_made_once(question):
    with sweeps() as made:
        time = expected_time(**question)
        assert time.mean == time.mean_given_success
        assert "mean" in repr(time)
        assert len(made) == 1
        assert time.std**2 == pytest.approx(float(time.variance))
        assert len(made) == 2
        assert expected_time(**question, defer=False) == time
        assert len(made) == 3


@pytest.mark.parametrize(
    "use",
    [
        lambda time: time,
        lambda time: time.relative_error,
        lambda time: pickle.loads(pickle.dumps(time)),
        lambda time: ExpectedTime.from_json(time.to_json()),
        lambda time: dataclasses.replace(time, title="other"),
        dataclasses.asdict,
        copy.copy,
        copy.deepcopy,
        str,
    ],
)
def test_any_first_use_sees_the_whole_result(question, use):
    assert use(expected_time(**question)) == use(expected_time(**question, defer=False))


def test_a_waiting_result_is_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        expected_time(SMALL).variance = 0


def test_an_interrupted_variance_is_found_the_next_time():
    def interrupt(label, total):
        raise KeyboardInterrupt

    time = expected_time(SMALL)
    with listening(interrupt), pytest.raises(KeyboardInterrupt):
        _ = time.variance
    assert time == expected_time(SMALL, defer=False)


def test_the_variance_is_that_of_the_parts_as_they_were():
    power = 2
    setting = SMALL.replace(selector=lambda scores: [score**power for score in scores])
    truth, time = naive_moments(setting), expected_time(setting)
    power = 0
    assert (time.mean, time.variance) == truth


def test_an_infinite_variance_needs_no_sweep():
    time = expected_time(Setting("semo", "lotz", 4, selector="hdc", measure="hvc(-9,-1)"))
    with sweeps() as made:
        assert time.variance == sympy.oo
    assert not made


def test_the_tables_of_a_comparison_need_no_variance(question):
    comparison = compare(question["setting"], exact=question["exact"])
    with sweeps() as made:
        assert all(comparison.tables())
        assert comparison.without_variances().as_dict()["results"][0]["variance"] is None
        assert not made
        assert comparison.as_dict()["results"][0]["variance"] > 0


@pytest.mark.parametrize("flags", ["", "--float", "--selector hdc,nmuar"])
def test_the_command_can_skip_the_variance(command, flags):
    whole, short = (command(f"{LINE} {flags} {more} --json").json for more in ("", "--mean-only"))
    whole, short = (document.get("results", [document])[0] for document in (whole, short))
    assert whole["variance"] > 0
    assert short.keys() == whole.keys()
    assert (short["mean"], short["variance"], short["std"]) == (whole["mean"], None, None)


def test_a_shared_stepper_keeps_no_trace_of_an_earlier_selector():
    for selector in "hdc", "uniform", parts.squared, "nmuar":
        setting = Setting("gsemo", "oneminmax", 2, selector=selector, measure="hvc(-2,-1)")
        assert expected_time(setting).mean == naive_moments(setting)[0]


@pytest.mark.parametrize(
    "setting",
    [
        SMALL.replace(n=7, measure="hvc(-3,-1)"),
        SMALL.replace(n=6, mutation=standard_bit(1e-9)),
        Setting("gsemo", "ojzj(2)", 7, selector="tournament"),
        Setting("gsemo", "lotz", 4, equal="keep"),
    ],
    ids=str,
)
def test_fixed_point_gives_the_fractions_of_the_plain_sweep(setting, monkeypatch):
    def answers():
        time = expected_time(setting)
        return time.mean, time.variance, gap_probability(setting)

    fixed = answers()
    monkeypatch.setattr(rational, "_MOST_FIXED_BITS", 0)
    assert fixed == answers()
