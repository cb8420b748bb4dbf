"""Parents and offspring before survival: the subject of the lemmas about a fixed size."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations_with_replacement, count, islice

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.model.dominance import Point, objective_names, weakly_dominates
from semo_verify.model.multisets import Multiset
from semo_verify.model.parts.survival import Survival
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting, as_setting

MOST_VALUES, MOST_POOLS = 500, 100_000
MOST_STEPS = 6_000_000
_MOST_WITHOUT_SHORTCUT, _LONGEST_WITHOUT_SHORTCUT = 2000, 16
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
    return _Search(setting).losing_pool(setting)


class _Search:
    """The pools of one problem and one rule, at any size. All its work counts against one limit."""

    def __init__(self, setting: Setting) -> None:
        self._cap = survival_of(setting).saturation(setting.objectives)
        self._setting, self._steps = setting, 0
        self._values = values = values_of(setting)
        # A set of values is a whole number, with a bit for each.
        self._later = [
            sum(1 << j for j in range(k + 1, len(values)) if not weakly_dominates(values[j], x))
            for k, x in enumerate(values)
        ]
        self._width, self._dominated = cache(self._width_of), cache(self._least_below)

    def is_safe(self, setting: Setting) -> bool:
        """A pool that is full of the front settles most sizes without a search."""
        total = pool_size(setting)
        if self._cap is None:
            self._check_all_can_be_tried(setting, total)
        else:
            self._spend(total * self._cap)
            front = sorted(front_of(setting.problem, setting.n))
            full = sorted(front * self._cap) + front[:1] * total
            if Pool(setting, full[:total]).can_lose:
                return False
        return self.losing_pool(setting) is None

    def _check_all_can_be_tried(self, setting: Setting, total: int) -> None:
        pools = math.comb(len(self._values) + total - 1, total)
        if total > _LONGEST_WITHOUT_SHORTCUT or pools > _MOST_WITHOUT_SHORTCUT + _FIRST_TRIED:
            raise LimitError(
                f"no size below {setting.size} is safe, and {setting} is past the limit for this "
                f"rule: {_MOST_WITHOUT_SHORTCUT:,} pools of {_LONGEST_WITHOUT_SHORTCUT} members. "
                "Use a smaller n, or sample with `pools`"
            )

    def losing_pool(self, setting: Setting) -> Pool | None:
        total = pool_size(setting)
        candidates: Iterator[Sequence[Point]]
        if self._cap is None:
            candidates = combinations_with_replacement(self._values, total)
        else:
            candidates = self._crowded(self._cap, setting.parts.start, total)
        if found := _first_losing(setting, islice(candidates, _FIRST_TRIED)):
            return found
        most = _MOST_WITHOUT_SHORTCUT if self._cap is None else MOST_POOLS
        if len(rest := list(islice(candidates, most + 1))) > most:
            raise LimitError(
                f"{setting} has over {most:,} pools to try; use a smaller n, or sample with `pools`"
            )
        return _first_losing(setting, tracked(rest, "trying pools", len(rest)))

    def _crowded(self, cap: int, size: int, total: int) -> Iterator[list[Point]]:
        """The pools that matter to a rule that keeps whole layers.

        The first layer must be too large even without the copies past `cap`, which leave before any
        value does. Such copies, or else dominated values, fill the pool up.
        """
        for layer in self._layers((1 << len(self._values)) - 1, cap, size + 1, total):
            self._spend(len(layer))
            counts = Counter(layer)
            repeated = next((x for x in counts if counts[x] == cap), None)
            filler = repeated or min(filter(None, map(self._dominated, counts)), default=None)
            if filler or len(layer) == total:
                yield layer + [filler or ()] * (total - len(layer))

    def _layers(self, allowed: int, cap: int, least: int, most: int) -> Iterator[list[Point]]:
        """Multisets of mutually non-dominated values, those with the most copies first."""
        if least <= 0:
            yield []
        while most and allowed and cap * self._width(allowed) >= least:
            self._spend(1)
            k = (allowed & -allowed).bit_length() - 1
            allowed ^= 1 << k
            later = allowed & self._later[k]
            for copies in range(min(cap, most), max(least - cap * self._width(later), 1) - 1, -1):
                for rest in self._layers(later, cap, least - copies, most - copies):
                    yield [self._values[k]] * copies + rest

    def _width_of(self, allowed: int) -> int:
        """A bound on a layer of these values. No two in a layer differ in one objective alone."""
        points = [x for k, x in enumerate(self._values) if allowed >> k & 1]
        objectives = range(len(self._values[0]))
        self._spend(len(self._values) + len(points) * len(objectives))
        return min(len({x[:k] + x[k + 1 :] for x in points}) for k in objectives)

    def _least_below(self, value: Point) -> Point | None:
        return next((x for x in self._values if x != value and weakly_dominates(value, x)), None)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            problem, n = self._setting.problem, self._setting.n
            raise LimitError(
                f"listing the pools of {problem} for n = {n} takes over {MOST_STEPS:,} steps; use "
                "a smaller n, or sample with `pools`"
            )


def _first_losing(setting: Setting, candidates: Iterable[Sequence[Point]]) -> Pool | None:
    pools = (Pool(setting, points) for points in candidates)
    return next((pool for pool in pools if pool.can_lose), None)


def least_safe_size(setting: Setting) -> int:
    """The least size that holds the front, and at which no pool can lose a value of it.

    The setting's own size is ignored.

    >>> least_safe_size(Setting("nsga2", "oneminmax", n=5, size=1))
    21
    """
    search = _Search(setting)
    least, most = len(front_of(setting.problem, setting.n)), len(values_of(setting))
    for size in tracked(count(least), "trying sizes"):
        if search.is_safe(setting.replace(size=size)):
            return size
        if size > 2 * setting.objectives * most:
            break
    raise LimitError(
        f"{setting.parts.survival} can lose a value at every size up to {size}, and so may have no "
        f"safe one; losing_pool shows how"
    )
