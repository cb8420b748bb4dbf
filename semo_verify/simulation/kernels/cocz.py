"""COCZ by the ones in each half; with an empty first half, this is OneMinMax.

Let a member on the front be d steps from the nearest missing point. Every string fewer than d flips
away is weakly dominated by one of the members in between. So an event is a parent with at least d
flips.
"""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, Words, part, step, unsigned
from semo_verify.simulation.kernels.chance import random_ones, search, uniform
from semo_verify.simulation.kernels.population import NEW, Members, Run, admit, measure_distances


@part
class Cocz(NamedTuple):
    """`at_least[d]` is the chance of d or more flips; it ends with a zero."""

    first: int
    second: int
    at_least: Floats
    left: Ints
    right: Ints
    cumulative: Floats

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        _offer(self, members, run, random_ones(rng, self.first), random_ones(rng, self.second))

    def prepare(self, members: Members, run: Run) -> float:
        measure_distances(members, run, len(self.at_least) - 1, self.left, self.right)
        total = 0.0
        for k in range(run.candidates):
            total += members.chances[k] * self.at_least[_distance(self, members.candidate_f1[k])]
            self.cumulative[k] = total
        return total

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        parent = search(self.cumulative, run.candidates, uniform(rng) * run.rate)
        f1, f2 = members.candidate_f1[parent], members.candidate_f2[parent]
        flips = _distance(self, f1)
        value = uniform(rng) * self.at_least[flips]
        while self.at_least[flips + 1] > value:
            flips += 1
        first = (f1 + f2 - self.second) // 2
        second = f1 - first
        # The bits not yet flipped: ones and zeros of the first half, ones of the second, and all.
        ones, zeros, later_ones, left = (
            first,
            self.first - first,
            second,
            self.first + self.second,
        )
        for _ in range(flips):
            bit = uniform(rng) * left
            left -= 1
            if bit < ones:
                ones, first = ones - 1, first - 1
            elif bit < ones + zeros:
                zeros, first = zeros - 1, first + 1
            elif bit < ones + zeros + later_ones:
                later_ones, second = later_ones - 1, second - 1
            else:
                second += 1
        return _offer(self, members, run, first, second)


@step
def _offer(engine: Cocz, members: Members, run: Run, first: int, second: int) -> bool:
    return admit(members, run, first + second, first + engine.second - second) == NEW


@step
def _distance(engine: Cocz, f1: int) -> int:
    return int(min(engine.left[unsigned(f1)], engine.right[unsigned(f1)]))
