"""Whether a run can ever meet its goal."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, islice

from semo_verify.model.dominance import non_dominated
from semo_verify.model.goals import Goal, Until
from semo_verify.model.multisets import Multiset
from semo_verify.model.populations.pools import survival_of, values_of
from semo_verify.model.populations.population import Population, survivors
from semo_verify.model.problems.benchmarks import Benchmark
from semo_verify.model.problems.block_counts import Bits, Groups
from semo_verify.model.setting import Setting

_MOST_PLATEAU, _MOST_OFFSPRING = 70_000, 200_000
_MOST_BITS, _MOST_MEMBERS, _MOST_POOLS = 8, 8, 200


def can_tell(setting: Setting) -> bool:
    """Whether `is_stuck` may ever say so."""
    if not setting.size:
        return len(setting.mutation.distances(setting.n)) < setting.n
    if setting.n > _MOST_BITS or setting.parts.evaluations(1) > _MOST_MEMBERS:
        return False
    values = len(list(setting.problem.values(setting.n)))
    pools = math.comb(values + setting.parts.evaluations(1) - 1, values - 1)
    return pools <= _MOST_POOLS and setting.objectives == 2


def is_stuck(setting: Setting, until: Until, population: Population) -> bool:
    """Whether it is certain that the run never ends."""
    if setting.size:
        return _is_trapped(setting, until, population.points)
    return _is_frozen(setting, population)


@lru_cache(maxsize=1024)
def _is_trapped(setting: Setting, until: Until, points: Multiset) -> bool:
    """At a small fixed size: no sequence of offspring, whatever their values, leads to the goal."""
    goal, survival, size = Goal(setting, until), survival_of(setting), len(points)
    brood = setting.parts.mating.offspring(size)
    broods = list(combinations_with_replacement(values_of(setting), brood))
    seen = {points}
    for members in (pending := [points]):
        if goal.stops(non_dominated(members)):
            return False
        laws = (survival.law(tuple(sorted(members + offspring)), size) for offspring in broods)
        pending += (later := set().union(*laws) - seen)
        seen |= later
    return True


def _is_frozen(setting: Setting, population: Population) -> bool:
    """With an archive: the fitness values never change again."""
    problem, n = setting.problem, setting.n
    distances = setting.mutation.distances(n)
    groups = Groups.consecutive(problem.blocks(n) or [1] * n)
    parents = setting.snapshot(population).parents
    # On a user's problem, a replacement can bring a parent with other neighbours.
    is_plain = isinstance(problem, Benchmark) and setting.parts.is_local
    drifts = setting.equal == "replace" and not is_plain
    chosen, present = {parent.point for parent in parents}, set(population.points)
    pending = [parent.bits for parent in parents]
    seen = set(map(groups.counts_of, pending))
    while pending and len(seen) <= _MOST_PLATEAU:
        offspring = _offspring(pending.pop(), groups, distances)
        for bits in islice(offspring, _MOST_OFFSPRING):
            point = problem(bits)
            if point not in present and survivors(population.points, point, "keep") is not None:
                return False
            if drifts and point in chosen and (counts := groups.counts_of(bits)) not in seen:
                seen.add(counts)
                pending.append(bits)
        if next(offspring, None):
            return False
    return not pending


def _offspring(bits: Bits, groups: Groups, distances: Sequence[int]) -> Iterator[Bits]:
    """One string for each number of ones and of zeros that can flip in each group."""
    sides = ([k for k in group if bits[k] == bit] for group in groups.positions for bit in (0, 1))
    classes, n = list(filter(None, sides)), len(bits)
    for distance in distances:
        is_far = 2 * distance > n  # Then it is quicker to choose the bits that stay.
        for positions in _choices(classes, 0, n - distance if is_far else distance):
            child = [bit ^ is_far for bit in bits] if is_far else list(bits)
            for position in positions:
                child[position] ^= 1
            yield tuple(child)


def _choices(classes: list[list[int]], first: int, count: int) -> Iterator[list[int]]:
    if not count:
        yield []
    for k in range(first, len(classes) if count else 0):
        for taken in range(1, min(count, len(classes[k])) + 1):
            yield from (
                classes[k][:taken] + rest for rest in _choices(classes, k + 1, count - taken)
            )
