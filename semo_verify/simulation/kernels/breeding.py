"""Mutating and evaluating whole strings, a byte for each bit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.callback import FAILED, call
from semo_verify._compiled.jit import Floats, Words, step, unsigned
from semo_verify.simulation.kernels.chance import coin, one_of, uniform
from semo_verify.simulation.kernels.population import Run

Bytes = NDArray[np.int8]
# How a block is scored. OWN calls `address` with `argument`, which fills in the value.
ONES, LOTZ, JUMP, OWN = range(4)


class Breeder(NamedTuple):
    """`at_least[d]` is the chance of d or more flips; it ends with a zero.

    A benchmark has a shared `head` and then blocks of `length` bits, as `Blockwise` does.
    """

    at_least: Floats
    child: Bytes
    scoring: int
    head: int
    length: int
    gap: int
    address: int
    argument: int


@step
def copy(source: Bytes, target: Bytes) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@step
def randomise(breeder: Breeder, rng: Words) -> None:
    for k in range(len(breeder.child)):
        breeder.child[k] = coin(rng)


@step
def mutate(breeder: Breeder, parent: Bytes, rng: Words) -> None:
    """Make a child, given that at least one bit flips."""
    child, flips, value = breeder.child, 1, uniform(rng) * breeder.at_least[1]
    while breeder.at_least[unsigned(flips + 1)] > value:
        flips += 1
    copy(parent, child)
    while flips:
        position = unsigned(one_of(rng, len(child)))
        flips -= child[position] == parent[position]
        child[position] = 1 - parent[position]


@step
def _ones(bits: Bytes, start: int, stop: int) -> int:
    ones = np.int32(0)  # Narrow, so that many bits are added at once.
    for k in range(start, stop):
        ones = np.int32(ones + bits[unsigned(k)])
    return int(ones)


@step
def _jump(count: int, length: int, gap: int) -> int:
    return gap + count if count <= length - gap or count == length else length - count


@step
def _block(breeder: Breeder, start: int) -> tuple[int, int]:
    bits, length = breeder.child, breeder.length
    if breeder.scoring == LOTZ:
        ones = zeros = 0
        while ones < length and bits[unsigned(start + ones)]:
            ones += 1
        while zeros < length and not bits[unsigned(start + length - 1 - zeros)]:
            zeros += 1
        return ones, zeros
    ones = _ones(bits, start, start + length)
    if breeder.scoring == JUMP:
        return _jump(ones, length, breeder.gap), _jump(length - ones, length, breeder.gap)
    return ones, length - ones


@step
def evaluate(breeder: Breeder, value: Floats, run: Run) -> bool:
    """Write the child's fitness into `value`. False if the user's function failed."""
    if breeder.scoring == OWN:
        run.fault = call(breeder.address, breeder.argument)
        return bool(run.fault != FAILED)
    shared = _ones(breeder.child, 0, breeder.head)
    for block in range(len(value) >> 1):
        f1, f2 = _block(breeder, breeder.head + block * breeder.length)
        value[unsigned(2 * block)], value[unsigned(2 * block + 1)] = shared + f1, shared + f2
    return True
