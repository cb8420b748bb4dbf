"""Random numbers: the generator xoshiro256++ of Blackman and Vigna, seeded through SplitMix64."""

import math

import numpy as np

from semo_verify._compiled.jit import Floats, Words, step, unsigned

U64 = np.uint64
_GOLDEN = U64(0x9E3779B97F4A7C15)


@step
def _mix(word: U64) -> U64:
    word = (word ^ word >> U64(30)) * U64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> U64(27)) * U64(0x94D049BB133111EB)
    return word ^ word >> U64(31)


@step
def reseed(rng: Words, seed: U64, index: int) -> None:
    """The state depends on the seed and the run's index alone."""
    counter = _mix(seed + _GOLDEN) + U64(4 * index) * _GOLDEN
    for k in range(4):
        counter += _GOLDEN
        rng[k] = _mix(counter)


@step
def _rotated(word: U64, places: int) -> U64:
    return word << U64(places) | word >> U64(64 - places)


@step
def random_word(rng: Words) -> U64:
    a, b, c, d = rng[0], rng[1], rng[2], rng[3]
    rng[0], rng[1], rng[2], rng[3] = a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << U64(17), _rotated(b ^ d, 45)
    return U64(_rotated(a + d, 23) + a)


@step
def uniform(rng: Words) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(random_word(rng) >> U64(12))) + 0.5) * 2.0**-52


@step
def one_of(rng: Words, count: int) -> int:
    """One of 0, ..., count - 1, as evenly as doubles allow."""
    return int(np.int64(random_word(rng) >> U64(12)) * 2.0**-52 * count)


@step
def coin(rng: Words) -> bool:
    return bool(random_word(rng) >> U64(63))


@step
def random_ones(rng: Words, length: int) -> int:
    """The number of ones in a uniformly random string."""
    ones = 0
    for done in range(0, length, 64):
        word = random_word(rng) >> U64(max(done + 64 - length, 0))
        while word:
            word &= word - U64(1)
            ones += 1
    return ones


@step
def wait_scale(chance: float) -> float:
    """The `scale` that `failures` needs for this chance of success."""
    return 1 / math.log1p(-chance) if chance < 1 else 0.0


@step
def failures(rng: Words, scale: float) -> float:
    """Rounded down, the number of failed trials before the first success."""
    return math.log(uniform(rng)) * scale


@step
def search(cumulative: Floats, size: int, value: float) -> int:
    """The first index whose cumulative weight is above `value`."""
    low = 0
    while size > 1:
        half = size >> 1
        low += half * (cumulative[unsigned(low + half - 1)] <= value)
        size -= half
    return low
