"""Individuals that are one number, their level: OneMinMax, OneJumpZeroJump, and SEMO on LOTZ.

A level is open while no member is as good as it. An event is an offspring on an open level, so
every event changes the population. The open levels are those below `low`, those above `high`, and
the holes between.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify.simulation.kernels.chance import coin, failures, patience, random_ones, uniform
from semo_verify.simulation.kernels.population import Members, Run, admit


class Line(NamedTuple):
    """`weights[reach + i]` is the weight of the member on level i. Offspring stay within reach.

    The tables hold the chance that level i has offspring on level j, at into[j, reach + i - j];
    below `low`, at below[low, i - low]; and above `high`, at above[high, reach - 1 + i - high].
    `counting` is for uniform selection where no level dominates another: `members` is not kept.
    """

    n: int
    reach: int
    lotz: bool
    flat: bool
    counting: bool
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


@step
def _riders(rng: Words, most: int) -> int:
    count = 0
    while count < most and coin(rng):
        count += 1
    return count


@step
def _approach(n: int, run: Run, rng: Words) -> int:
    """Walk SEMO to the front of LOTZ. The bits between the two runs are drawn when first read."""
    ones = _riders(rng, n)
    zeros = _riders(rng, n - ones - 1)
    grew_ones, wait = False, patience(2 / n)
    while ones + zeros < n - 1:
        run.time += int(failures(rng, wait)) + 1
        gain, grew_ones = 1 + _riders(rng, n - ones - zeros - 2), coin(rng)
        ones += gain * grew_ones
        zeros += gain * (not grew_ones)
    return n - zeros if grew_ones else ones


@step
def _close_dominated(line: Line, run: Run, level: int) -> None:
    for other in range(line.n + 1):
        if line.f1[other] <= line.f1[level] and line.f2[other] <= line.f2[level]:
            line.closed[other] = True
            run.low, run.high = min(run.low, other), max(run.high, other)
    run.holes = 0
    for other in range(run.low, run.high):
        line.holes[run.holes] = other
        run.holes += not line.closed[other]


@step
def _close(line: Line, run: Run, level: int) -> None:
    start, stop = (level + 1, run.low) if level < run.low else (run.high + 1, level)
    for hole in range(start, stop):
        line.holes[run.holes] = hole
        run.holes += 1
    run.low, run.high = min(run.low, level), max(run.high, level)


@step
def _add(line: Line, members: Members, run: Run, level: int) -> None:
    if line.flat:
        _close(line, run, level)
    else:
        _close_dominated(line, run, level)
    if line.counting:
        line.weights[line.reach + level] = 1.0
        run.size += 1
        run.covered += 1
    else:
        admit(members, run, line.f1[level], line.f2[level])


@step
def begin(line: Line, members: Members, run: Run, rng: Words) -> None:
    for k in range(len(line.weights)):
        line.weights[unsigned(k)] = 0.0
    for k in range(line.n + 1):
        line.closed[unsigned(k)] = False
    level = _approach(line.n, run, rng) if line.lotz else random_ones(rng, line.n)
    run.low, run.high, run.holes = level, level, 0
    _add(line, members, run, level)


@step
def _dot(table: Floats, row: int, weights: Floats, offset: int) -> float:
    result = 0.0
    for k in range(table.shape[1]):
        result += table[unsigned(row), unsigned(k)] * weights[unsigned(offset + k)]
    return result


@step
def prepare(line: Line, members: Members, run: Run) -> float:
    weights, rates = line.weights, line.rates
    if not line.counting:
        if not line.flat:
            for k in range(len(weights)):
                weights[unsigned(k)] = 0.0
        for k in range(run.pool):
            level = line.level_of_f1[unsigned(members.pool_f1[unsigned(k)])]
            weights[unsigned(line.reach + level)] = members.chances[unsigned(k)]
    total = rates[0] = _dot(line.below, run.low, weights, line.reach + run.low)
    total = rates[1] = total + _dot(line.above, run.high, weights, run.high + 1)
    for k in range(run.holes):
        hole = line.holes[unsigned(k)]
        total = rates[unsigned(k + 2)] = total + _dot(line.into, hole, weights, hole)
    return total / run.size if line.counting else total


@step
def _outside(line: Line, edge: int, direction: int, value: float) -> int:
    """The level beyond `edge` at which the rates add up to `value`."""
    last = 0 if direction < 0 else line.n
    level = chosen = edge
    while value >= 0 and level != last:
        level += direction
        rate = _dot(line.into, level, line.weights, level)
        chosen = level if rate > 0 else chosen
        value -= rate
    return chosen


@step
def attempt(line: Line, members: Members, run: Run, rng: Words) -> bool:
    rates = line.rates
    value = uniform(rng) * rates[run.holes + 1]
    if value < rates[0]:
        level = _outside(line, run.low, -1, value)
    elif value < rates[1] or run.holes == 0:
        level = _outside(line, run.high, 1, value - rates[0])
    else:
        k = 0
        for other in range(run.holes - 1):
            k += rates[unsigned(other + 2)] <= value
        level = line.holes[k]
        run.holes -= 1
        line.holes[k] = line.holes[run.holes]
    _add(line, members, run, level)
    return True
