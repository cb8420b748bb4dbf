"""Own problems, goals and mutation, many objectives, and fixed sizes, against whole strings."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import pytest
import sympy

import semo_verify as sv
from semo_verify import LimitError, Setting, expected_time
from semo_verify.model.names import as_problem
from semo_verify.model.problems.problem import all_strings

from .. import parts
from ..oracles import naive_moments


def figures(result):
    return result.mean, result.variance, result.stagnation, result.mean_given_success


def trap(bits):
    n, ones = len(bits), sum(bits)
    return ones + (n + 1) * (ones == 0), n - ones + (n + 1) * (ones == n)


@pytest.mark.parametrize(
    ("setting", "mean"),
    [
        (Setting("sms-emoa", "oneminmax", 2, size=3), "10/3"),
        (Setting("sms-emoa", "oneminmax", 4, size=5), 29.997360213),
        (Setting("sms-emoa", "oneminmax", 4, size=5, selector="power-law"), 17.498682337),
        (Setting("sms-emoa", "lotz", 3, size=4), 15.901030715),
        (Setting("nsga2", "oneminmax", 2, size=3), "282370951/68363568"),
        (Setting("nsga2", "oneminmax", 2, size=3, sort_ties="mirrored"), "20710499/12020190"),
        (Setting("nsga2", "oneminmax", 2, size=3, sort_ties="stable"), "oo"),
        (Setting("nsga2", "oneminmax", 3, size=4), 8.066495777),
        (Setting("gsemo", "lotz", 4, objectives=4), 58.536711328),
        (Setting("gsemo", trap, 5), 3143.983582994),
    ],
    ids=str,
)
def test_values_that_were_computed_independently(setting, mean):
    exact, rounded = expected_time(setting), expected_time(setting, exact=False)
    assert str(exact.mean) == mean or float(exact.mean) == pytest.approx(mean, abs=1e-9)
    assert list(figures(rounded)) == pytest.approx(list(map(float, figures(exact))))


@pytest.mark.parametrize("equal", ["replace", "keep"])
@pytest.mark.parametrize("algorithm", ["semo", "gsemo", "modified-gsemo"])
@pytest.mark.parametrize(
    "problem",
    [parts.pairs, parts.alternating, parts.three_ways, "4-cocz"],
    ids=lambda p: str(as_problem(p)),
)
def test_counts_lump_exactly(problem, algorithm, equal):
    setting = Setting(algorithm, problem, 4, selector="harmonic", equal=equal)
    lumped, whole = expected_time(setting), expected_time(setting, lump=False)
    assert figures(lumped) == figures(whole)
    assert lumped.states < whole.states


def test_the_rule_matters_where_counts_share_a_value():
    setting = Setting("gsemo", parts.pairs, 5)
    assert expected_time(setting).mean < 0.9 * expected_time(setting.replace(equal="keep")).mean
    for small in setting.replace(n=3), Setting("gsemo", parts.three_ways, 2):
        assert figures(expected_time(small))[:2] == naive_moments(small)


def test_positions_that_are_alike_are_found_wherever_they_are():
    assert as_problem(parts.alternating).groups(7).positions == ((0, 2, 4, 6), (1, 3, 5))
    assert as_problem(parts.own_lotz).groups(7) is None


def test_a_function_of_the_ones_reaches_as_far_as_oneminmax():
    own = parts.with_blocks(lambda n: (n,))(lambda bits: (bits.count(0), sum(bits)))
    for line, n, exact in (
        (("semo", own), 500, False),
        (("semo", own), 40, True),
        (("gsemo", parts.negated), 8, True),
    ):
        built_in = expected_time(Setting(line[0], "oneminmax", n), exact=exact).mean
        assert expected_time(Setting(*line, n), exact=exact).mean == pytest.approx(
            built_in, rel=1e-9
        )
    uneven = Setting("semo", parts.squares, 12, selector="power-law")
    assert expected_time(uneven, exact=False).mean == pytest.approx(
        float(expected_time(uneven).mean)
    )


@pytest.mark.parametrize(
    "until",
    ["share(0.6)", "interval(2)", "epsilon(1)", parts.has_two_points, lambda x: x[0][0] > 1],
)
@pytest.mark.parametrize(
    "line", [("semo", "lotz"), ("modified-gsemo", "lotz"), ("gsemo", "cocz")], ids=str
)
def test_other_goals_lump_exactly(line, until):
    setting = Setting(*line, 4, selector="power-law")
    assert figures(expected_time(setting, until=until)) == figures(
        expected_time(setting, until=until, lump=False)
    )


def test_an_early_goal_reaches_further():
    """The first flip makes a second point."""
    assert expected_time(Setting("semo", parts.squares, 60), until=parts.has_two_points).mean == 1
    time = expected_time(Setting("gsemo", "oneminmax", 20), until=parts.has_two_points)
    assert 1 / (1 - 0.95**20) < time.mean < 2


@pytest.mark.parametrize("problem", ["oneminmax", "lotz", "cocz"])
def test_an_own_mutation_is_its_chances(problem):
    def binomial(n, flips):
        return sympy.binomial(n, flips) * (n - 1) ** (n - flips)

    usual = Setting("gsemo", problem, 4)
    assert figures(expected_time(usual.replace(mutation=binomial))) == figures(expected_time(usual))
    for one_bit in "one-bit", lambda n: [0, 1]:
        assert (
            expected_time(usual.replace(mutation=one_bit)).mean
            == expected_time(usual.replace(algorithm="semo")).mean
        )
    assert expected_time(usual.replace(mutation=lambda n: [0, 0, 1])).stagnation == 1


FIXED = [
    Setting("sms-emoa", "oneminmax", 3, size=4, selector="hdc", measure="cdc"),
    Setting("sms-emoa", parts.pairs, 3, size=3, mutation="one-bit"),
    Setting("nsga2", "oneminmax", 2, size=3, selector="power-law", survival="balanced"),
    Setting("nsga2", "oneminmax", 2, size=3, survival=parts.richest_in_ones),
]


@pytest.mark.parametrize("setting", FIXED, ids=str)
def test_fixed_sizes_lump_exactly(setting):
    whole = expected_time(setting, lump=False, exact=False)
    assert list(figures(whole)) == pytest.approx(list(map(float, figures(expected_time(setting)))))


def test_a_step_of_sms_emoa_by_hand():
    setting, steps = Setting("sms-emoa", "oneminmax", 2, size=3), defaultdict(Fraction)
    start = setting.population(["00", "00", "01"])
    for parent, child in product(start, all_strings(2)):
        values = [0, 0, 1, sum(child)]
        repeated = [x for x in values if values.count(x) > 1]
        for leaving in repeated:
            rest = sorted(values)
            rest.remove(leaving)
            distance = sum(a != b for a, b in zip(parent.bits, child, strict=True))
            steps[tuple(rest)] += setting.mutation.probability(2, distance) / 3 / len(repeated)
    found = {
        after.f1: p
        for before, after, p in sv.all_steps(setting, lump=True)
        if before.f1 == start.f1
    }
    assert found == steps


def test_a_closed_class_is_reached_by_a_path():
    path = sv.stagnation_path(Setting("nsga2", "oneminmax", 2, size=3, sort_ties="stable"))
    assert set(path[-1].f1) == {0, 2}


def test_a_size_that_cannot_hold_the_front_never_finishes():
    setting = Setting("nsga2", "oneminmax", 1000, size=1000)
    assert (expected_time(setting).stagnation, sv.simulate(setting, runs=5, seed=1).stagnated) == (
        1,
        5,
    )
    assert "too small to cover the front" in str(sv.simulate(setting, runs=1, seed=1))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (Setting("femo", "lotz", 3), "number of offspring"),
        (Setting("nsga2", "lotz", 2, size=3, mating="binary-tournament"), "last survival step"),
        (Setting("nsga2", "oneminmax", 100, size=404), "smaller n or size"),
        (Setting("sms-emoa", "oneminmax", 9, size=10), "smaller n or size"),
        (Setting("gsemo", "oneminmax", 40, objectives=4), "smaller n"),
        (Setting("gsemo", parts.own_lotz, 30), "smaller n"),
    ],
    ids=str,
)
def test_what_has_no_chain_within_reach_is_refused(setting, message):
    with pytest.raises(LimitError, match=f"{message}.*simulate"):
        expected_time(setting, exact=False)


@pytest.mark.sweep
def test_the_largest_chains_at_a_fixed_size():
    for setting, exact in [
        (Setting("sms-emoa", "oneminmax", 5, size=6), True),
        (Setting("sms-emoa", "oneminmax", 8, size=9), False),
        (Setting("nsga2", "oneminmax", 3, size=6), True),
        (Setting("nsga2", "oneminmax", 3, size=6, mating="independent"), True),
    ]:
        mean = sv.simulate(setting, runs=200_000, seed=1).mean
        assert float(expected_time(setting, exact=exact).mean) == pytest.approx(mean, rel=0.01)


def test_steps_go_on_where_a_covered_front_can_be_lost():
    steps = sv.all_steps(Setting("nsga2", "oneminmax", 2, size=3), lump=True)
    assert any(before.covers_front and not after.covers_front for before, after, _ in steps)
