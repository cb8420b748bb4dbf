"""The tables of mutation skip terms, and yet come out as the whole sums do."""

import math

import numpy as np
import pytest

from semo_verify import Setting, heavy_tailed, simulate, standard_bit
from semo_verify.simulation.kernels import tables


@pytest.mark.parametrize("n", [2, 65, 1200])
@pytest.mark.parametrize(
    "mutation",
    [
        heavy_tailed(0),
        heavy_tailed(1.5, resample=True),
        heavy_tailed(20),
        standard_bit("9/10"),
        standard_bit("1/10^90", resample=True),
    ],
    ids=str,
)
def test_skipped_terms_change_no_bit(mutation, n):
    k, logs = np.arange(n + 1), np.array([math.lgamma(k + 1) for k in range(n + 1)])
    counts, stretch, middle = np.zeros((3, n + 1))
    for rate, weight in zip(*tables.mixture(mutation, n), strict=True):
        spared = math.log1p(-rate)
        ways = logs[n] - logs - logs[::-1]
        counts += weight * np.exp(ways + k * math.log(rate) + (n - k) * spared)
        stretch += weight * rate**k
        middle -= weight * np.exp((n - k) * spared) * np.expm1(k * spared)
    for ours, whole in [
        (tables.flip_counts(mutation, n), counts),
        (tables.stretch_and_middle(mutation, n)[0], stretch),
    ]:
        seen = 1 + np.flatnonzero(whole[1:] >= tables.NEGLIGIBLE)
        assert ours[seen].tolist() == whole[seen].tolist()
    assert tables.stretch_and_middle(mutation, n)[1].tolist() == middle.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["oneminmax", "lotz", "cocz", "ojzj"])
def test_heavy_tails_at_the_greatest_size(problem):
    setting = Setting("gsemo", problem, 100_000, mutation=heavy_tailed(1.5))
    assert simulate(setting, runs=1, seed=1, budget=10).failures == 1
