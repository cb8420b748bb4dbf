"""Individuals that are one number, their level: OneMinMax, OneJumpZeroJump, and SEMO on LOTZ.

A level is open while no member is as good as it. An event is an offspring on an open level, so
every event changes the population. The open levels are those below `low`, those above `high`, and
the holes between.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.jit import Floats, Ints, Words, part, step, unsigned
from semo_verify.simulation.kernels.chance import coin, failures, random_ones, uniform, wait_scale
from semo_verify.simulation.kernels.population import Members, Run, admit


@part
class Levels(NamedTuple):
    """`weights[reach + i]` is the weight of the member on level i. Offspring stay within reach.

    The tables hold the chance that level i has offspring on level j, at into[j, reach + i - j];
    below `low`, at below[low, i - low]; and above `high`, at above[high, reach - 1 + i - high].
    If no level dominates another, they are `all_optimal`. Uniform selection among such levels
    `only_counts` the members, and does not keep `members`.
    """

    n: int
    reach: int
    lotz: bool
    all_optimal: bool
    only_counts: bool
    into: Floats
    below: Floats
    above: Floats
    f1: Ints
    f2: Ints
    level_of_f1: Ints
    weights: Floats
    closed: NDArray[np.bool_]
    holes: Ints
    rates: Floats

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        for k in range(len(self.weights)):
            self.weights[unsigned(k)] = 0.0
        for k in range(self.n + 1):
            self.closed[unsigned(k)] = False
        level = _approach(self.n, run, rng) if self.lotz else random_ones(rng, self.n)
        run.low, run.high, run.holes = level, level, 0
        _add(self, members, run, level)

    def prepare(self, members: Members, run: Run) -> float:
        weights, rates = self.weights, self.rates
        if not self.only_counts:
            if not self.all_optimal:
                for k in range(len(weights)):
                    weights[unsigned(k)] = 0.0
            for k in range(run.candidates):
                level = self.level_of_f1[unsigned(members.candidate_f1[unsigned(k)])]
                weights[unsigned(self.reach + level)] = members.chances[unsigned(k)]
        total = rates[0] = _dot(self.below, run.low, weights, self.reach + run.low)
        total = rates[1] = total + _dot(self.above, run.high, weights, run.high + 1)
        for k in range(run.holes):
            hole = self.holes[unsigned(k)]
            total = rates[unsigned(k + 2)] = total + _dot(self.into, hole, weights, hole)
        return total / run.size if self.only_counts else total

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        rates = self.rates
        value = uniform(rng) * rates[run.holes + 1]
        if value < rates[0]:
            level = _outside(self, run.low, -1, value)
        elif value < rates[1] or run.holes == 0:
            level = _outside(self, run.high, 1, value - rates[0])
        else:
            k = 0
            for other in range(run.holes - 1):
                k += rates[unsigned(other + 2)] <= value
            level = self.holes[k]
            run.holes -= 1
            self.holes[k] = self.holes[run.holes]
        _add(self, members, run, level)
        return True


@step
def _free_riders(rng: Words, most: int) -> int:
    count = 0
    while count < most and coin(rng):
        count += 1
    return count


@step
def _approach(n: int, run: Run, rng: Words) -> int:
    """Walk SEMO to the front of LOTZ. The bits between the two runs are drawn when first read."""
    ones = _free_riders(rng, n)
    zeros = _free_riders(rng, n - ones - 1)
    grew_ones, wait = False, wait_scale(2 / n)
    while ones + zeros < n - 1:
        run.time += int(failures(rng, wait)) + 1
        gain, grew_ones = 1 + _free_riders(rng, n - ones - zeros - 2), coin(rng)
        ones += gain * grew_ones
        zeros += gain * (not grew_ones)
    return n - zeros if grew_ones else ones


@step
def _close_dominated(engine: Levels, run: Run, level: int) -> None:
    for other in range(engine.n + 1):
        if engine.f1[other] <= engine.f1[level] and engine.f2[other] <= engine.f2[level]:
            engine.closed[other] = True
            run.low, run.high = min(run.low, other), max(run.high, other)
    run.holes = 0
    for other in range(run.low, run.high):
        engine.holes[run.holes] = other
        run.holes += not engine.closed[other]


@step
def _close(engine: Levels, run: Run, level: int) -> None:
    start, stop = (level + 1, run.low) if level < run.low else (run.high + 1, level)
    for hole in range(start, stop):
        engine.holes[run.holes] = hole
        run.holes += 1
    run.low, run.high = min(run.low, level), max(run.high, level)


@step
def _add(engine: Levels, members: Members, run: Run, level: int) -> None:
    if engine.all_optimal:
        _close(engine, run, level)
    else:
        _close_dominated(engine, run, level)
    if engine.only_counts:
        engine.weights[engine.reach + level] = 1.0
        run.size += 1
        run.covered += 1
    else:
        admit(members, run, engine.f1[level], engine.f2[level])


@step
def _dot(table: Floats, row: int, weights: Floats, offset: int) -> float:
    result = 0.0
    for k in range(table.shape[1]):
        result += table[unsigned(row), unsigned(k)] * weights[unsigned(offset + k)]
    return result


@step
def _outside(engine: Levels, edge: int, direction: int, value: float) -> int:
    """The level beyond `edge` at which the rates add up to `value`."""
    last = 0 if direction < 0 else engine.n
    level = chosen = edge
    while value >= 0 and level != last:
        level += direction
        rate = _dot(engine.into, level, engine.weights, level)
        chosen = level if rate > 0 else chosen
        value -= rate
    return chosen
