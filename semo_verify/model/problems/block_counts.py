"""Strings seen through the number of ones in each group of positions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, product

Bits = tuple[int, ...]
Counts = tuple[int, ...]


@dataclass(frozen=True)
class Groups:
    """A partition of the positions. The *counts* of a string are its ones in each group."""

    positions: tuple[Sequence[int], ...]

    @classmethod
    def consecutive(cls, lengths: Sequence[int]) -> "Groups":
        return cls(tuple(range(a, b) for a, b in pairwise([0, *accumulate(lengths)])))

    @cached_property
    def lengths(self) -> Counts:
        return tuple(map(len, self.positions))

    @property
    def combinations(self) -> int:
        return math.prod(length + 1 for length in self.lengths)

    def all_counts(self) -> Iterator[Counts]:
        return product(*(range(length + 1) for length in self.lengths))

    def counts_of(self, bits: Bits) -> Counts:
        return tuple(sum(map(bits.__getitem__, group)) for group in self.positions)

    def example(self, counts: Counts) -> Bits:
        """The string with these counts that has its ones first in each group."""
        pairs = zip(counts, self.lengths, strict=True)
        bits: Bits = sum(((1,) * ones + (0,) * (length - ones) for ones, length in pairs), ())
        return bits if self._places is None else tuple(map(bits.__getitem__, self._places))

    @cached_property
    def _places(self) -> list[int] | None:
        """Where each position is once the groups stand side by side. None if they already do."""
        order = [position for group in self.positions for position in group]
        return None if order == sorted(order) else sorted(range(len(order)), key=order.__getitem__)


def alike_positions(values: Sequence[object], n: int) -> Groups:
    """The coarsest groups for a function, given by its values on all strings in binary order.

    Positions are alike if exchanging them never changes the value. That is transitive, and the
    exchanges within a group generate all its permutations.
    """
    import numpy as np

    numbers: dict[object, int] = {}
    cube = np.array([numbers.setdefault(value, len(numbers)) for value in values]).reshape([2] * n)
    groups: list[list[int]] = []
    for position in range(n):
        alike = (g for g in groups if np.array_equal(cube, cube.swapaxes(g[0], position)))
        if (group := next(alike, None)) is None:
            groups.append(group := [])
        group.append(position)
    return Groups(tuple(map(tuple, groups)))
