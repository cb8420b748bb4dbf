"""Whether a population of a fixed size can still lead to the goal.

Its values may go on changing for ever, so there are two proofs that it cannot. An invariant works
at any size. Trying every population that can follow works for any survival, while they are few.
Both allow at least all that a run can do, so neither calls a run trapped that could finish.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, cached_property, lru_cache, partial
from itertools import combinations

from semo_verify._base.errors import InputError, LimitError
from semo_verify.model.dominance import Point, non_dominated, weakly_dominates
from semo_verify.model.goals import Goal, Until
from semo_verify.model.multisets import Multiset, uniform_subsets
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.parts.survival import ByLayers
from semo_verify.model.populations.pools import pool_size, survival_of
from semo_verify.model.populations.population import Individual, Population
from semo_verify.model.populations.snapshot import member_weights
from semo_verify.model.problems.block_counts import Bits, Groups
from semo_verify.model.problems.own import OwnProblem
from semo_verify.model.setting import Setting
from semo_verify.simulation.neighbours import offspring_of

_MOST_BITS, _MOST_POOLS = 8, 50_000  # For trying every population.
_FEW_POOLS, _STEPS_FOR_FEW = 200, 2**15  # So few are tried at once, however short the run.
_LEAST_STEPS, _MOST_STEPS = 2**5, 2**21

Members = tuple[Individual, ...]


class _Effort:
    """The steps that a proof may take, of some microseconds each.

    They are counted and not timed, so that a run ends alike on every machine.
    """

    def __init__(self, steps: int) -> None:
        self._left = steps

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise LimitError("no proof was found in time")


class Traps:
    def __init__(self, setting: Setting, until: Until) -> None:
        self._setting, self._goal = setting, Goal(setting, until)
        self._size, self._survival = setting.parts.start, survival_of(setting)
        self._distances = setting.mutation.distances(setting.n)
        self._reaches_all = len(self._distances) == setting.n > 1
        self._is_trapped = lru_cache(maxsize=4096)(self._has_proof)

    @property
    def can_tell(self) -> bool:
        """Whether `is_stuck` may ever say so."""
        if not self._reaches_all or self._goal.own or self._pools <= _MOST_POOLS:
            return True
        copies = self._survival.copies_of_ends(self._setting.objectives, self._size)
        return self._goal.least_size + 2 * (copies - 1) > self._size

    def is_stuck(self, population: Callable[[], Population], steps: int) -> bool:
        """Whether about so many steps prove that the run never ends."""
        if self._pools <= _FEW_POOLS:
            steps = max(steps, _STEPS_FOR_FEW)
        if not steps:
            return False
        power_of_two = 2 ** (steps.bit_length() - 1)  # So that runs share their answers.
        steps = min(max(power_of_two, _LEAST_STEPS), _MOST_STEPS)
        members = sorted(self._representative(*x) for x in population())
        return self._is_trapped(tuple(members), steps)

    def _has_proof(self, members: Members, steps: int) -> bool:
        proofs = [self._is_confined]
        if self._pools <= _MOST_POOLS:
            proofs += [self._no_values_help] + [self._no_offspring_help] * (not self._reaches_all)
        return any(_succeeds(proof, members, steps) for proof in proofs)

    # What mutation can make.

    @cached_property
    def _pools(self) -> float:
        """The number of multisets of values that survival could see."""
        if self._setting.n > _MOST_BITS:
            return math.inf
        values = len(list(self._setting.problem.values(self._setting.n)))
        return math.comb(values + pool_size(self._setting) - 1, values - 1)

    @cached_property
    def _groups(self) -> Groups:
        problem, n = self._setting.problem, self._setting.n
        found = problem.groups(n) if n <= _MOST_BITS else None
        return found or Groups.consecutive(problem.blocks(n) or [1] * n)

    def _representative(self, bits: Bits, point: Point) -> Individual:
        """One individual for all whose offspring can have the same values."""
        if self._reaches_all:
            return Individual((), point)
        if len(self._groups.positions) < len(bits):
            bits = self._groups.example(self._groups.counts_of(bits))
        return Individual(bits, point)

    def _children(self, parent: Individual, effort: _Effort) -> set[Individual]:
        setting = self._setting
        children = {parent} if setting.mutation.probability(setting.n, 0) else set()
        for bits in offspring_of(parent.bits, self._groups, self._distances):
            effort.spend(1 + setting.n // 32)
            children.add(self._representative(bits, setting.problem(bits)))
        return children

    def _all_values(self, effort: _Effort) -> Iterator[Individual]:
        if isinstance(self._setting.problem, OwnProblem):  # It is tried on all counts of ones.
            effort.spend(self._groups.combinations)
        for point in self._setting.problem.values(self._setting.n):
            effort.spend()
            yield Individual((), point)

    # The invariant: every member is among the `possible`, and the values `held` are present.

    def _is_confined(self, members: Members, effort: _Effort) -> bool:
        """Weaken the invariant until a generation preserves it. Then ask if it allows the goal."""
        possible = set(self._all_values(effort) if self._reaches_all else members)
        held = Counter(x.point for x in members)
        children = cache(partial(self._children, effort=effort))
        while True:
            values = {x.point for x in possible}
            effort.spend(len(possible) * (1 + len(held) // 16))
            best, leading = non_dominated(values), {x for x in values if not _is_beaten(x, held)}
            staying = self._sure_to_stay(held, best, len(leading))
            parents = [] if self._reaches_all else self._parents(possible, held, best, leading)
            lower = values.difference(best)
            entering = {
                child
                for parent in parents
                for child in children(parent) - possible
                if not self._is_sure_to_leave(child.point, [parent.point, *held], lower)
            }
            if staying == held and not entering:
                return not self._allows_goal(held, best, leading, effort)
            possible, held = possible | entering, staying

    def _sure_to_stay(
        self, held: Counter[Point], best: list[Point], leading: int
    ) -> Counter[Point]:
        """Nothing dominates the `best`, and the first layer has at most `leading` values."""
        objectives = self._setting.objectives
        saturation = self._survival.saturation(objectives)
        has_room = saturation is not None and saturation * leading <= self._size
        copies = self._survival.copies_of_ends(objectives, self._size)
        return held & (
            Counter(best if has_room else ()) | Counter({best[0]: copies, best[-1]: copies})
        )

    def _is_sure_to_leave(self, point: Point, present: list[Point], lower: set[Point]) -> bool:
        """Every member lies in an earlier layer: in the first, or else above this point."""
        is_behind = _is_beaten(point, present) and all(_is_beaten(point, [x]) for x in lower)
        return is_behind and isinstance(self._survival, ByLayers)

    def _parents(
        self,
        possible: set[Individual],
        held: Counter[Point],
        best: list[Point],
        leading: set[Point],
    ) -> list[Individual]:
        selector = self._setting.selector
        if selector == uniform:
            return list(possible)
        if held.keys() >= set(best):  # Then the selector always sees just these.
            weights = member_weights(selector, self._setting.used_measure, best)
            leading = {point for point, weight in zip(best, weights, strict=True) if weight}
        return [x for x in possible if x.point in leading]

    def _allows_goal(
        self, held: Counter[Point], best: list[Point], leading: set[Point], effort: _Effort
    ) -> bool:
        goal = self._goal
        if not goal.own:  # More and better values never spoil a built-in goal.
            repeats = held.total() - len(held)
            return goal.stops(best) and goal.least_size + repeats <= self._size
        others = sorted(leading.difference(held))
        for count in range(0 if held else 1, min(len(others), self._size - held.total()) + 1):
            for more in combinations(others, count):
                effort.spend(1 + (len(held) + count) // 8)
                if goal.stops(non_dominated([*held, *more])):
                    return True
        return False

    # Every population that can follow.

    def _no_values_help(self, members: Members, effort: _Effort) -> bool:
        """Offspring may have any values here, so the members' strings do not matter."""
        values = list(self._all_values(effort))
        start = tuple(sorted(Individual((), x.point) for x in members))
        return self._never_arrives(start, lambda _: [values] * self._brood, effort)

    def _no_offspring_help(self, members: Members, effort: _Effort) -> bool:
        setting, children = self._setting, cache(partial(self._children, effort=effort))

        def options(state: Members) -> Iterator[set[Individual]]:
            points = [x.point for x in state]
            weights = member_weights(setting.selector, setting.used_measure, points)
            for law in setting.parts.mating.laws(weights):
                parents = (x for x, weight in zip(state, law, strict=True) if weight)
                yield set().union(*map(children, parents))

        return self._never_arrives(members, options, effort)

    @property
    def _brood(self) -> int:
        return self._setting.parts.mating.offspring(self._size)

    def _never_arrives(
        self,
        start: Members,
        options: Callable[[Members], Iterable[Collection[Individual]]],
        effort: _Effort,
    ) -> bool:
        """`options` gives what each offspring of a population can be."""
        seen, tried = {start}, set[Members]()
        for members in (pending := [start]):
            if self._goal.stops(non_dominated(x.point for x in members)):
                return False
            pools = {members}
            for children in options(members):
                effort.spend(len(pools) * len(children))
                pools = {tuple(sorted((*pool, child))) for pool in pools for child in children}
            later = {kept for pool in pools - tried for kept in self._survivors(pool, effort)}
            pending += sorted(later - seen)
            seen |= later
            tried |= pools
        return True

    def _survivors(self, pool: Members, effort: _Effort) -> Iterator[Members]:
        """Survival sees values alone, so any of the members with one value may stay."""
        points: Multiset = tuple(sorted(x.point for x in pool))
        effort.spend(self._survival.work(points))
        for values in self._survival.law(points, self._size):
            choices: list[Members] = [()]
            for value, count in Counter(values).items():
                holders = uniform_subsets([x for x in pool if x.point == value], count)
                choices = [chosen + more for chosen in choices for more in holders]
            effort.spend(len(choices))
            yield from (tuple(sorted(chosen)) for chosen in choices)


def _succeeds(proof: Callable[[Members, _Effort], bool], members: Members, steps: int) -> bool:
    try:
        return proof(members, _Effort(steps))
    except InputError:  # Out of steps, or a part refuses an input that the run may never meet.
        return False


def _is_beaten(point: Point, others: Iterable[Point]) -> bool:
    return any(other != point and weakly_dominates(other, point) for other in others)
