"""Mutation in floats, in the forms that the engines look it up in."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from semo_verify._base.progress import tracked
from semo_verify._compiled.jit import Floats, kernel
from semo_verify.model.parts.mutation import Bitwise, Mutation, OwnMutation

# A run has at most 2^62 generations. Leaving out what is rarer than this changes the distribution
# of its time by less than the rounding of one float does.
NEGLIGIBLE = 1e-35
# Terms below this are lost in the rounding of any sum that is not negligible. Skipping them keeps
# a mixture of n/2 rates from taking n^2/2 steps.
_LOG_UNSEEN = math.log(1e-60)
_MOST_ENTRIES = 25_000_000


@lru_cache(maxsize=8)
def mixture(mutation: Bitwise, n: int) -> tuple[Floats, Floats]:
    """The rates and their chances. Resampling scales the chance of every mutation that flips."""
    rates, weights = np.array(mutation.rates(n), float).T.copy()
    with np.errstate(divide="ignore"):
        counted = -np.expm1(n * np.log1p(-rates)) if mutation.resample else 1
    return rates, weights / (weights * counted).sum()


def _log_factorials(n: int) -> Floats:
    return np.array([math.lgamma(k + 1) for k in range(n + 1)])


def _each_rate(mutation: Bitwise, n: int) -> Iterator[tuple[float, float]]:
    rates, weights = mixture(mutation, n)
    pairs = zip(rates.tolist(), weights.tolist(), strict=True)
    return tracked(pairs, "mixing mutation rates", len(rates))


def _likely_flips(n: int, rate: float, weight: float) -> slice:
    """By Bernstein's inequality, any other number of flips has a weighted chance that is unseen."""
    depth = max(math.log(weight) - _LOG_UNSEEN, 0)
    radius = depth / 3 + math.sqrt(depth**2 / 9 + 2 * depth * n * rate * (1 - rate))
    return slice(max(int(n * rate - radius), 0), int(n * rate + radius) + 1)


@lru_cache(maxsize=8)
def flip_counts(mutation: Mutation, n: int) -> Floats:
    """The chance of k flips for k = 1, 2, ..., at index k, as far as it is not negligible."""
    if isinstance(mutation, OwnMutation):
        own = mutation.chances(n)
        return np.array([0, *(float(own.get(k, 0)) for k in range(1, max(own) + 1))])
    if not isinstance(mutation, Bitwise) or n == 1:
        return np.array([0, float(n * mutation.probability(n, 1))])
    logs, flips = _log_factorials(n), np.arange(n + 1.0)
    ways, kept, chances = logs[n] - logs - logs[::-1], n - flips, np.zeros(n + 1)
    for rate, weight in _each_rate(mutation, n):
        k = _likely_flips(n, rate, weight)
        terms = ways[k] + flips[k] * math.log(rate) + kept[k] * math.log1p(-rate)
        chances[k] += weight * np.exp(terms)
    chances[0] = 0
    return chances[: np.flatnonzero(chances >= NEGLIGIBLE).max(initial=1) + 1]


def at_least(mutation: Mutation, n: int) -> Floats:
    """The chance of k or more flips, for k = 1, 2, ..., and then a zero."""
    return np.append(np.cumsum(flip_counts(mutation, n)[::-1])[::-1], 0)


def _powers_above(log_floor: float, base: float, n: int) -> int:
    """How many of base^0, ..., base^n it takes to have all that reach the floor."""
    return 1 + (n if base >= 1 else int(min(max(log_floor / math.log(base), 0), n)))


@lru_cache(maxsize=8)
def stretch_and_middle(mutation: Bitwise, n: int) -> tuple[Floats, Floats]:
    """By length: the chance that a stretch flips entirely, and that it alone has any flips."""
    lengths, least = np.arange(n + 1.0), mixture(mutation, n)[0].min()
    stretch, middle = np.zeros(2 * n + 3), np.zeros(n + 1)
    for rate, weight in _each_rate(mutation, n):
        short = slice(_powers_above(_LOG_UNSEEN - math.log(weight), rate, n))
        stretch[short] += weight * rate ** lengths[short]
        if rate < 1:  # Otherwise n is 1, and there is no middle.
            # A higher rate is negligible beside the least one unless few bits must be spared.
            long = slice(-_powers_above(math.log(NEGLIGIBLE), (1 - rate) / (1 - least), n), None)
            spared, inside = math.log1p(-rate), lengths[long]
            middle[long] -= weight * np.exp((n - inside) * spared) * np.expm1(inside * spared)
    stretch[stretch < NEGLIGIBLE] = 0
    return stretch, middle


@lru_cache(maxsize=4)
def level_tables(mutation: Mutation, n: int, lotz: bool) -> tuple[Floats, Floats, Floats] | None:
    """`into`, `below` and `above` of a `Levels`, or None if they would be too large."""
    counts = flip_counts(mutation, n)
    reach = -(-len(counts) // 16) * 16  # Whole vectors of the processor.
    if 2 * reach * (n + 1) > _MOST_ENTRIES:
        return None
    into, below, above = (np.zeros((n + 1, width * reach)) for width in (2, 1, 1))
    if lotz:
        into[1:, reach - 1] = into[:-1, reach + 1] = 1 / n
    else:
        logs = _log_factorials(n)
        for ones in tracked(range(n + 1), "tabulating mutation", n + 1):
            _add_offspring(into, counts, logs, ones)
    for low in range(1, n + 1):
        below[low, :-1] = below[low - 1, 1:] + into[low - 1, reach + 1 :]
    for high in range(n - 1, -1, -1):
        above[high, 1:] = above[high + 1, :-1] + into[high + 1, 1:reach]
    return into, below, above


@kernel
def _add_offspring(into: Floats, counts: Floats, logs: Floats, ones: int) -> None:
    """Of k flips, a hypergeometric number hit ones. Its tails end where they are negligible."""
    n, reach = len(logs) - 1, into.shape[1] // 2
    zeros, floor = n - ones, math.log(NEGLIGIBLE / n)
    for k in range(1, len(counts)):
        base = math.log(counts[k]) + logs[ones] + logs[zeros] + logs[k] + logs[n - k] - logs[n]
        mode = (k + 1) * (ones + 1) // (n + 2)
        for start, stop, direction in (
            (mode, min(k, ones) + 1, 1),
            (mode - 1, max(k - zeros, 0) - 1, -1),
        ):
            for down in range(start, stop, direction):
                up = k - down
                log = base - logs[down] - logs[ones - down] - logs[up] - logs[zeros - up]
                if log < floor:
                    break
                into[ones - down + up, reach + down - up] += math.exp(log)
