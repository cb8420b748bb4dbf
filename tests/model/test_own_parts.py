import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import semo_verify as sv
from semo_verify import InputError, PartError, Population, Setting, Snapshot

from .. import parts

POPULATION = Population.on_front("lotz", 4, [0, 1, 3])
ENGINES = [
    sv.expected_time,
    lambda s: sv.simulate(s, runs=5, seed=1),
    lambda s: sv.simulate(s, runs=5, seed=1, engine="reference"),
]


@pytest.mark.parametrize(
    ("kind", "part", "message"),
    [
        ("measure", lambda points: 1 / 0, "raised ZeroDivisionError"),
        ("measure", lambda points: [1] * (len(points) + 1), "it must return . number"),
        ("measure", lambda points: None, "returned None"),
        ("measure", lambda points: [math.nan] * len(points), "NaN"),
        ("measure", lambda points: ["1"] * len(points), "no real number"),
        ("measure", lambda points: [random.random() for _ in points], "same answer every time"),
        ("selector", lambda scores: [-1] * len(scores), "negative weight -1"),
        ("selector", lambda scores: [0.0] * len(scores), "all zero"),
        ("selector", lambda scores: [math.inf] * len(scores), "infinite weight"),
        ("selector", lambda scores: np.full(len(scores), np.nan), "NaN"),
        ("problem", lambda bits: (1,), "it must return 2 or more numbers"),
        ("problem", lambda bits: (1, 2, *[3] * bits[0]), "must return 2 numbers, as it does for 0"),
    ],
)
@pytest.mark.parametrize("engine", ENGINES, ids=["exact", "compiled", "reference"])
def test_a_broken_part_is_named_with_its_input(kind, part, message, engine):
    part.__name__ = "mine"
    arguments = {"problem": "lotz", "selector": "power-law", kind: part}
    with pytest.raises(PartError, match=message) as error:
        engine(Setting("semo", n=3, **arguments))
    assert str(error.value).startswith(f"the {kind} mine ")
    assert "for the input [" in str(error.value)


def test_floats_count_at_their_exact_value():
    weights = [0.1, 0.2, 0.3]
    snapshot = Snapshot(POPULATION, "cdc", lambda scores: weights)
    assert (
        snapshot.probabilities[0] == Fraction(0.1) / sum(map(Fraction, weights)) != Fraction(1, 6)
    )


def test_any_kind_of_real_number_will_do():
    scores = Snapshot(
        POPULATION, lambda p: (np.int64(2), sympy.Rational(1, 3), Decimal("0.1"))
    ).scores
    assert scores == (2, Fraction(1, 3), Fraction(1, 10))
    assert Snapshot(POPULATION, lambda p: [sympy.oo, np.float32(0.5), True]).scores == (
        math.inf,
        0.5,
        1,
    )


def test_huge_and_tiny_weights_are_normalised():
    for weight in 10**400, Fraction(1, 10**400), 1e-320:
        setting = Setting("semo", "lotz", 4, selector=lambda scores, w=weight: [w] * len(scores))
        assert sv.simulate(setting, runs=20, seed=1).failures == 0


def test_scores_that_differ_by_rounding_draw_a_warning():
    with pytest.warns(sv.RoundingWarning, match="0.3 and 0.30000000000000004"):
        assert Snapshot(POPULATION, lambda points: [0.3, 0.1 + 0.2, 1.0], "hdc").p_good == 1


def test_a_part_may_change_its_input():
    def careless(points):
        points.reverse()
        return [1] * len(points)

    assert (
        sv.expected_time(Setting("semo", "oneminmax", 3, selector="hdc", measure=careless)).mean
        == 13
    )


def test_the_compiled_engine_calls_a_part_only_after_a_change():
    seen = []
    setting = Setting(
        "gsemo", "oneminmax", 30, selector=lambda s: seen.append(len(s)) or [1] * len(s)
    )
    assert sv.simulate(setting, runs=1, seed=1).mean > 1000
    assert seen[::2] == seen[1::2] == list(range(1, 31))


def test_parts_are_loaded_from_files_and_modules(tmp_path):
    (tmp_path / "my.py").write_text(
        "from dataclasses import dataclass\n@dataclass\nclass A:\n    x: 'int'\nf = list"
    )
    assert Snapshot(POPULATION, "hvc", f"{tmp_path / 'my.py'}:f").probabilities[0] == Fraction(1, 7)
    assert Snapshot(POPULATION, "tests.parts:left_gap").scores == (1, 1, 2)
    for address, message in [
        ("absent.py:f", "no file 'absent.py'"),
        (f"{tmp_path / 'my.py'}:g", "has no 'g'; it has .*A, f"),
        ("no.such.module:f", "ModuleNotFoundError"),
        ("math:pi", "must be a name or a function"),
    ]:
        with pytest.raises(InputError, match=message):
            Snapshot(POPULATION, address)


def test_a_large_own_problem_needs_its_front():
    def problem(bits):
        return parts.own_lotz(bits)

    with pytest.raises(sv.LimitError, match="attribute `front`"):
        sv.simulate(Setting("semo", problem, 24), runs=1, seed=1)
    problem.front = lambda n: [(i, n - i) for i in range(n + 1)]
    assert sv.simulate(Setting("semo", problem, 24, selector="hdc"), runs=2, seed=1).failures == 0
    problem.front = lambda n: [(0, n)]
    with pytest.raises(PartError, match="is not the Pareto front"):
        sv.simulate(Setting("semo", problem, 5), runs=1, seed=1)


def _asking_for(kind, part):
    if kind == "quantity":
        return sv.trajectory(
            Setting("semo", "lotz", 2), part, at=[1], runs=2, seed=1, engine="reference"
        )
    if kind == "goal":
        return sv.expected_time(Setting("semo", "lotz", 2), until=part)
    return sv.expected_time(Setting("gsemo", "lotz", 2, mutation=part))


@pytest.mark.parametrize(
    ("kind", "part", "message"),
    [
        ("quantity", lambda points: float("nan"), "returned nan .* must return a finite number"),
        ("quantity", lambda points: np.float64("nan"), "must return a finite number"),
        ("quantity", lambda points: -math.inf, "must return a finite number"),
        ("quantity", lambda points: 10**400, "must return a finite number"),
        ("quantity", lambda points: 1e300, "scale it down"),
        ("quantity", lambda points: np.complex128(1j), "no real number"),
        ("quantity", lambda points: np.ones((2, 2)), "no real number"),
        ("quantity", lambda points: random.random(), "same answer"),
        ("goal", lambda points: float("nan"), "must return a bool"),
        ("goal", lambda points: np.ones((2, 2), bool), "must return a bool"),
        ("goal", lambda points: object(), "must return a bool"),
        ("mutation", lambda n: [1, float("nan")], "finite chances"),
        ("mutation", lambda n, flips: float("nan"), "finite chances"),
        ("mutation", lambda n: np.ones((2, 2)), "no real number"),
        ("mutation", lambda n: [1, random.random()], "same answer"),
    ],
)
def test_a_bad_answer_is_not_taken_for_a_changing_one(kind, part, message):
    with pytest.raises(sv.InputError, match=message):
        _asking_for(kind, part)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_a_stated_front_must_be_finite(value):
    def problem(bits):
        return sum(bits), -sum(bits)

    problem.front = lambda n: [(value, 0)]
    with pytest.raises(sv.InputError, match="must be a finite number"):
        sv.simulate(Setting("semo", problem, 20), runs=1, seed=1, engine="reference")
