"""A generation at a fixed size. A state is the multiset of its members' lumps.

Mating and survival treat the members alike, so their order does not matter. Survival sees values
alone, so among the members with one value, a uniform subset stays.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, reduce
from itertools import combinations_with_replacement

from semo_verify.markov.building.chain import Row, State, Step, Stepper
from semo_verify.markov.building.lumping import Space
from semo_verify.model.dominance import Point, non_dominated
from semo_verify.model.multisets import SURE, Law, Multiset, joined, then, uniform_subsets
from semo_verify.model.parts.survival import Survival
from semo_verify.model.populations.population import Crowd, Population
from semo_verify.model.populations.snapshot import member_weights
from semo_verify.model.setting import Setting

Weights = tuple[tuple[int, int], ...]


class CrowdStepper(Stepper):
    def __init__(self, space: Space) -> None:
        super().__init__(space)
        self.is_acyclic = False
        survival = self.setting.parts.survival
        assert isinstance(survival, Survival)
        self._law = cache(survival.law)
        self._survivors = cache(self._survivors_of)
        self._broods = lru_cache(maxsize=4096)(self._broods_of)

    def state_of(self, population: Population) -> State:
        return tuple(sorted(super().state_of(population)))

    def initial(self) -> Iterator[tuple[State, Fraction]]:
        chances, size = dict(self.space.initial()), self.setting.parts.start
        for state in combinations_with_replacement(chances, size):
            orders = math.factorial(size) // math.prod(map(math.factorial, Counter(state).values()))
            yield state, math.prod(map(chances.__getitem__, state), start=Fraction(orders))

    def points(self, state: State) -> tuple[Point, ...]:
        return tuple(non_dominated(super().points(state)))

    def population(self, state: State) -> Population:
        members = sorted(map(self.space.individual, state), key=lambda x: x.point)
        return Crowd(self.setting.problem, self.space.n, tuple(members))

    def under(self, setting: Setting) -> Step:
        def step(state: State, points: tuple[Point, ...]) -> Row:
            values = [self.space.point(lump) for lump in state]
            weights = member_weights(setting.selector, setting.used_measure, values)
            laws = [self._offspring(state, law) for law in setting.parts.mating.laws(weights)]
            return self._row(state, self._broods(tuple(laws)))

        return step

    def _offspring(self, state: State, parents: Sequence[int]) -> Weights:
        weights: dict[int, int] = defaultdict(int)
        for parent, weight in zip(state, parents, strict=True):
            for children in self.space.row(parent).values() if weight else ():
                for lump, chance in children:
                    weights[lump] += weight * chance
        return tuple(sorted(weights.items()))

    def _broods_of(self, laws: tuple[Weights, ...]) -> dict[State, int]:
        """The weight of each multiset of independent offspring."""
        if not laws:
            return {(): 1}
        broods: dict[State, int] = defaultdict(int)
        for brood, weight in self._broods(laws[:-1]).items():
            for lump, chance in laws[-1]:
                broods[tuple(sorted((*brood, lump)))] += weight * chance
        return broods

    def _row(self, state: State, broods: dict[State, int]) -> Row:
        rows = [self._survivors(tuple(sorted(state + brood))) for brood in broods]
        common = math.lcm(*{total for _, total in rows})
        moves: dict[State, int] = defaultdict(int)
        for weight, (survivors, total) in zip(broods.values(), rows, strict=True):
            weight *= common // total
            for other, chance in survivors.items():
                moves[other] += weight * chance
        divisor, whole = math.gcd(*moves.values()), sum(moves.values())
        moves.pop(state, None)
        return {other: weight // divisor for other, weight in moves.items()}, whole // divisor

    def _survivors_of(self, pool: State) -> Row:
        lumps: dict[Point, list[int]] = defaultdict(list)
        for lump in pool:
            lumps[self.space.point(lump)].append(lump)

        def holders(values: Multiset) -> Law[Multiset]:
            if self.space.tells_lump:
                return {tuple(sorted(lumps[value][0] for value in values)): SURE}
            subsets = (uniform_subsets(lumps[x], count) for x, count in Counter(values).items())
            return reduce(joined, subsets)

        values = tuple(sorted(map(self.space.point, pool)))
        law = then(self._law(values, self.setting.parts.start), holders)
        total = math.lcm(*(chance.denominator for chance in law.values()))
        return {state: total // p.denominator * p.numerator for state, p in law.items()}, total
