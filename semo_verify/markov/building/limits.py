"""Whether a chain is within reach, known before it takes any memory."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from semo_verify._base.errors import LimitError
from semo_verify.markov.building.plan import COUNTS, INTERVALS, MULTISETS, STRINGS, VALUES, Plan
from semo_verify.markov.building.sizes import Size, bound_on_size, lumps_of, multiset_work
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.problems.benchmarks import Benchmark, lotz, oneminmax


class Limits(NamedTuple):
    """For an explored chain. Past `usual_n`, each state counts (n / usual_n)^2 times."""

    in_fractions: int
    in_floats: int
    usual_n: int


LIMITS = {
    INTERVALS: Limits(12_000, 51_000, 320),
    VALUES: Limits(17_000, 140_000, 16),
    COUNTS: Limits(12_000, 110_000, 320),
    STRINGS: Limits(2_000, 110_000, 12),
    MULTISETS: Limits(2_000, 25_000, 320),
}
MOST_BLOCK_IN_FRACTIONS, MOST_BLOCK_IN_FLOATS = 128, 4096
# Fractions grow with n, and tabulating global mutation takes n^3 long multiplications.
MOST_BITS_IN_FRACTIONS, MOST_BITS_UNDER_GLOBAL_MUTATION = 300, 120
MOST_SWEPT_BITS, MOST_SWEPT_BITS_WITH_OWN_PARTS, MOST_SWEPT_BITS_OF_GSEMO = 2000, 500, 27
MOST_MULTISET_WORK = 2_000_000
_MOST_PROBED, _MOST_PROBED_LUMPS, _MOST_PROBED_WORK = 5000, 4096, 60_000


def check_solvable(plan: Plan, *, exact: bool, limit: bool) -> None:
    if limit and not plan.goal.is_impossible and not _is_solvable(plan, exact=exact):
        raise _refusal(
            plan, partial(_is_solvable, exact=exact), exact and _is_solvable(plan, exact=False)
        )


def check_explorable(plan: Plan, limit: bool) -> None:
    if limit and not is_explorable(plan):
        raise _refusal(plan, is_explorable, False)


def _is_solvable(plan: Plan, *, exact: bool) -> bool:
    setting = plan.setting
    only_approach = plan.layout.by_lengths and plan.goal.until == "front"
    if only_approach or (plan.can_sweep and not exact):
        if not plan.is_local:
            return setting.n <= MOST_SWEPT_BITS_OF_GSEMO
        is_known = isinstance(setting.problem, Benchmark) and setting.has_built_in_selection
        is_quick = only_approach or is_known or setting.selector == uniform
        most = MOST_SWEPT_BITS if is_quick else MOST_SWEPT_BITS_WITH_OWN_PARTS
        return setting.n <= (MOST_BITS_IN_FRACTIONS if exact else most)
    return is_explorable(plan, exact=exact)


def is_explorable(plan: Plan, *, exact: bool = False) -> bool:
    n, limits, (populations, block) = plan.setting.n, LIMITS[plan.kind], size_of(plan)
    if (exact and n > MOST_BITS_IN_FRACTIONS) or (
        n > MOST_BITS_UNDER_GLOBAL_MUTATION and not plan.is_local
    ):
        return False
    if plan.kind == MULTISETS and multiset_work(plan) > MOST_MULTISET_WORK:
        return False
    most, groups = limits.in_fractions if exact else limits.in_floats, plan.layout.groups
    has_several_groups = groups is not None and len(groups.lengths) > 1
    if exact and has_several_groups and not plan.is_local and plan.kind != MULTISETS:
        most //= 4  # Each state reaches far more others, and all their factors.
    usual_n = limits.usual_n if plan.is_local else min(limits.usual_n, LIMITS[VALUES].usual_n)
    is_small = populations <= most / max(n / usual_n, 1) ** 2
    return is_small and block <= (MOST_BLOCK_IN_FRACTIONS if exact else MOST_BLOCK_IN_FLOATS)


def _refusal(plan: Plan, fits: Callable[[Plan], bool], offer_floats: bool) -> LimitError:
    populations, block = size_of(plan)
    size = "too many populations to count"
    if populations < math.inf:
        digits = math.log10(populations)
        size = f"up to {f'{populations:,}' if digits < 15 else f'10^{digits:.0f}'} populations"
    if plan.kind == MULTISETS:
        size += ", each with many ways to mate and survive"
    elif block > MOST_BLOCK_IN_FRACTIONS:
        size += ", with large blocks of them in cycles"
    remedies = ["--float (exact=False)"] * offer_floats + [
        f"a smaller n{' or size' * (plan.kind == MULTISETS)}{_largest_n(plan, fits)}",
        "simulate",
    ]
    return LimitError(
        f"the chain of {plan.kind} for {plan.setting} has {size}, which is beyond reach. "
        f"Use {', '.join(remedies)}, or lift the limit with --no-limit (limit=False)"
    )


def _largest_n(plan: Plan, fits: Callable[[Plan], bool]) -> str:
    """The limit in words, where it is quickly found."""
    setting = plan.setting
    is_usual = plan.lump and plan.start is None and plan.kind != MULTISETS
    if (
        setting.problem not in (oneminmax, lotz)
        or not is_usual
        or _may_be_loose(plan, locally=False)
    ):
        return ""
    mutation = setting.mutation if plan.is_local else None

    def is_beyond(n: int) -> bool:
        return not fits(replace(plan, setting=setting.replace(n=n, mutation=mutation)))

    return f" (up to {bisect_left(range(1, setting.n), True, key=is_beyond)})"


@lru_cache(maxsize=8)
def size_of(plan: Plan) -> Size:
    bound = bound_on_size(plan)
    is_large = (
        bound.populations > LIMITS[plan.kind].in_fractions or bound.block > MOST_BLOCK_IN_FRACTIONS
    )
    if plan.kind == MULTISETS:
        has_large_block = bound.block > MOST_BLOCK_IN_FRACTIONS
        is_worth = has_large_block and multiset_work(plan) <= _MOST_PROBED_WORK
    else:
        is_worth = is_large and _may_be_loose(plan) and lumps_of(plan) <= _MOST_PROBED_LUMPS
    return (is_worth and _probed(plan)) or bound


def _may_be_loose(plan: Plan, *, locally: bool = True) -> bool:
    """One-bit mutation, or an early goal, often leaves most populations out of reach."""
    is_early = plan.goal.until not in ("covered", "extremes", "front")
    if plan.is_local:
        return is_early or (locally and plan.kind != INTERVALS)
    return is_early and plan.setting.n <= MOST_BITS_UNDER_GLOBAL_MUTATION


def _probed(plan: Plan) -> Size | None:
    groups = plan.layout.groups
    is_line = plan.is_local and groups and len(groups.lengths) == 1  # Each state has two moves.
    most = LIMITS[INTERVALS].in_fractions if is_line else _MOST_PROBED
    chain = plan.chain(most=most)
    return Size(len(chain), max(map(len, chain.blocks))) if len(chain) <= most else None
