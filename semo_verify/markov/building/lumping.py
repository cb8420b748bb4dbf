"""What a chain remembers of an individual: its whole string, or only as much as matters."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from semo_verify.model.dominance import Point
from semo_verify.model.populations.population import Individual
from semo_verify.model.problems.benchmarks import lotz_string
from semo_verify.model.problems.block_counts import Bits, Groups
from semo_verify.model.problems.problem import all_strings, tells_counts
from semo_verify.model.setting import Setting

Row = dict[Point, list[tuple[int, int]]]


class Space:
    """A partition of the strings into lumps, numbered from zero, with mutation between lumps.

    Mutation is given in whole numbers out of `total`. Offspring that every population with the
    parent in it rejects may be left out by `Lengths`.
    """

    is_lumped = True
    tells_lump = True
    """Whether the fitness tells the lump."""

    def __init__(self, setting: Setting, keys: Iterable[Hashable]) -> None:
        self.setting, self.n = setting, setting.n
        self.keys: list[Any] = list(keys)
        self._lumps = {key: lump for lump, key in enumerate(self.keys)}
        self.point = cache(self._point)
        self.individual = cache(self._individual)
        self.row = cache(self._row)
        self.mirror = cache(self._mirror)

    @cached_property
    def total(self) -> int:
        raise NotImplementedError

    def key_of(self, bits: Bits) -> Hashable:
        raise NotImplementedError

    def example(self, key: Any) -> Bits:
        """One string in the lump."""
        raise NotImplementedError

    def size(self, key: Any) -> int:
        """The number of strings in the lump."""
        raise NotImplementedError

    def offspring(self, key: Any) -> Iterable[tuple[Hashable, int]]:
        raise NotImplementedError

    def lump_of(self, bits: Bits) -> int:
        return self._lumps[self.key_of(bits)]

    def initial(self) -> Iterator[tuple[int, Fraction]]:
        return ((lump, Fraction(self.size(key), 2**self.n)) for lump, key in enumerate(self.keys))

    def _point(self, lump: int) -> Point:
        return self.setting.problem.confirmed(self.example(self.keys[lump]))

    def _individual(self, lump: int) -> Individual:
        return Individual(self.example(self.keys[lump]), self.point(lump))

    def _mirror(self, lump: int) -> int:
        image = self.setting.problem.mirror(self.example(self.keys[lump]))
        assert image is not None
        return self.lump_of(image)

    def _row(self, lump: int) -> Row:
        row: Row = defaultdict(list)
        for key, weight in self.offspring(self.keys[lump]):
            if weight:
                row[self.point(self._lumps[key])].append((self._lumps[key], weight))
        return row


class _ByDistance(Space):
    """A space whose mutation comes from the chance of one string at each distance."""

    @cached_property
    def _chances(self) -> list[Fraction]:
        mutation = self.setting.mutation
        distances = range(mutation.distances(self.n)[-1] + 1)
        return [mutation.probability(self.n, distance) for distance in distances]

    @cached_property
    def total(self) -> int:
        return math.lcm(*(chance.denominator for chance in self._chances))

    @cached_property
    def _weights(self) -> list[int]:
        return [int(chance * self.total) for chance in self._chances]


class Strings(_ByDistance):
    """Nothing is lumped: the ground truth."""

    is_lumped = tells_lump = False

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, all_strings(setting.n))

    def key_of(self, bits: Bits) -> Bits:
        return bits

    def example(self, key: Bits) -> Bits:
        return key

    def size(self, key: Bits) -> int:
        return 1

    def offspring(self, key: Bits) -> Iterator[tuple[Bits, int]]:
        parent = self._lumps[key]
        for lump, other in enumerate(self.keys):
            distance = (lump ^ parent).bit_count()  # A lump's number is its string in binary.
            if distance < len(self._weights):
                yield other, self._weights[distance]


class Counts(_ByDistance):
    """The number of ones in each group of positions.

    Mutation treats all positions alike, so every string in a lump has the same chance of
    offspring in any other lump.
    """

    def __init__(self, setting: Setting, groups: Groups) -> None:
        super().__init__(setting, groups.all_counts())
        self.groups, self.tells_lump = groups, tells_counts(setting.problem, groups)

    def key_of(self, bits: Bits) -> tuple[int, ...]:
        return self.groups.counts_of(bits)

    def example(self, key: tuple[int, ...]) -> Bits:
        return self.groups.example(key)

    def size(self, key: tuple[int, ...]) -> int:
        return math.prod(map(math.comb, self.groups.lengths, key))

    def offspring(self, key: tuple[int, ...]) -> Iterable[tuple[Hashable, int]]:
        outcomes: list[tuple[tuple[int, ...], int, int]] = [((), 0, 1)]
        for in_group in map(list, map(self._in_block, self.groups.lengths, key)):
            outcomes = [
                ((*counts, ones), distance + flips, ways * more)
                for counts, distance, ways in outcomes
                for ones, flips, more in in_group
                if distance + flips < len(self._weights)
            ]
        weights: dict[Hashable, int] = defaultdict(int)
        for counts, distance, ways in outcomes:
            weights[counts] += ways * self._weights[distance]
        return weights.items()

    def _in_block(self, length: int, ones: int) -> Iterator[tuple[int, int, int]]:
        """Each new count of ones, with the distance and the number of ways to get there."""
        most = len(self._weights) - 1
        for down in range(min(ones, most) + 1):
            for up in range(min(length - ones, most - down) + 1):
                ways = math.comb(ones, down) * math.comb(length - ones, up)
                yield ones - down + up, down + up, ways


class Lengths(Space):
    """(LO, TZ), for SEMO on LOTZ.

    Before the front the population is one string 1^i 0 ... 1 0^j. Selection has never looked at
    the bits in between, so they are uniform under either rule for equal fitness.
    """

    def __init__(self, setting: Setting, *, front_only: bool) -> None:
        n = setting.n
        sums = [n] if front_only else [*range(n - 1), n]
        super().__init__(setting, ((i, total - i) for total in sums for i in range(total + 1)))

    @cached_property
    def total(self) -> int:
        return self.n * self._unit

    @cached_property
    def _unit(self) -> int:
        return int(2 ** max(map(self._free, self.keys)))

    def _free(self, key: tuple[int, int]) -> int:
        return max(self.n - sum(key) - 2, 0)

    def key_of(self, bits: Bits) -> Point:
        return self.setting.problem(bits)

    def example(self, key: tuple[int, int]) -> Bits:
        return lotz_string(self.n, *key)

    def size(self, key: tuple[int, int]) -> int:
        return int(2 ** self._free(key))

    def _point(self, lump: int) -> Point:
        i, j = self.keys[lump]
        return i, j

    def offspring(self, key: tuple[int, int]) -> Iterator[tuple[Point, int]]:
        (i, j), n, free = key, self.n, self._free(key)
        if i + j == n:
            yield from (((k, n - k), self._unit) for k in (i - 1, i + 1) if 0 <= k <= n)
            return
        for riders in range(free):
            yield (i + 1 + riders, j), self._unit >> riders + 1
            yield (i, j + 1 + riders), self._unit >> riders + 1
        yield (n - j, j), self._unit >> free
        yield (i, n - i), self._unit >> free
