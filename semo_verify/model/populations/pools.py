"""Parents and offspring before survival: the subject of the lemmas about a fixed size."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations_with_replacement, count, islice

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.model.dominance import Point, objective_names, weakly_dominates
from semo_verify.model.multisets import Multiset
from semo_verify.model.parts.survival import Survival
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting, as_setting

MOST_VALUES, MOST_POOLS = 500, 100_000
_MOST_WITHOUT_SHORTCUT = 2000
_FIRST_TRIED = 20


@dataclass(frozen=True, repr=False)
class Pool(Tabular):
    """The fitness values of the members and their offspring, with repeats.

    >>> setting = Setting("nsga2", "oneminmax", n=2, size=3, sort_ties="stable")
    >>> Pool(setting, [(0, 2), (0, 2), (1, 1), (1, 1), (2, 0), (2, 0)]).can_lose
    [(1, 1)]
    """

    setting: Setting
    points: Sequence[Point]

    def __post_init__(self) -> None:
        vars(self)["points"] = tuple(sorted(map(tuple, self.points)))
        if len(self.points) != (wanted := pool_size(self.setting)):
            raise InputError(
                f"a pool of {self.setting} has {wanted} values, not {len(self.points)}"
            )

    @property
    def survivors(self) -> Mapping[Multiset, Fraction]:
        """The chance of each multiset of surviving values."""
        return survival_of(self.setting).law(tuple(self.points), self.setting.parts.start)

    @cached_property
    def can_lose(self) -> list[Point]:
        """The values of the front that some way of breaking ties leaves without a member."""
        lost = survival_of(self.setting).losses(tuple(self.points), self.setting.parts.start)
        return sorted(lost & front_of(self.setting.problem, self.setting.n))

    def table(self) -> Table:
        counts = Counter(self.points).items()
        rows = [(*x, copies, "can be lost" * (x in self.can_lose)) for x, copies in counts]
        return Table(
            f"A pool of {self.setting}", (*objective_names(self.points[0]), "members", ""), rows
        )

    def __repr__(self) -> str:
        parts = " + ".join(f"[{x}] * {copies}" for x, copies in Counter(self.points).items())
        return f"Pool({self.setting!r}, {parts})"


def survival_of(setting: Setting) -> Survival:
    if not isinstance(survival := as_setting(setting).parts.survival, Survival):
        raise InputError(f"{setting.algorithm} has no fixed size, and so no pools")
    return survival


def pool_size(setting: Setting) -> int:
    survival_of(setting)
    return int(setting.parts.evaluations(1))


def values_of(setting: Setting) -> list[Point]:
    values = sorted(islice(setting.problem.values(setting.n), MOST_VALUES + 1))
    if len(values) > MOST_VALUES:
        raise LimitError(f"{setting.problem} has over {MOST_VALUES} values; use a smaller n")
    return values


def every_pool(setting: Setting) -> Iterator[Pool]:
    multisets = combinations_with_replacement(values_of(setting), pool_size(setting))
    return (Pool(setting, points) for points in multisets)


def losing_pool(setting: Setting) -> Pool | None:
    """A pool that can lose a value of the front, or None if no pool can, however ties are broken.

    >>> losing_pool(Setting("nsga2", "oneminmax", n=3, size="4*(n+1)")) is None
    True
    """
    cap = survival_of(setting).saturation(setting.objectives)
    pools = every_pool(setting) if cap is None else _crowded_pools(setting, cap)
    if found := next((pool for pool in islice(pools, _FIRST_TRIED) if pool.can_lose), None):
        return found
    most = _MOST_WITHOUT_SHORTCUT if cap is None else MOST_POOLS
    if len(rest := list(islice(pools, most + 1))) > most:
        raise LimitError(
            f"{setting} has over {most:,} pools to try; use a smaller n, or sample with `pools`"
        )
    return next((pool for pool in tracked(rest, "trying pools", len(rest)) if pool.can_lose), None)


def _crowded_pools(setting: Setting, cap: int) -> Iterator[Pool]:
    """The pools that matter to a rule that keeps whole layers.

    The first layer must be too large even without the copies past `cap`, which leave before any
    value does. Such copies, or else dominated values, fill the pool up.
    """
    values, total = values_of(setting), pool_size(setting)
    for layer in _layers(values, cap, setting.parts.start + 1, total):
        repeated = (x for x in layer if layer.count(x) == cap)
        dominated = (x for x in values for y in layer if x != y and weakly_dominates(y, x))
        if (filler := next(chain(repeated, dominated), None)) or len(layer) == total:
            yield Pool(setting, layer + [filler or ()] * (total - len(layer)))


def _layers(values: list[Point], cap: int, least: int, most: int) -> Iterator[list[Point]]:
    """Multisets of mutually non-dominated values, those with the most copies first."""
    if least <= 0:
        yield []
    for k, value in enumerate(values if most else ()):
        if cap * (len(values) - k) < least:
            return
        later = [x for x in values[k + 1 :] if not weakly_dominates(x, value)]
        for copies in range(min(cap, most), max(least - cap * len(later), 1) - 1, -1):
            rests = _layers(later, cap, least - copies, most - copies)
            yield from ([value] * copies + rest for rest in rests)


def least_safe_size(setting: Setting) -> int:
    """The least size that holds the front, and at which no pool can lose a value of it.

    The setting's own size is ignored.

    >>> least_safe_size(Setting("nsga2", "oneminmax", n=5, size=1))
    21
    """
    survival_of(setting)
    least, most = len(front_of(setting.problem, setting.n)), len(values_of(setting))
    for size in count(least):
        if losing_pool(setting.replace(size=size)) is None:
            return size
        if size > 2 * setting.objectives * most:
            break
    raise LimitError(
        f"{setting.parts.survival} can lose a value at every size up to {size}, and so may have no "
        f"safe one; losing_pool shows how"
    )
