"""Every engine refuses a problem that gives different values for one string."""

from random import Random

import numba
import numpy as np
import pytest

import semo_verify as sv
from semo_verify import PartError, Setting, simulate
from semo_verify.model.problems import own

slow = pytest.mark.slow


def noisy(chance=0.001, blocks=False):
    """OneMinMax, with some evaluations off by one."""
    noise = Random(5)

    def problem(bits):
        ones = sum(bits)
        if noise.random() < chance:
            ones += 1 - 2 * noise.choice(bits)
        return ones, len(bits) - ones

    problem.front = lambda n: [(k, n - k) for k in range(n + 1)]
    if blocks:
        problem.blocks = lambda n: (n,)
    return problem


def refusal():
    return pytest.raises(PartError, match="must give the same answer every time")


@pytest.fixture
def no_probe(monkeypatch):
    monkeypatch.setattr(own, "_PROBED_STRINGS", 0)


@pytest.mark.parametrize("blocks", [False, True])
@pytest.mark.parametrize(
    "ask",
    [
        lambda f: simulate(Setting("gsemo", f, 100), runs=3, seed=1),
        lambda f: simulate(Setting("femo", f, 4), runs=1, seed=1, engine="reference"),
        lambda f: simulate(Setting("nsga2", f, 5, size=24), runs=1, seed=1, jobs=2),
        lambda f: sv.trajectory(Setting("sms-emoa", f, 5, size=6), at=[1], runs=1, seed=1),
        lambda f: sv.expected_time(Setting("gsemo", f, 3)),
        lambda f: sv.time_distribution(Setting("semo", f, 4)),
    ],
)
def test_rare_noise_is_met_before_any_work(ask, blocks):
    with refusal():
        ask(noisy(0.003, blocks))


@slow
@pytest.mark.usefixtures("no_probe")
@pytest.mark.parametrize(
    ("algorithm", "options", "jobs"),
    [("gsemo", {}, 1), ("gsemo", {}, 2), ("femo", {}, 1), ("nsga2", {"size": 404}, 1)],
)
def test_the_compiled_engines_repeat_calls_too(algorithm, options, jobs):
    with refusal():
        simulate(Setting(algorithm, noisy(), 100, **options), runs=50, seed=1, jobs=jobs)


@slow
@pytest.mark.usefixtures("no_probe")
@pytest.mark.parametrize("jobs", [1, 2])
def test_and_so_they_do_with_a_compiled_problem(jobs):
    @numba.njit
    def problem(bits):
        ones = bits.sum() + (bits.sum() == 90 and np.random.random() < 0.1)
        return ones, len(bits) - ones

    problem.front = noisy().front
    with refusal():
        simulate(Setting("gsemo", problem, 100), runs=200, seed=1, jobs=jobs)


@pytest.mark.usefixtures("no_probe")
def test_each_entry_of_a_table_is_confirmed():
    calls = iter(range(10**9))

    def problem(bits):
        return sum(bits), (next(calls) if sum(bits) == 345 else 0) - sum(bits)

    problem.blocks = lambda n: (n,)
    with refusal():
        Setting("semo", problem, 400).problem.front(400)


def test_numbers_that_compare_by_identity_are_no_noise():
    class Number:
        def __init__(self, value):
            self.value = value

        def __float__(self):
            return float(self.value)

    setting = Setting("semo", lambda x: (Number(sum(x)), Number(-sum(x))), 4)
    assert str(sv.expected_time(setting).mean) == "77/3"
