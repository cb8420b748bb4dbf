"""Mutation in floats, in the forms that the engines look it up in."""

import math
from functools import lru_cache

import numpy as np

from semo_verify._base.progress import tracked
from semo_verify._compiled.jit import Floats, kernel
from semo_verify.model.mutation import Bitwise, Mutation, OwnMutation

# A run has at most 2^62 generations. Leaving out what is rarer than this changes the distribution
# of its time by less than the rounding of one float does.
NEGLIGIBLE = 1e-35
_MOST_ENTRIES = 25_000_000


def mixture(mutation: Bitwise, n: int) -> tuple[Floats, Floats]:
    """The rates and their chances. Resampling scales the chance of every mutation that flips."""
    rates, weights = np.array(mutation.rates(n), float).T.copy()
    with np.errstate(divide="ignore"):
        counted = -np.expm1(n * np.log1p(-rates)) if mutation.resample else 1
    return rates, weights / (weights * counted).sum()


def _log_factorials(n: int) -> Floats:
    return np.array([math.lgamma(k + 1) for k in range(n + 1)])


@lru_cache(maxsize=8)
def flip_counts(mutation: Mutation, n: int) -> Floats:
    """The chance of k flips for k = 1, 2, ..., at index k, as far as it is not negligible."""
    if isinstance(mutation, OwnMutation):
        own = mutation.chances(n)
        return np.array([0, *(float(own.get(k, 0)) for k in range(1, max(own) + 1))])
    if not isinstance(mutation, Bitwise) or n == 1:
        return np.array([0, float(n * mutation.probability(n, 1))])
    logs, k = _log_factorials(n), np.arange(n + 1)
    chances = np.zeros(n + 1)
    for rate, weight in zip(*mixture(mutation, n), strict=True):
        terms = logs[n] - logs - logs[::-1] + k * math.log(rate) + (n - k) * math.log1p(-rate)
        chances += weight * np.exp(terms)
    chances[0] = 0
    return chances[: np.flatnonzero(chances >= NEGLIGIBLE).max(initial=1) + 1]


def at_least(mutation: Mutation, n: int) -> Floats:
    """The chance of k or more flips, for k = 1, 2, ..., and then a zero."""
    return np.append(np.cumsum(flip_counts(mutation, n)[::-1])[::-1], 0)


@lru_cache(maxsize=8)
def stretch_and_middle(mutation: Bitwise, n: int) -> tuple[Floats, Floats]:
    """By length: the chance that a stretch flips entirely, and that it alone has any flips."""
    lengths = np.arange(n + 1)
    stretch, middle = np.zeros(2 * n + 3), np.zeros(n + 1)
    for rate, weight in zip(*mixture(mutation, n), strict=True):
        stretch[: n + 1] += weight * rate**lengths
        if rate < 1:  # Otherwise n is 1, and there is no middle.
            spared = math.log1p(-rate)
            middle -= weight * np.exp((n - lengths) * spared) * np.expm1(lengths * spared)
    stretch[stretch < NEGLIGIBLE] = 0
    return stretch, middle


@lru_cache(maxsize=4)
def line_tables(mutation: Mutation, n: int, lotz: bool) -> tuple[Floats, Floats, Floats] | None:
    """`into`, `below` and `above` of a `Line`, or None if they would be too large."""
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
