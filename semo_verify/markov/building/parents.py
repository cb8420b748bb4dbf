"""Parent selection as the chains ask for it: the same populations, under many settings."""

from functools import lru_cache

from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import Measure
from semo_verify.model.parts.selectors import Scheme, Ties
from semo_verify.model.populations.snapshot import over_common_denominator, parent_weights
from semo_verify.model.setting import Setting

_MOST_REMEMBERED_MEMBERS = 32


def weights_of(setting: Setting, points: tuple[Point, ...]) -> list[int]:
    """`parent_weights`. A small population is ranked once for all the built-in selectors."""
    if len(points) > _MOST_REMEMBERED_MEMBERS or not setting.has_built_in_selection:
        return parent_weights(setting.selector, setting.used_measure, points)
    ties = _ties(setting.used_measure, points)
    return list(map(group_weights(setting.selector, ties.sizes).__getitem__, ties.groups))


@lru_cache(maxsize=4096)
def group_weights(scheme: Scheme, sizes: tuple[int, ...]) -> list[int]:
    """The weight of one member in each group of tied members, best first."""
    return over_common_denominator(scheme.shares(sizes))


@lru_cache(maxsize=8192)
def _ties(measure: Measure, points: tuple[Point, ...]) -> Ties:
    return Ties.of(measure(points))
