"""The pools that a claim about survival ranges over."""

import math
from collections.abc import Iterator

from hypothesis import strategies as st

from semo_verify._base.errors import InputError, LimitError
from semo_verify.claims.trial import each
from semo_verify.model.populations.pools import MOST_POOLS, Pool, every_pool, pool_size, values_of
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting


def all_pools(*settings: Setting) -> Iterator[Pool]:
    """Yield every multiset of fitness values that fills a pool, as `each` does.

    >>> len(list(all_pools(Setting("sms-emoa", "oneminmax", n=1, size=2))))
    4
    """
    if not settings:
        raise InputError("all_pools needs one or more settings")
    for setting in settings:
        total = pool_size(setting)
        if math.comb(len(values_of(setting)) + total - 1, total) > MOST_POOLS:
            raise LimitError(f"{setting} has over {MOST_POOLS:,} pools; use losing_pool or pools")
    scope = f"every pool, under every way of breaking ties: {'; '.join(map(str, settings))}"
    return each((pool for setting in settings for pool in every_pool(setting)), scope)


@st.composite
def pools(draw: st.DrawFn, *settings: Setting) -> Pool:
    """Pools of any of these settings. Many have each value of the front a few times."""
    if not settings:
        raise InputError("pools needs one or more settings")
    setting = draw(st.sampled_from(settings))
    front, total = sorted(front_of(setting.problem, setting.n)), pool_size(setting)
    usual = draw(st.integers(0, 5))
    copies = st.just(usual) | st.integers(0, 5) if draw(st.booleans()) else st.just(usual)
    points = [point for point in front for _ in range(draw(copies))][:total]
    others = draw(st.lists(st.sampled_from(values_of(setting)), min_size=1, max_size=total))
    return Pool(setting, (points + others * total)[:total])
