"""COCZ by the ones in each half; with an empty first half, this is OneMinMax.

Let a member on the front be d steps from the nearest missing point. Every string fewer than d flips
away is weakly dominated by one of the members in between. So an event is a parent with at least d
flips.
"""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify.simulation.kernels.chance import random_ones, search, uniform
from semo_verify.simulation.kernels.population import NEW, Members, Run, admit, measure_distances


class Halves(NamedTuple):
    """`at_least[d]` is the chance of d or more flips; it ends with a zero."""

    first: int
    second: int
    at_least: Floats
    left: Ints
    right: Ints
    cumulative: Floats


@step
def _offer(halves: Halves, members: Members, run: Run, first: int, second: int) -> bool:
    return admit(members, run, first + second, first + halves.second - second) == NEW


@step
def begin(halves: Halves, members: Members, run: Run, rng: Words) -> None:
    _offer(halves, members, run, random_ones(rng, halves.first), random_ones(rng, halves.second))


@step
def _distance(halves: Halves, f1: int) -> int:
    return int(min(halves.left[unsigned(f1)], halves.right[unsigned(f1)]))


@step
def prepare(halves: Halves, members: Members, run: Run) -> float:
    measure_distances(members, run, len(halves.at_least) - 1, halves.left, halves.right)
    total = 0.0
    for k in range(run.pool):
        total += members.chances[k] * halves.at_least[_distance(halves, members.pool_f1[k])]
        halves.cumulative[k] = total
    return total


@step
def attempt(halves: Halves, members: Members, run: Run, rng: Words) -> bool:
    parent = search(halves.cumulative, run.pool, uniform(rng) * run.rate)
    f1, f2 = members.pool_f1[parent], members.pool_f2[parent]
    flips = _distance(halves, f1)
    value = uniform(rng) * halves.at_least[flips]
    while halves.at_least[flips + 1] > value:
        flips += 1
    first = (f1 + f2 - halves.second) // 2
    second = f1 - first
    # The bits not yet flipped: ones and zeros of the first half, ones of the second, and all.
    ones, zeros, later_ones, left = (
        first,
        halves.first - first,
        second,
        halves.first + halves.second,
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
    return _offer(halves, members, run, first, second)
