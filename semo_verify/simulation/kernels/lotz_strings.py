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
    part,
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


@part
class LotzStrings(NamedTuple):
    """Row i of `strings` is the member with i leading ones; bits past the end are zero.

    Mutation picks one of `rates` by `weights`. It flips d given bits with chance `stretch[d]`, and
    some of m given bits and no others with chance `middle[m]` (all zero under `keep`).
    """

    n: int
    replace: bool
    rates: Floats
    weights: Floats
    wait_scales: Floats
    stretch: Floats
    middle: Floats
    strings: Words
    flips: Ints
    left: Ints
    right: Ints
    cumulative: Floats

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        n = self.n
        for word in range(self.strings.shape[1]):
            self.strings[0, word] = random_word(rng)
        self.strings[0, n >> 6] &= (U64(1) << U64(n & 63)) - U64(1)
        ones = _leading_ones(self, 0, 0)
        admit(members, run, ones, _trailing_zeros(self, 0, 0))
        _copy(self, 0, ones)

    def prepare(self, members: Members, run: Run) -> float:
        measure_distances(members, run, self.n + 1, self.left, self.right)
        total = 0.0
        for k in range(run.candidates):
            ones, zeros = members.candidate_f1[unsigned(k)], members.candidate_f2[unsigned(k)]
            total += members.chances[unsigned(k)] * (
                _growth(self, ones) + _neutral(self, ones, zeros)
            )
            self.cumulative[unsigned(k)] = total
        return total

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        parent = search(self.cumulative, run.candidates, uniform(rng) * run.rate)
        ones, zeros = members.candidate_f1[unsigned(parent)], members.candidate_f2[unsigned(parent)]
        neutral = _neutral(self, ones, zeros)
        if uniform(rng) * (neutral + _growth(self, ones)) < neutral:
            _flip_the_middle(self, rng, ones, zeros)
            return False
        return _grow(self, members, run, rng, ones, zeros)


@step
def _leading_ones(engine: LotzStrings, row: int, known: int) -> int:
    word = known >> 6
    while engine.strings[row, word] == ~U64(0):
        word += 1
    return int(64 * word + trailing_zeros(~engine.strings[row, word]))


@step
def _trailing_zeros(engine: LotzStrings, row: int, known: int) -> int:
    for word in range((engine.n - 1 - known) >> 6, -1, -1):
        if engine.strings[row, word]:
            return int(engine.n - 64 * (word + 1) + leading_zeros(engine.strings[row, word]))
    return engine.n


@step
def _copy(engine: LotzStrings, source: int, target: int) -> None:
    for word in range(engine.strings.shape[1]):
        engine.strings[unsigned(target), word] = engine.strings[unsigned(source), word]


@step
def _flip(engine: LotzStrings, row: int, position: int) -> None:
    engine.strings[unsigned(row), unsigned(position >> 6)] ^= U64(1) << U64(position & 63)


@step
def _growth(engine: LotzStrings, ones: int) -> float:
    """The chance of (a)."""
    left, right = engine.left[unsigned(ones)], engine.right[unsigned(ones)]
    stretch = engine.stretch
    return float(
        stretch[unsigned(left)] + stretch[unsigned(right)] - stretch[unsigned(left + right)]
    )


@step
def _neutral(engine: LotzStrings, ones: int, zeros: int) -> float:
    """The chance of (b)."""
    return float(engine.middle[unsigned(max(engine.n - ones - zeros - 2, 0))])


@step
def _rate_given(engine: LotzStrings, rng: Words, forced: int, middle: int) -> int:
    """The index of the rate, given that `forced` bits flip, or else that (b) happens."""
    last = len(engine.rates) - 1
    if last == 0:
        return 0
    value = uniform(rng) * (engine.stretch[forced] if forced else engine.middle[middle])
    for k in range(last):
        rate = engine.rates[k]
        given = (
            rate**forced if forced else (1 - rate) ** (engine.n - middle) - (1 - rate) ** engine.n
        )
        value -= engine.weights[k] * given
        if value < 0:
            return k
    return last


@step
def _flip_the_middle(engine: LotzStrings, rng: Words, ones: int, zeros: int) -> None:
    middle = engine.n - ones - zeros - 2
    k = _rate_given(engine, rng, 0, middle)
    wait = engine.wait_scales[k]
    # The first flip is geometric, given that it falls within the middle.
    offset = min(math.log1p(uniform(rng) * math.expm1(middle / wait)) * wait, middle - 0.5)
    while offset < middle:
        _flip(engine, ones, ones + 1 + int(offset))
        offset = int(offset) + 1 + failures(rng, wait)


@step
def _flips_with_stretch(engine: LotzStrings, rng: Words, start: int, length: int) -> int:
    """List the flips of a mutation that flips the given stretch, and return their number."""
    wait = engine.wait_scales[_rate_given(engine, rng, length, 0)]
    for k in range(length):
        engine.flips[unsigned(k)] = start + k
    count, offset = length, failures(rng, wait)
    while offset < engine.n - length:
        engine.flips[unsigned(count)] = int(offset) + length * (offset >= start)
        count += 1
        offset = int(offset) + 1 + failures(rng, wait)
    return count


@step
def _growing_flips(engine: LotzStrings, rng: Words, ones: int, zeros: int) -> int:
    """List the flips of a mutation of kind (a). One that flips both stretches counts once."""
    left, right = engine.left[ones], engine.right[ones]
    either = engine.stretch[left] + engine.stretch[right]
    while True:
        rightwards = uniform(rng) * either < engine.stretch[right]
        start, length = (ones, right) if rightwards else (engine.n - zeros - left, left)
        count = _flips_with_stretch(engine, rng, start, length)
        hits = 0
        for k in range(length, count):
            hits += ones <= engine.flips[unsigned(k)] < ones + right
        if hits < right:
            return count


@step
def _grow(
    engine: LotzStrings, members: Members, run: Run, rng: Words, ones: int, zeros: int
) -> bool:
    count = _growing_flips(engine, rng, ones, zeros)
    first, last = ones, engine.n - 1 - zeros
    for k in range(count):
        position = engine.flips[unsigned(k)]
        _flip(engine, ones, position)
        first, last = min(first, position), max(last, position)
    new_ones = _leading_ones(engine, ones, first)
    fate = admit(members, run, new_ones, _trailing_zeros(engine, ones, engine.n - 1 - last))
    enters = fate == NEW or (fate == EQUAL and engine.replace)
    if enters:
        _copy(engine, ones, new_ones)
    if not enters or new_ones != ones:
        for k in range(count):
            _flip(engine, ones, engine.flips[unsigned(k)])
    return fate == NEW
