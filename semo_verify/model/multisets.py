"""Exact distributions over multisets, each written as a sorted tuple."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from semo_verify._base.errors import LimitError

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
Multiset = tuple[Any, ...]
Law = Mapping[T, Fraction]

MOST_ORDERS = 50_000
SURE = Fraction(1)


def then(law: Law[T], step: Callable[[T], Law[U]]) -> dict[U, Fraction]:
    """The distribution after a further random step."""
    result: dict[U, Fraction] = defaultdict(Fraction)
    for before, chance in law.items():
        for after, conditional in step(before).items():
            result[after] += chance * conditional
    return result


def joined(law: Law[Multiset], other: Law[Multiset]) -> dict[Multiset, Fraction]:
    """The union of two independent multisets."""
    return then(law, lambda a: {tuple(sorted(a + b)): chance for b, chance in other.items()})


def uniform_subsets(items: Iterable[Any], size: int) -> dict[Multiset, Fraction]:
    """A uniform choice of `size` of the items."""
    counts = Counter(items)
    left = counts.total()
    whole = math.comb(left, size)
    chosen: dict[Multiset, int] = {(): 1}
    for item, count in sorted(counts.items()):
        left -= count
        chosen = {
            some + (item,) * k: weight * math.comb(count, k)
            for some, weight in chosen.items()
            for k in range(max(size - len(some) - left, 0), min(count, size - len(some)) + 1)
        }
    return {some: Fraction(weight, whole) for some, weight in chosen.items()}


def without(items: Iterable[Any], removed: Iterable[Any]) -> Multiset:
    return tuple(sorted((Counter(items) - Counter(removed)).elements()))


def count_orders(items: Sequence[Any]) -> int:
    return math.factorial(len(items)) // math.prod(map(math.factorial, Counter(items).values()))


def uniform_orders(items: Sequence[Any]) -> dict[Multiset, Fraction]:
    """A uniform order of the items. Orders that differ only among equal ones count as one."""
    orders = count_orders(items)
    if orders > MOST_ORDERS:
        raise LimitError(
            f"this survival depends on the order of its pool, and a pool of {len(items)} has "
            f"{orders:,} orders, past the limit of {MOST_ORDERS:,}. Use a smaller size, or simulate"
        )
    return dict.fromkeys(_orders(Counter(items)), Fraction(1, orders))


def _orders(counts: Counter[Any]) -> Iterator[Multiset]:
    if not counts:
        yield ()
    for item in counts:
        yield from ((item, *rest) for rest in _orders(counts - Counter([item])))
