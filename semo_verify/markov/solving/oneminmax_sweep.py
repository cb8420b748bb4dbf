"""GSEMO on OneMinMax in floats: one compiled sweep over all 2^(n+1) sets of one-counts."""

from functools import lru_cache, partial
from itertools import combinations, pairwise

import numpy as np

from semo_verify._base.progress import task
from semo_verify._compiled.jit import Floats
from semo_verify._compiled.ranks import Ranks
from semo_verify.markov.building.lumping import Counts
from semo_verify.markov.moments import MEAN, ROUNDOFF, VARIANCE, Moments, Solution, total
from semo_verify.markov.solving.kernels import WIDTH, Sweep, sweep_masks
from semo_verify.model.parts.selectors import Ranking, Scheme, nmuar
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.setting import Setting

_CHUNK = 1 << 18  # Ctrl-C is noticed only between calls of a kernel.
# From here on, the pairs take 16 MB or more. Below, they are not worth a second sweep.
_LEAST_DEFERRING_N = 20


def sweep_subsets(
    setting: Setting, ranks: Ranks, *, mirrored: bool, optimal: bool, order: int
) -> Solution:
    n, space = setting.n, Counts(setting, Groups.consecutive([setting.n]))
    assert isinstance(setting.selector, Scheme)
    full = 2 ** (n + 1) - 1
    has_pairs = not optimal and (order == VARIANCE or n < _LEAST_DEFERRING_N)
    values = np.zeros((full + 1, VARIANCE if has_pairs else MEAN))
    tables = _mutation_table(space), _weight_table(setting.selector, n)
    if not _is_underflow_harmless(*tables, n):
        raise OverflowError
    f1, f2 = np.zeros(WIDTH, np.int64), np.zeros(WIDTH, np.int64)
    sweep = Sweep(n, mirrored, optimal, *tables, values, f1, f2, np.zeros(WIDTH))
    with task("sweeping populations", full - 1) as advance:
        for high, low in pairwise([*range(full - 1, 0, -_CHUNK), 0]):
            sweep_masks(sweep, ranks, high, low)
            advance(high - low)
    starts = ((Moments(float(p)), values[1 << ones].tolist()) for ones, p in space.initial())
    moments = total(time.then(Moments(1.0, *value)) for time, value in starts)
    # On each of n levels, a quotient of two sums of sums, each with at most n + 1 terms in all.
    error = (2 * n * (2 * n + 12) + n + 4) * ROUNDOFF
    again = partial(sweep_subsets, setting, ranks, mirrored=mirrored, optimal=False, order=VARIANCE)
    return Solution(moments, 0.0, False, full, error, None if has_pairs or optimal else again)


def _mutation_table(space: Counts) -> Floats:
    table = np.zeros((space.n + 1, WIDTH))
    for ones in range(space.n + 1):
        for ((other, weight),) in space.row(ones).values():  # A lump's number is its one-count.
            table[ones, other] = weight / space.total
    return table


def _is_underflow_harmless(mutation: Floats, weights: Floats, n: int) -> bool:
    """Long jumps may underflow, if every state is left far more often by a step of one."""
    chances = mutation[: n + 1, : n + 1]
    step = min(np.diagonal(chances, 1).min(), np.diagonal(chances, -1).min())
    least = chances.min(initial=1, where=~np.eye(n + 1, dtype=bool))
    return bool(least >= 1e-200 or step * weights.min() >= 1e-200)


@lru_cache(maxsize=32)
def _weight_table(scheme: Scheme, n: int) -> Floats:
    """At [mu, a, b], the weight of a member that shares the ranks a+1 .. b of mu."""
    table = np.ones((n + 2, n + 2, n + 2))
    for mu in range(1, n + 2):
        if scheme == nmuar:
            table[mu, 1:, mu] = 0
        elif isinstance(scheme, Ranking):
            tops = [scheme.top(k, mu).as_integer_ratio() for k in range(mu + 1)]
            for (a, (p, q)), (b, (r, s)) in combinations(enumerate(tops), 2):
                table[mu, a, b] = (r * q - p * s) / (q * s * (b - a))
    return table
