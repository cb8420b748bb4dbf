"""`bound` on problems of block counts."""

import math
from dataclasses import replace

import pytest
import sympy

from semo_verify import (
    InputError,
    Setting,
    bound,
    count_problem,
    expected_time,
    ojzj,
    simulate,
    standard_bit,
)
from semo_verify.model.names import as_problem
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.terms import ZERO
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.runs.counts import walls
from semo_verify.proofs.runs.counts.analysis import Survey, analysed, with_an_archive
from semo_verify.proofs.runs.counts.covering import checked
from semo_verify.proofs.runs.counts.results import proved_bound
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.subject import counting_subject
from semo_verify.simulation.reach import digests
from tests.proofs import count_problems as problems
from tests.proofs.random_counts import compared, exact_times

n, k = sympy.symbols("n k")
slow = pytest.mark.slow


def is_true(found, problem, algorithm="gsemo", last=7, **parts):
    times = dict(exact_times(algorithm, problem, found, last, **parts))
    return times and all(time <= found.upper.subs(n, size) for size, time in times.items())


def test_cocz_is_bounded_for_even_n(command):
    found = command("bound --algorithm gsemo --problem cocz --json").json
    assert (found["order"], found["assumes"]) == ("n**2*log(n)", [])
    assert found["theorem"].startswith("For all even n >= 2, the expected number")
    assert (found["sizes"], found["conditions"]) == ("even n >= 2", ["n >= 2", "Eq(Mod(n, 2), 0)"])
    assert all(row["time"] <= row["upper"] < 25 * row["time"] for row in found["times"])
    assert sympy.sympify(found["upper"]).free_symbols == {n}


@slow
def test_the_bound_for_every_gap_is_true_of_each():
    found = bound("gsemo", "ojzj", gap="k")
    for size, gap in (4, 2), (6, 3), (7, 2), (8, 3), (8, 4):
        time = expected_time(Setting("gsemo", ojzj(gap), size), exact=False).mean
        assert time <= found.upper.subs({n: size, k: gap}) < 25 * time
    leading = found.upper.subs(k, 3) / (sympy.E * n**4)
    assert abs(leading.subs(n, 10**6) - 2) < 0.01


@slow
@pytest.mark.parametrize(
    ("name", "order"),
    [
        *((name, "n**2*log(n)") for name in ("weighted", "squares", "parabola", "hole")),
        *((name, "n**2*log(n)") for name in ("shared", "corner", "diagonal")),
        *((name, "n**3") for name in ("comb", "shared_jump")),
        *((name, "n**4") for name in ("lopsided", "plateau", "stairs")),
    ],
)
def test_the_order_is_right_and_the_bound_within_25_times(name, order):
    problem = getattr(problems, name)
    found = bound("gsemo", problem)
    assert str(found.order) == order
    assert is_true(found, problem, last=6)
    size = 39 if name == "stairs" else 40
    assert (
        found.upper.subs(n, size)
        < 25 * simulate(Setting("gsemo", problem, size), runs=50, seed=1).mean
    )


@slow
@pytest.mark.parametrize(
    "name",
    [
        "two_shared",
        "growing_gap",
        "growing_hole",
        "trap",
        "middle",
        "three_aims",
        "three_of_two",
        "products",
    ],
)
def test_harder_problems_get_a_true_bound(name):
    problem = getattr(problems, name)
    found = bound("gsemo", problem)
    assert is_true(found, problem, last=max(6, found.from_n))


@slow
@pytest.mark.parametrize("problem", ["4-oneminmax", "4-cocz"])
def test_four_objectives(problem):
    found = bound("gsemo", problem[2:], objectives=4)
    assert found.order == n**4 * sympy.log(n)
    assert is_true(found, problem, last=4)


@slow
@pytest.mark.parametrize(
    "mutation", [standard_bit("2/n"), standard_bit(0.5), standard_bit(resample=True)]
)
def test_other_rates(mutation):
    assert is_true(bound("gsemo", "ojzj", mutation=mutation), "ojzj", mutation=mutation)


def test_semo_has_a_bound_where_one_flip_suffices():
    assert is_true(bound("semo", problems.squares), problems.squares, "semo")


def test_semo_stagnates_beside_a_gap(command):
    done = command("bound --algorithm semo --problem ojzj --gap 3 --json")
    assert (done.status, done.json["upper"], done.json["stagnates"]) == (1, None, "always")
    assert done.json["sizes"] == "n >= 6"
    assert done.json["stagnating"]["n"] == 6
    assert expected_time(Setting("semo", ojzj(3), 9), exact=False).mean == math.inf


def test_no_plan_is_proved_without_one_of_its_moves():
    survey = Survey(counting_subject("gsemo", as_problem(problems.weighted), False))
    plan, sizes = next(survey.plans()), (N >= 10,)
    assert checked(plan, sizes)
    for move in plan.moves:
        with pytest.raises(NoProof):
            checked(replace(plan, moves=(move,)), sizes)


def test_a_false_wall_is_not_proved():
    subject = replace(counting_subject("semo", ojzj(2), False), from_n=8)
    true, leaking = (walls.Wall(((ZERO, N - d),), (N,)) for d in (2, 3))
    assert not walls.stagnation(Reading(subject, show), [true], is_certain=False).is_certain
    for wall, is_certain in (leaking, False), (true, True):
        with pytest.raises(NoProof):
            walls.stagnation(Reading(subject, show), [wall], is_certain=is_certain)


def test_a_condition_that_was_not_derived_is_listed():
    def supposing(reading, chains):
        runs, guarantees = with_an_archive(reading, chains)
        return runs._replace(conditions=(*runs.conditions, N <= 50)), guarantees

    survey = Survey(counting_subject("semo", as_problem(problems.weighted), False))
    found = proved_bound(analysed(survey, supposing), [])
    assert found.as_dict()["assumes"] == ["n <= 50"]
    assert "if n <= 50, then" in found.as_dict()["theorem"]


@pytest.mark.parametrize(
    ("problem", "parts", "reason"),
    [
        ("cocz", {"selector": "hdc"}, "only uniform selection"),
        (lambda bits: (sum(bits), 1), {}, "which is no count_problem"),
        (count_problem(lambda n, x: (math.sqrt(x), -x)), {}, "it needs a float"),
        (count_problem(lambda n, x: (1 / (x - 3), -x)), {}, "fails for n = 40 and the counts [3]"),
        ("4-ojzj", {"selector": "hdc"}, "only uniform selection"),
    ],
)
def test_without_a_bound_there_is_a_reason(problem, parts, reason):
    assert reason in bound("gsemo", problem, **parts).reason


@pytest.mark.parametrize(
    ("problem", "gap", "message"),
    [("cocz", 2, "belongs to ojzj"), ("ojzj", "m", "whole number or k"), ("ojzj", 0, "the gap")],
)
def test_a_bad_gap_is_refused(problem, gap, message):
    with pytest.raises(InputError, match=message):
        bound("gsemo", problem, gap=gap)


def test_a_count_problem_is_a_problem_like_any_other():
    own = problems.in_blocks(lambda n: (n // 2, n // 2))(lambda n, a, b: (a + b, a + n // 2 - b))
    times = (expected_time(Setting("gsemo", problem, 4)).mean for problem in (own, "cocz"))
    assert len(set(times)) == 1


@slow
def test_workers_take_a_count_problem():
    setting = Setting("gsemo", problems.shared, 10)
    assert len({simulate(setting, runs=200, seed=1, jobs=jobs).mean for jobs in (1, 2)}) == 1


def test_a_fingerprint_sees_the_constants_and_the_blocks():
    def made(weight, share):
        problem = count_problem(lambda n, a, b: (weight * a, b))
        problem.blocks = lambda n: (n // share, n - n // share)
        return digests([problem])

    assert made(1, 2) == made(1, 2)
    assert len({made(1, 2), made(2, 2), made(1, 3)}) == 3


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        (lambda n: (n,), "must take n and 1 count"),
        (lambda n: (n, n), "add up to 4"),
        ((2, 2), "must be a function of n"),
    ],
)
def test_bad_blocks_are_named(blocks, message):
    problem = problems.in_blocks(blocks)(lambda n, a, b: (a, b))
    with pytest.raises(InputError, match=message):
        expected_time(Setting("gsemo", problem, 4))


@pytest.mark.parametrize(
    "seed", [*range(3), 7, *(pytest.param(s, marks=slow) for s in range(8, 40))]
)
def test_no_bound_of_a_random_problem_lies_below_an_exact_time(seed):
    outcome, _ = compared(seed)
    assert outcome != "gsemo: nothing"


def with_blocks(fitness, blocks):
    problem = count_problem(fitness)
    problem.blocks = blocks
    return problem


def up_to_a_thousand(n):
    if n > 1000:
        raise ValueError("too large")
    return (n,)


def test_no_theorem_covers_an_n_at_which_the_blocks_raise():
    found = bound("semo", with_blocks(lambda n, a: (a, n - a), up_to_a_thousand))
    assert (found.upper, found.stagnates) == (None, None)


def test_blocks_that_are_whole_only_for_even_n_give_a_theorem_about_those():
    problem = with_blocks(lambda n, a, b: (a + b, a + n / 2 - b), lambda n: (n / 2, n / 2))
    found = bound("gsemo", problem)
    assert (found.sizes, is_true(found, problem, last=4)) == ("even n >= 2", True)


@slow
def test_a_block_may_be_empty():
    problem = with_blocks(lambda n, a, b: (a, n - a), lambda n: (n, 0))
    assert is_true(bound("gsemo", problem), problem, last=4)
