"""GSEMO on LOTZ, with whole strings packed into words.

An offspring is of interest only if it is (a) longer in ones or in zeros than its parent, and past
all the neighbours that a parent on the front has in the population, or (b) under `replace`, changed
in its free middle alone. For (a), one of two given stretches of bits must flip entirely. Every
other offspring is its parent's copy, or is dominated.
"""

import math
from typing import NamedTuple

from semo_verify._compiled.jit import (
    Floats,
    Ints,
    Words,
    leading_zeros,
    step,
    trailing_zeros,
    unsigned,
)
from semo_verify.simulation.kernels.chance import U64, failures, random_word, search, uniform
from semo_verify.simulation.kernels.population import (
    EQUAL,
    NEW,
    Members,
    Run,
    admit,
    measure_distances,
)


class Packed(NamedTuple):
    """Row i of `strings` is the member with i leading ones; bits past the end are zero.

    Mutation picks one of `rates` by `weights`. It flips d given bits with chance `stretch[d]`, and
    some of m given bits and no others with chance `middle[m]` (all zero under `keep`).
    """

    n: int
    replace: bool
    rates: Floats
    weights: Floats
    patiences: Floats
    stretch: Floats
    middle: Floats
    strings: Words
    flips: Ints
    left: Ints
    right: Ints
    cumulative: Floats


@step
def _leading_ones(packed: Packed, row: int, known: int) -> int:
    word = known >> 6
    while packed.strings[row, word] == ~U64(0):
        word += 1
    return int(64 * word + trailing_zeros(~packed.strings[row, word]))


@step
def _trailing_zeros(packed: Packed, row: int, known: int) -> int:
    for word in range((packed.n - 1 - known) >> 6, -1, -1):
        if packed.strings[row, word]:
            return int(packed.n - 64 * (word + 1) + leading_zeros(packed.strings[row, word]))
    return packed.n


@step
def _copy(packed: Packed, source: int, target: int) -> None:
    for word in range(packed.strings.shape[1]):
        packed.strings[unsigned(target), word] = packed.strings[unsigned(source), word]


@step
def _flip(packed: Packed, row: int, position: int) -> None:
    packed.strings[unsigned(row), unsigned(position >> 6)] ^= U64(1) << U64(position & 63)


@step
def begin(packed: Packed, members: Members, run: Run, rng: Words) -> None:
    n = packed.n
    for word in range(packed.strings.shape[1]):
        packed.strings[0, word] = random_word(rng)
    packed.strings[0, n >> 6] &= (U64(1) << U64(n & 63)) - U64(1)
    ones = _leading_ones(packed, 0, 0)
    admit(members, run, ones, _trailing_zeros(packed, 0, 0))
    _copy(packed, 0, ones)


@step
def _growth(packed: Packed, ones: int) -> float:
    """The chance of (a)."""
    left, right = packed.left[unsigned(ones)], packed.right[unsigned(ones)]
    stretch = packed.stretch
    return float(
        stretch[unsigned(left)] + stretch[unsigned(right)] - stretch[unsigned(left + right)]
    )


@step
def _drift(packed: Packed, ones: int, zeros: int) -> float:
    """The chance of (b)."""
    return float(packed.middle[unsigned(max(packed.n - ones - zeros - 2, 0))])


@step
def prepare(packed: Packed, members: Members, run: Run) -> float:
    measure_distances(members, run, packed.n + 1, packed.left, packed.right)
    total = 0.0
    for k in range(run.pool):
        ones, zeros = members.pool_f1[unsigned(k)], members.pool_f2[unsigned(k)]
        total += members.chances[unsigned(k)] * (
            _growth(packed, ones) + _drift(packed, ones, zeros)
        )
        packed.cumulative[unsigned(k)] = total
    return total


@step
def _rate_given(packed: Packed, rng: Words, forced: int, middle: int) -> int:
    """The index of the rate, given that `forced` bits flip, or else that (b) happens."""
    last = len(packed.rates) - 1
    if last == 0:
        return 0
    value = uniform(rng) * (packed.stretch[forced] if forced else packed.middle[middle])
    for k in range(last):
        rate = packed.rates[k]
        given = (
            rate**forced if forced else (1 - rate) ** (packed.n - middle) - (1 - rate) ** packed.n
        )
        value -= packed.weights[k] * given
        if value < 0:
            return k
    return last


@step
def _drift_in_place(packed: Packed, rng: Words, ones: int, zeros: int) -> None:
    middle = packed.n - ones - zeros - 2
    k = _rate_given(packed, rng, 0, middle)
    wait = packed.patiences[k]
    # The first flip is geometric, given that it falls within the middle.
    offset = min(math.log1p(uniform(rng) * math.expm1(middle / wait)) * wait, middle - 0.5)
    while offset < middle:
        _flip(packed, ones, ones + 1 + int(offset))
        offset = int(offset) + 1 + failures(rng, wait)


@step
def _flips_with_stretch(packed: Packed, rng: Words, start: int, length: int) -> int:
    """List the flips of a mutation that flips the given stretch, and return their number."""
    wait = packed.patiences[_rate_given(packed, rng, length, 0)]
    for k in range(length):
        packed.flips[unsigned(k)] = start + k
    count, offset = length, failures(rng, wait)
    while offset < packed.n - length:
        packed.flips[unsigned(count)] = int(offset) + length * (offset >= start)
        count += 1
        offset = int(offset) + 1 + failures(rng, wait)
    return count


@step
def _growing_flips(packed: Packed, rng: Words, ones: int, zeros: int) -> int:
    """List the flips of a mutation of kind (a). One that flips both stretches counts once."""
    left, right = packed.left[ones], packed.right[ones]
    either = packed.stretch[left] + packed.stretch[right]
    while True:
        rightwards = uniform(rng) * either < packed.stretch[right]
        start, length = (ones, right) if rightwards else (packed.n - zeros - left, left)
        count = _flips_with_stretch(packed, rng, start, length)
        hits = 0
        for k in range(length, count):
            hits += ones <= packed.flips[unsigned(k)] < ones + right
        if hits < right:
            return count


@step
def _grow(packed: Packed, members: Members, run: Run, rng: Words, ones: int, zeros: int) -> bool:
    count = _growing_flips(packed, rng, ones, zeros)
    first, last = ones, packed.n - 1 - zeros
    for k in range(count):
        position = packed.flips[unsigned(k)]
        _flip(packed, ones, position)
        first, last = min(first, position), max(last, position)
    new_ones = _leading_ones(packed, ones, first)
    fate = admit(members, run, new_ones, _trailing_zeros(packed, ones, packed.n - 1 - last))
    enters = fate == NEW or (fate == EQUAL and packed.replace)
    if enters:
        _copy(packed, ones, new_ones)
    if not enters or new_ones != ones:
        for k in range(count):
            _flip(packed, ones, packed.flips[unsigned(k)])
    return fate == NEW


@step
def attempt(packed: Packed, members: Members, run: Run, rng: Words) -> bool:
    parent = search(packed.cumulative, run.pool, uniform(rng) * run.rate)
    ones, zeros = members.pool_f1[unsigned(parent)], members.pool_f2[unsigned(parent)]
    drift = _drift(packed, ones, zeros)
    if uniform(rng) * (drift + _growth(packed, ones)) < drift:
        _drift_in_place(packed, rng, ones, zeros)
        return False
    return _grow(packed, members, run, rng, ones, zeros)
