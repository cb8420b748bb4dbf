"""Statements about NSGA-II and SMS-EMOA on OneMinMax, as claims.

semo-verify check examples/fixed_size_claims.py

Those about NSGA-II are from Zheng and Doerr, Mathematical Runtime Analysis for the Non-Dominated
Sorting Genetic Algorithm II (2023).
"""

from math import e, log

from hypothesis import given

from semo_verify import (
    Setting,
    all_pools,
    claim,
    each,
    expected_time,
    losing_pool,
    pools,
    simulate,
    trajectory,
)


def nsga2(n, size="4*(n+1)"):
    return Setting("nsga2", "oneminmax", n, size=size)


@claim("nsga2-keeps-the-front", "With size 4(n+1), NSGA-II loses no value of the front.")
def test_no_pool_loses_a_value():
    for setting in each(map(nsga2, range(1, 21)), "n <= 20, every pool, all ways to break ties"):
        assert losing_pool(setting) is None


@claim("nsga2-4n", "Size 4n is enough for that.", erratum=True)
@given(pools(*(nsga2(n, "4*n") for n in (2, 3, 4))))
def test_a_little_less_is_not_enough(pool):
    assert not pool.can_lose


@claim("nsga2-time", "With fair mating it then takes at most 2e^2/(e-1) n (ln n + 1) generations.")
def test_the_time():
    def bound(n):
        return 2 * e**2 / (e - 1) * n * (log(n) + 1)

    for setting in each([nsga2(1)], "n = 1", kind="exact"):
        assert expected_time(setting).mean <= bound(1)
    scope = "n = 2, 5, 20 and 100; the 95% interval of 30 runs, seed 1"
    for setting in each(map(nsga2, (2, 5, 20, 100)), scope, kind="simulated"):
        assert simulate(setting, runs=30, seed=1).ci95[1] <= bound(setting.n)


@claim("nsga2-misses", "With size n + 1, it keeps missing a tenth of the front.")
def test_a_share_stays_missing():
    scope = "n = 50 and 100; generations 1,000 to 3,000 of 5 runs, seed 1"
    for setting in each([nsga2(50, "n+1"), nsga2(100, "n+1")], scope, kind="simulated"):
        covered = trajectory(setting, at=range(1000, 3001, 500), runs=5, seed=1)
        assert max(covered.mean) < 0.9 * (setting.n + 1)


@claim("sms-emoa-keeps-the-front", "With size n + 1, SMS-EMOA loses no value of the front.")
def test_sms_emoa_loses_no_value():
    for pool in all_pools(*(Setting("sms-emoa", "oneminmax", n, size="n+1") for n in range(1, 7))):
        assert not pool.can_lose
