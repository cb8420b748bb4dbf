"""Volumes against sums of whole numbers that share no code with them."""

import math
from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest

import semo_verify as sv
from semo_verify.model.dominance import non_dominated
from semo_verify.model.parts import volumes
from semo_verify.model.parts.survival import LeastVolume

CANCELLING = [
    *((0, 5, 3, 2, 3, 2), (1, 4, 2, 3, 3, 2), (2, 3, 2, 3, 1, 4), (2, 3, 2, 3, 3, 2)),
    *((3, 2, 1, 4, 5, 0), (3, 2, 2, 3, 3, 2), (3, 2, 2, 3, 4, 1), (3, 2, 2, 3, 5, 0)),
    *((4, 1, 2, 3, 2, 3), (4, 1, 2, 3, 4, 1)),
]


def by_inclusion_and_exclusion(points, base):
    subsets = (some for k in range(len(points)) for some in combinations(points, k + 1))
    return -sum(
        (-1) ** len(some) * math.prod(min(values) - base for values in zip(*some, strict=True))
        for some in subsets
    )


def alone(points, base):
    whole = by_inclusion_and_exclusion(points, base)
    rests = ([x for x in points if x != point] for point in points)
    return [whole - by_inclusion_and_exclusion(rest, base) for rest in rests]


def on_a_sphere(objectives, count, radius, rng):
    ways = [[abs(rng.gauss()) for _ in range(objectives)] for _ in range(count)]
    return non_dominated(tuple(int(f / math.hypot(*way) * radius) for f in way) for way in ways)


def test_terms_that_cancel_in_doubles(command, tmp_path):
    (tmp_path / "six.txt").write_text("\n".join(" ".join(map(str, x)) for x in CANCELLING))
    (found,) = command("inspect six.txt --objectives 6 --reference=-225,-225 --json").json["sets"]
    scores = [int(member["score"]) for member in found["members"]]
    assert scores == alone(CANCELLING, -225)
    assert scores[3] == scores[5] == 23497224


@pytest.mark.parametrize("objectives", [2, 3, 4, 5, 6, 9, 32, 64])
def test_any_number_of_objectives_and_any_reference(objectives):
    rng = Random(objectives)
    near_the_doubles = [-int(2 ** (bits / objectives)) for bits in (39, 48, 52)]
    for base, radius in product([-1, Fraction(-1, 3), -(10**20), *near_the_doubles], [5, 300]):
        points = on_a_sphere(objectives, 7, radius, rng)
        assert sv.hvc(base, base)(points) == alone(points, base)
        whole = volumes.hypervolume(points, (base,) * objectives)
        assert whole == by_inclusion_and_exclusion(points, base)


@pytest.mark.parametrize("objectives", [3, 4])
def test_doubles_are_exact_up_to_their_limit(objectives, monkeypatch):
    rng, side = Random(1), int(volumes._MOST_VOLUME_IN_DOUBLES ** (1 / objectives))
    cases = [
        (on_a_sphere(objectives, count, radius, rng), (radius - side,) * objectives)
        for count, radius in product([3, 12, 40, 250], [4, 12, side - 1])
    ]

    def measured():
        return [(volumes.contributions(*case), volumes.hypervolume(*case)) for case in cases]

    in_doubles = measured()
    monkeypatch.setattr(volumes, "_MOST_VOLUME_IN_DOUBLES", 0)
    assert in_doubles == measured()


def test_sms_emoa_sees_every_tie():
    shifted = tuple(tuple(f + 224 for f in point) for point in CANCELLING)
    losses = alone(shifted, -1)
    least = {x for x, loss in zip(shifted, losses, strict=True) if loss == min(losses)}
    assert LeastVolume().losses(shifted, len(shifted) - 1) == least


def test_each_point_of_a_whole_front_has_one_cell_alone():
    front = sv.Setting("gsemo", "oneminmax", 24, objectives=8).problem.front(24)
    assert sv.hvc()(front) == [1] * 7**4
    assert volumes.hypervolume(front, (-1,) * 8) == math.comb(8, 2) ** 4


def test_many_points_are_compared_in_any_number_of_objectives():
    points = [tuple(int(k == j) for k in range(300)) for j in range(50)]
    assert non_dominated([*points, (0,) * 300]) == sorted(points)


def test_volumes_beyond_reach_are_refused(monkeypatch):
    monkeypatch.setattr(volumes, "MOST_STEPS", 100_000)
    with pytest.raises(sv.LimitError, match="12 objectives would pass the limit of 100,000 steps"):
        sv.hvc()(on_a_sphere(12, 100, 10**6, Random(1)))
    with pytest.raises(sv.LimitError, match="limit of 500 MB"):
        volumes.contributions([(k, -k, k, -k, k) for k in range(30_000)], (-(10**5),) * 5)
