"""Upper bounds on the size of a chain, from counting what its states could be."""

import math
from collections import Counter
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from semo_verify.markov.building.plan import INTERVALS, MULTISETS, Plan
from semo_verify.model.dominance import Point, weakly_dominates
from semo_verify.model.parts.survival import Crowding, LeastVolume
from semo_verify.model.problems.benchmarks import Benchmark, oneminmax
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.problems.problem import Problem, tells_counts, values_by_counts

_MOST_LUMPS, _MOST_POINTS, _MOST_STEPS = 4096, 500, 100_000
_LONGEST_COUNT = 1000  # Digits, past which a count is not worth finding.


class Size(NamedTuple):
    """Upper bounds on the populations, and on those that lie on one cycle."""

    populations: float
    block: float = 1


def lumps_of(plan: Plan) -> int:
    n, layout = plan.setting.n, plan.layout
    if layout.by_lengths:
        return (n + 1) * (n + 2) // 2
    return layout.groups.combinations if layout.groups else 1 << n


def bound_on_size(plan: Plan) -> Size:
    setting, n, start = plan.setting, plan.setting.n, plan.start
    if plan.kind == MULTISETS:
        return _count_multisets(plan)
    if setting.problem == oneminmax and plan.goal.until == "front" and plan.lump:
        return Size(n + 1)
    if plan.kind == INTERVALS:
        return Size(_count_intervals(plan))
    if (setting.problem == oneminmax and plan.lump) or (plan.stays_on_front and n <= 16):
        return Size(2 ** (n + 1 - (len(start) if start else 0)))
    if lumps_of(plan) > _MOST_LUMPS:
        return Size(math.inf)
    groups = plan.layout.groups or Groups.consecutive([1] * n)
    populations, block = _count_antichains(setting.problem, groups, plan.layout.pruned)
    return Size(populations, block if setting.equal == "replace" else 1)


def _count_intervals(plan: Plan) -> int:
    """The members are what is not dominated in a stretch of counts around each one of the start."""
    n, start = plan.setting.n, plan.start
    if start is None:
        return (
            (n + 1)
            * (n + 2)
            // 2
            * (1 if plan.goal.sees_only_the_front else 1 + plan.layout.by_lengths)
        )
    if not isinstance(start.problem, Benchmark) or not start.is_on_front:
        return int((n + 2) ** (2 * len(start)))
    first, last, f1 = min(start.front)[0], max(start.front)[0], start.f1
    inner = math.prod((b - a) * (b - a - 1) // 2 + 1 for a, b in pairwise(f1))
    return int((f1[0] - first + 1) * inner * (last - f1[-1] + 1) + n)


@lru_cache(maxsize=64)
def _count_antichains(problem: Problem, groups: Groups, pruned: bool) -> Size:
    """Every population, reachable or not. With `pruned`, its members have one sum."""
    lumps = Counter(values_by_counts(problem, groups))
    if len(lumps) > _MOST_POINTS:
        return Size(math.inf)
    points: list[Point] = sorted(lumps)

    def is_apart(a: Point, b: Point) -> bool:
        return not weakly_dominates(b, a) and (not pruned or sum(a) == sum(b))

    later = [sum(1 << j for j, b in enumerate(points) if b > a and is_apart(a, b)) for a in points]
    known: dict[int, Size] = {0: Size(1)}

    def count(allowed: int) -> Size:
        """The sets of the allowed points: those without the first of them, and those with it."""
        if allowed not in known and len(known) < _MOST_STEPS:
            k = (allowed & -allowed).bit_length() - 1
            rest, holding, ways = (
                count(allowed ^ 1 << k),
                count(allowed & later[k]),
                lumps[points[k]],
            )
            known[allowed] = Size(rest[0] + ways * holding[0], max(rest[1], ways * holding[1]))
        return known.get(allowed, Size(math.inf))

    try:
        populations, block = count((1 << len(points)) - 1)
    except OverflowError:  # A long count has met infinity.
        return Size(math.inf)
    return Size(populations - 1, block)


def _multisets(lumps: int, size: int) -> float:
    is_short = min(lumps, size) * math.log10(lumps + size) < _LONGEST_COUNT
    return math.comb(lumps + size - 1, size) if is_short else math.inf


def _count_multisets(plan: Plan) -> Size:
    setting, groups = plan.setting, plan.layout.groups
    lumps, size = lumps_of(plan), setting.parts.start
    populations = _multisets(lumps, size)
    has_room = groups and size >= lumps and tells_counts(setting.problem, groups)
    if (
        has_room
        and isinstance(setting.parts.survival, LeastVolume)
        and setting.problem == oneminmax
    ):
        # No value is lost, so a cycle only shares the members out anew among the same values.
        return Size(populations, math.comb(size - 1, min(lumps - 1, (size - 1) // 2)))
    return Size(populations, populations)


def multiset_work(plan: Plan) -> float:
    """A rough count of steps: each state with each brood, and far more for each pool's survival."""
    parts, lumps = plan.setting.parts, lumps_of(plan)
    size, brood = parts.start, parts.mating.offspring(parts.start)
    counts = _multisets(lumps, size), _multisets(lumps, brood), _multisets(lumps, size + brood)
    states, broods, pools = (min(count, 1e100) for count in counts)
    return states * broods + _survival_work(plan, pools, size + brood)


def _survival_work(plan: Plan, pools: float, members: int) -> float:
    survival, further = plan.setting.parts.survival, plan.setting.objectives - 2
    if isinstance(survival, LeastVolume):
        return 20 * pools
    ties = survival.ties if isinstance(survival, Crowding) else None
    if ties not in (["independent"] if further else ["independent", "stable", "mirrored"]):
        return 5 * math.pow(
            min(lumps_of(plan), 100), min(members, 50)
        )  # Every order of every pool.
    return 200 * math.pow(20, min(further, 50)) * pools
