"""The watch for traps at a fixed size, against the chains' knowledge of every population."""

from functools import partial
from itertools import islice

import pytest
from scipy import stats

import semo_verify as sv
from semo_verify import Setting, simulate
from semo_verify.markov.building.plan import plan_for
from semo_verify.model.parts.survival import Crowding, LeastVolume
from semo_verify.simulation import traps
from semo_verify.simulation.traps import Traps

from .. import parts
from ..oracles import LEVEL
from .questions import has_odd_sum, questions, two_flips
from .test_random_settings import exact_for

ENGINES = ["reference", pytest.param("compiled", marks=pytest.mark.slow)]
GAP = Setting("sms-emoa", "ojzj", 4, size=8, mutation="one-bit")
SMALL = [
    (GAP.replace(size=5), "covered"),
    (GAP.replace(size=3), has_odd_sum),
    (
        Setting("sms-emoa", "oneminmax", 4, size=3, selector="hdc", mutation="one-bit"),
        "interval(2)",
    ),
    (Setting("sms-emoa", "oneminmax", 3, size=4, mutation=two_flips), "covered"),
    (Setting("sms-emoa", "oneminmax", 4, size=3), has_odd_sum),
    (Setting("sms-emoa", parts.plateaus, 4, size=2, mutation="one-bit"), "extremes"),
    (Setting("nsga2", "ojzj", 4, size=3, mutation="one-bit"), "covered"),
    (Setting("nsga2", "oneminmax", 2, size=4, sort_ties="stable"), "covered"),
    (Setting("nsga2", "oneminmax", 2, size=4), "covered"),
]


def name_of(value):
    """The text of a function holds its address, which differs between the workers of pytest."""
    return getattr(value, "__name__", str(value))


def verdicts(chain, setting, until):
    """For each state: whether it is called stuck, and whether it is."""
    watch = Traps(setting, until)
    for state, can_finish in enumerate(chain.can_finish):
        yield watch.is_stuck(partial(chain.population, state), 2**20), not can_finish


@pytest.fixture
def invariant_alone(monkeypatch):
    monkeypatch.setattr(traps, "_MOST_POOLS", 0)


@pytest.mark.slow
@pytest.mark.parametrize(("setting", "until"), SMALL, ids=name_of)
def test_small_traps_are_known_exactly(setting, until):
    chain = plan_for(setting, until).chain()
    assert all(said == is_so for said, is_so in verdicts(chain, setting, until))


def false_alarms():
    chains = ((plan_for(*case).chain(), *case) for case in SMALL)
    return sum(said > is_so for case in chains for said, is_so in verdicts(*case))


@pytest.mark.usefixtures("invariant_alone")
def test_the_invariant_never_stops_a_run_that_could_finish():
    assert false_alarms() == 0


@pytest.mark.slow
@pytest.mark.usefixtures("invariant_alone")
@pytest.mark.parametrize(
    "fault",
    [
        (Crowding, "copies_of_ends", lambda *_: 2),
        (LeastVolume, "saturation", lambda *_: 0),
        (Traps, "_is_sure_to_leave", lambda self, x, present, _: traps._is_beaten(x, present)),
    ],
    ids=lambda fault: fault[1],
)
def test_a_bolder_invariant_would(fault, monkeypatch):
    monkeypatch.setattr(*fault)
    assert false_alarms() > 0


@pytest.mark.sweep
@pytest.mark.usefixtures("invariant_alone")
@pytest.mark.parametrize("seed", range(150))
def test_nor_does_it_in_random_settings(seed):
    for question in islice(questions(seed), 6):
        setting, until = question.setting, question.arguments.get("until")
        applies = setting.size and until and not setting.parts.mating.remembers
        if applies and (exact := exact_for(question)):
            assert not any(said > is_so for said, is_so in verdicts(exact.chain, setting, until))


@pytest.mark.parametrize("engine", ENGINES)
def test_as_many_runs_stagnate_as_the_chain_says(engine):
    batch = simulate(GAP, runs=400, seed=1, engine=engine)
    chance = sv.expected_time(GAP, exact=False).stagnation
    assert (round(chance, 2), batch.unfinished) == (0.61, 0)
    assert stats.binomtest(batch.stagnated, 400, chance).pvalue > LEVEL


def twelve_values(points):
    return len(points) >= 12


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("setting", "until"),
    [
        (Setting("sms-emoa", "ojzj", 20, size=30, mutation="one-bit"), "covered"),
        (Setting("nsga2", "ojzj", 16, size=68, mutation="one-bit"), "extremes"),
        (
            Setting("nsga2", "ojzj", 16, size=16, mutation="one-bit", mating="binary-tournament"),
            "covered",
        ),
        (Setting("nsga2", "oneminmax", 12, size=13, sort_ties="stable"), "covered"),
        (Setting("sms-emoa", "oneminmax", 10, size=11), twelve_values),
        (
            Setting("sms-emoa", "oneminmax", 21, size=22, mutation=two_flips, selector="hdc"),
            "covered",
        ),
    ],
    ids=name_of,
)
def test_large_traps_are_noticed(setting, until, engine):
    batch = simulate(setting, runs=2, seed=1, until=until, engine=engine, budget=10**6)
    assert batch.stagnated == 2


def test_an_interval_for_a_time_does_not_start_below_zero():
    batch = simulate(GAP, runs=6, seed=1, budget=100_000, engine="reference")
    low, high = batch.ci95
    assert high > 2 * batch.mean > low == 0
