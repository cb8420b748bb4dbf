"""How large a chain is, known before it takes any memory, and whether that is within reach."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from semo_verify._base.errors import LimitError
from semo_verify.markov.plan import Plan, without_selection
from semo_verify.markov.spaces import Counts
from semo_verify.model.problems import Point, all_strings, cocz, lotz, oneminmax
from semo_verify.model.setting import Setting


class Limits(NamedTuple):
    """For an explored chain. Past `usual_n`, each state counts (n / usual_n)^2 times."""

    in_fractions: int
    in_floats: int
    usual_n: int


LIMITS = {
    "intervals": Limits(12_000, 51_000, 320),
    "sets of fitness values": Limits(17_000, 140_000, 16),
    "whole strings": Limits(2_000, 110_000, 12),
}
MOST_BLOCK_IN_FRACTIONS, MOST_BLOCK_IN_FLOATS = 128, 4096
# Fractions grow with n, and tabulating global mutation takes n^3 long multiplications.
MOST_BITS_IN_FRACTIONS, MOST_BITS_UNDER_GLOBAL_MUTATION = 300, 120
MOST_SWEPT_BITS, MOST_SWEPT_BITS_WITH_OWN_PARTS, MOST_SWEPT_BITS_OF_GSEMO = 2000, 500, 27
_MOST_COUNTED_BITS, _MOST_COUNTED_POINTS, _MOST_PROBED = 12, 500, 5000


class Size(NamedTuple):
    """Upper bounds on the populations, and on those that lie on one cycle."""

    populations: float
    block: int = 1


def check_solvable(plan: Plan, *, exact: bool, limit: bool) -> None:
    if limit and not _is_solvable(plan, exact=exact):
        raise _refusal(
            plan, partial(_is_solvable, exact=exact), exact and _is_solvable(plan, exact=False)
        )


def check_explorable(plan: Plan, limit: bool) -> None:
    if limit and not is_explorable(plan):
        raise _refusal(plan, is_explorable, False)


def _is_solvable(plan: Plan, *, exact: bool) -> bool:
    setting = plan.setting
    only_approach = plan.by_lengths and plan.goal.until == "front"
    if only_approach or (plan.can_sweep and not exact):
        if not plan.is_local:
            return setting.n <= MOST_SWEPT_BITS_OF_GSEMO
        is_quick = only_approach or setting.has_built_in_selection
        most = MOST_SWEPT_BITS if is_quick else MOST_SWEPT_BITS_WITH_OWN_PARTS
        return setting.n <= (MOST_BITS_IN_FRACTIONS if exact else most)
    return is_explorable(plan, exact=exact)


def is_explorable(plan: Plan, *, exact: bool = False) -> bool:
    n, limits, (populations, block) = plan.setting.n, LIMITS[plan.kind], size_of(plan)
    if (exact and n > MOST_BITS_IN_FRACTIONS) or (
        n > MOST_BITS_UNDER_GLOBAL_MUTATION and not plan.is_local
    ):
        return False
    most = limits.in_fractions if exact else limits.in_floats
    if exact and plan.setting.problem == cocz and not plan.is_local:
        most //= 4  # Each state reaches far more others, and all their factors.
    is_small = populations <= most / max(n / limits.usual_n, 1) ** 2
    return is_small and block <= (MOST_BLOCK_IN_FRACTIONS if exact else MOST_BLOCK_IN_FLOATS)


def _refusal(plan: Plan, fits: Callable[[Plan], bool], offer_floats: bool) -> LimitError:
    populations, block = size_of(plan)
    size = "too many populations to count"
    if populations < math.inf:
        digits = math.log10(populations)
        size = f"up to {f'{populations:,}' if digits < 15 else f'10^{digits:.0f}'} populations"
    if block > MOST_BLOCK_IN_FRACTIONS:
        size += ", with large blocks of them in cycles"
    remedies = ["--float (exact=False)"] * offer_floats + [
        f"a smaller n{_largest_n(plan, fits)}",
        "simulate",
    ]
    return LimitError(
        f"the chain of {plan.kind} for {plan.setting} has {size}, which is beyond reach. "
        f"Use {', '.join(remedies)}, or lift the limit with --no-limit (limit=False)"
    )


def _largest_n(plan: Plan, fits: Callable[[Plan], bool]) -> str:
    """The limit in words, where it is quickly found."""
    setting = plan.setting
    if setting.problem not in (oneminmax, lotz) or plan.start is not None or not plan.lump:
        return ""

    def is_beyond(n: int) -> bool:
        return not fits(replace(plan, setting=setting.replace(n=n, mutation=None)))

    return f" (up to {bisect_left(range(1, setting.n), True, key=is_beyond)})"


@lru_cache(maxsize=8)
def size_of(plan: Plan) -> Size:
    setting, n, start = plan.setting, plan.setting.n, plan.start
    if setting.problem == oneminmax and plan.goal.until == "front" and plan.lump:
        return Size(n + 1)
    if plan.kind == "intervals":
        return Size(_count_intervals(plan))
    if (setting.problem == oneminmax and plan.lump) or (plan.stays_on_front and n <= 16):
        return Size(2 ** (n + 1 - (len(start) if start else 0)))
    bound = _bound(without_selection(setting), plan.blocks, plan.pruned)
    if bound is None:
        return Size(math.inf)
    is_loose = plan.is_local and bound.populations > LIMITS[plan.kind].in_fractions
    return (is_loose and _probed(plan)) or bound


def _count_intervals(plan: Plan) -> int:
    n, start = plan.setting.n, plan.start
    if start is None:
        return (n + 1) * (n + 2) // 2
    if not start.is_on_front:
        return int((n + 2) ** (2 * len(start)))
    first, last, f1 = min(start.front)[0], max(start.front)[0], start.f1
    inner = math.prod((b - a) * (b - a - 1) // 2 + 1 for a, b in pairwise(f1))
    return int((f1[0] - first + 1) * inner * (last - f1[-1] + 1) + n)


@lru_cache(maxsize=64)
def _bound(setting: Setting, blocks: tuple[int, ...] | None, pruned: bool) -> Size | None:
    values = _strings_by_fitness(setting, blocks)
    return None if values is None else _count_antichains(values, setting.equal, pruned)


def _strings_by_fitness(setting: Setting, blocks: tuple[int, ...] | None) -> Counter[Point] | None:
    """How many kinds of individual the chain has for each fitness, if that is quickly known."""
    if blocks and math.prod(length + 1 for length in blocks) <= _MOST_COUNTED_POINTS:
        space = Counts(setting, blocks)
        return Counter(map(space.point, range(len(space.keys))))
    if blocks or setting.n > _MOST_COUNTED_BITS:
        return None
    values = Counter(map(setting.problem, all_strings(setting.n)))
    return values if len(values) <= _MOST_COUNTED_POINTS else None


def _count_antichains(values: Counter[Point], equal: str, pruned: bool) -> Size:
    """Every population, reachable or not, by the point that is its last."""
    ending: dict[Point, Size] = {}
    for point in sorted(values):
        earlier = [Size(1)] + [
            size
            for other, size in ending.items()
            if other[0] < point[0] and other[1] > point[1]
            if not pruned or sum(other) == sum(point)
        ]
        counts, blocks = zip(*earlier, strict=True)
        ending[point] = Size(values[point] * sum(counts), values[point] * max(blocks))
    counts, blocks = zip(*ending.values(), strict=True)
    return Size(sum(counts), max(blocks) if equal == "replace" else 1)


def _probed(plan: Plan) -> Size | None:
    """One-bit mutation often reaches few of the populations, and exploring those is quick."""
    chain = plan.chain(most=_MOST_PROBED)
    return Size(len(chain), max(map(len, chain.blocks))) if len(chain) <= _MOST_PROBED else None
