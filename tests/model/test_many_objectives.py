from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest

import semo_verify as sv
from semo_verify import InputError, LimitError, PartError, Setting
from semo_verify.model.dominance import layers, non_dominated
from semo_verify.model.names import as_problem
from semo_verify.model.parts import volumes
from semo_verify.model.problems.problem import all_strings

from .. import parts


def dominates(a, b):
    return a != b and all(x >= y for x, y in zip(a, b, strict=True))


def random_points(seed, objectives, count, top=5):
    rng = Random(seed)
    return [tuple(rng.choices(range(top), k=objectives)) for _ in range(count)]


@pytest.mark.parametrize(("objectives", "count"), [(2, 30), (3, 20), (4, 120)])
def test_layers_follow_the_definition(objectives, count):
    points = random_points(1, objectives, count)
    rest = set(points)
    for layer in layers(points):
        best = {a for a in rest if not any(dominates(b, a) for b in rest)}
        assert {points[i] for i in layer} == best
        assert non_dominated(rest) == sorted(best)
        rest -= best
    assert not rest


@pytest.mark.parametrize("objectives", [3, 4, 5])
def test_contributions_are_counted_cells_at_any_scale(objectives):
    points = non_dominated(random_points(objectives, objectives, 25, top=4))
    cells = [set(product(*(range(f + 1) for f in point))) for point in points]
    alone = [len(own.difference(*(c for c in cells if c is not own))) for own in cells]
    assert sv.hvc()(points) == alone
    assert volumes.hypervolume(points, (-1,) * objectives) == len(set().union(*cells))
    for scale in Fraction(1, 3), 10**9 + 7:
        scaled = [tuple(f * scale for f in point) for point in points]
        assert sv.hvc(*[-scale] * objectives)(scaled) == [a * scale**objectives for a in alone]


def test_the_block_versions_by_example():
    bits = (1, 1, 0, 1, 1, 0, 0, 0)
    values = {name: as_problem(name, 4)(bits) for name in ("oneminmax", "lotz", "cocz", "ojzj")}
    assert values == {
        "oneminmax": (3, 1, 1, 3),
        "lotz": (2, 0, 1, 3),
        "cocz": (4, 4, 3, 5),
        "ojzj": (1, 3, 3, 1),
    }
    assert as_problem("lotz", 2) is sv.lotz


@pytest.mark.parametrize("name", ["4-oneminmax", "4-lotz", "4-cocz", "4-ojzj(2)", "8-lotz"])
def test_fronts_and_values_are_those_of_all_strings(name):
    problem = as_problem(name)
    values = set(map(problem, all_strings(8)))
    assert (str(problem), sorted(problem.values(8))) == (name, sorted(values))
    assert problem.front(8) == non_dominated(values) == list(map(problem, problem.pareto_set(8)))


@pytest.mark.parametrize(("problem", "n"), [("lotz", 5), ("4-cocz", 4), (parts.three_ways, 5)])
def test_the_largest_antichain_is_largest(problem, n):
    def is_antichain(points):
        return not any(dominates(a, b) for a, b in product(points, repeat=2))

    found, values = sv.largest_antichain(problem, n), set(as_problem(problem).values(n))
    assert is_antichain(found)
    assert set(found) <= values
    assert not any(map(is_antichain, combinations(values, len(found) + 1)))


def test_a_population_can_be_larger_than_the_front():
    assert len(as_problem("4-ojzj").front(8)) == 9
    assert len(sv.largest_antichain("ojzj", 8, objectives=4)) == 12
    with pytest.raises(LimitError, match="smaller n"):
        sv.largest_antichain("lotz", 10_000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objectives": 3}, "cannot have 3"),
        ({"objectives": 6}, "multiple of 3"),
        ({"objectives": 4, "measure": "cdc"}, "order of ties"),
        ({"objectives": 4, "measure": "hvc(-1,-2)"}, "does not fit 4"),
        ({"measure": "hvc(-1,-1,-1)"}, "does not fit 2"),
        ({"objectives": 4, "problem": parts.own_lotz}, "its own number"),
        ({"objectives": 8, "problem": "ojzj"}, "in each of the 4 blocks"),
    ],
)
def test_what_does_not_fit_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Setting("gsemo", n=8, **{"problem": "lotz"} | arguments)


@pytest.mark.parametrize("n", [5, 14, 200])
@pytest.mark.parametrize("engine", [sv.expected_time, lambda s: sv.simulate(s, runs=1, seed=1)])
def test_false_blocks_are_named_with_two_strings(n, engine):
    lying = parts.with_blocks(lambda n: (n,))(lambda bits: (sum(bits) + bits[0], -sum(bits)))
    with pytest.raises(PartError, match=r"is false: [01]+ and [01]+ have as many ones"):
        engine(Setting("gsemo", lying, n))


def test_blocks_that_are_false_only_at_the_size_asked_for():
    lying = parts.with_blocks(lambda n: (n,))(lambda bits: (sum(bits[:50]), bits.count(0)))
    with pytest.raises(PartError, match=r"blocks\(60\) is false"):
        Setting("gsemo", lying, 60).problem.front(60)
    with pytest.raises(PartError, match="add up to 4"):
        as_problem(parts.with_blocks(lambda n: (n, 1))(lambda bits: (0, 0))).front(4)


def test_a_front_comes_from_the_counts_at_any_n():
    assert as_problem(parts.squares).front(900) == [
        (Fraction(k * k, 3), 900 - k) for k in range(901)
    ]


@pytest.mark.parametrize(
    ("chances", "message"),
    [
        (lambda n: [1], "never flips"),
        (lambda n: [0, 1, -1], "gave 2 flips the chance -1"),
        (lambda n: {n + 1: 1}, "gave 5 flips"),
        (lambda n: 0.5, "a list or a dict"),
    ],
)
def test_a_broken_mutation_is_named(chances, message):
    with pytest.raises(PartError, match=message):
        Setting("gsemo", "lotz", 4, mutation=chances)


@pytest.mark.parametrize(
    ("until", "points", "stops"),
    [
        ("share(1/2)", [0, 1, 2], False),
        ("share(1/2)", [0, 1, 2, 5], True),
        ("interval(2)", [0, 2, 4, 6], True),
        ("interval(2)", [0, 2, 5, 6], False),
        ("interval(n)", [1, 6], False),
        ("epsilon(1)", [1, 4, 5], True),
        ("epsilon(1)", [1, 5], False),
    ],
)
def test_the_ready_made_goals(until, points, stops):
    start = sv.Population.on_front("oneminmax", 6, points)
    time = sv.expected_time(Setting("semo", "oneminmax", 6), start=start, until=until)
    assert (time.mean == 0) == stops


@pytest.mark.parametrize(
    ("until", "message"),
    [("share(2)", "at most 1"), ("soon", "unknown goal"), (lambda points: None, "return a bool")],
)
def test_a_broken_goal_is_named(until, message):
    with pytest.raises(InputError, match=message):
        sv.expected_time(Setting("semo", "oneminmax", 3), until=until)


@pytest.mark.parametrize("n", [6, 20])
def test_a_front_that_is_off_by_rounding_is_named(n):
    def tenths(bits):
        return sum(bits) * 0.1, bits.count(0)

    tenths.front = lambda n: [(ones / 10, n - ones) for ones in range(n + 1)]
    with pytest.raises(PartError, match=r"is not the Pareto front of tenths: .*\("):
        sv.simulate(Setting("gsemo", tenths, n), runs=1, seed=1)
