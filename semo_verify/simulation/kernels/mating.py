"""Mating at a fixed size, as in `model/parts/mating.py`.

A rule sees the survivors when their values have changed, weighs them once parent selection has
found their chances, and in each generation fills `parents` with slots.
"""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, Words, part, unsigned
from semo_verify.simulation.kernels.chance import coin, one_of, search, uniform
from semo_verify.simulation.kernels.pool import Pool, shuffle, sort_by
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.sorted_values import accumulate, pass_candidates


@part
class AnyMember(NamedTuple):
    """Each member once if the mating `is_fair`, and otherwise uniform ones."""

    is_fair: bool

    def see_survivors(self, pool: Pool, members: Members, run: Run) -> None:
        pass

    def weigh(self, members: Members, run: Run) -> None:
        pass

    def mate(self, pool: Pool, run: Run, size: int, parents: Ints, rng: Words) -> None:
        for k in range(len(parents)):
            member = k if self.is_fair else one_of(rng, size)
            parents[unsigned(k)] = pool.slots[unsigned(member)]


@part
class BySelector(NamedTuple):
    """A non-dominated value by the selector, then any member that has it."""

    cumulative: Floats

    def see_survivors(self, pool: Pool, members: Members, run: Run) -> None:
        pass_candidates(pool.distinct, members, run)

    def weigh(self, members: Members, run: Run) -> None:
        accumulate(members.chances, run.size, self.cumulative)

    def mate(self, pool: Pool, run: Run, size: int, parents: Ints, rng: Words) -> None:
        sort_by(pool, pool.row, run.held, 0, size, False)
        for k in range(len(parents)):
            value = uniform(rng) * self.cumulative[run.size - 1]
            row = pool.distinct.candidates[search(self.cumulative, run.size, value)]
            count = pool.counts[pool.distinct.tags[row]]
            parents[k] = pool.sorted[pool.starts[row] - 1 - one_of(rng, count)]


@part
class Tournaments(NamedTuple):
    """Between uniform members, or between those that two shuffles have `paired`."""

    paired: bool
    entrants: Ints

    def see_survivors(self, pool: Pool, members: Members, run: Run) -> None:
        pass

    def weigh(self, members: Members, run: Run) -> None:
        pass

    def mate(self, pool: Pool, run: Run, size: int, parents: Ints, rng: Words) -> None:
        entrants = self.entrants
        for k in range(2 * size):
            entrants[k] = pool.slots[k - size * (k >= size) if self.paired else one_of(rng, size)]
        for half in range(2 * self.paired):
            shuffle(entrants, half * size, half * size + size, size, rng)
        for k in range(size):
            a, b = entrants[2 * k], entrants[2 * k + 1]
            first, second = (-pool.depth[a], pool.distance[a]), (-pool.depth[b], pool.distance[b])
            parents[k] = a if first > second or (first == second and coin(rng)) else b


Mating = AnyMember | BySelector | Tournaments
