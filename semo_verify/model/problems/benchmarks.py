"""The four benchmarks with two objectives: OneMinMax, LOTZ, COCZ and OneJumpZeroJump."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from semo_verify._base.errors import InputError, whole_number
from semo_verify.model.dominance import Point
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import Problem


def ones_first(n: int, ones: int) -> Bits:
    """The string 1^ones 0^(n - ones)."""
    return (1,) * ones + (0,) * (n - ones)


def lotz_string(n: int, ones: int, zeros: int) -> Bits:
    """One string with this many leading ones and trailing zeros."""
    middle = (0,) * (n - ones - zeros - 1) + (1,) if ones + zeros < n else ()
    return (1,) * ones + middle + (0,) * zeros


class Benchmark(Problem):
    """A built-in problem. Its front lies on a line f1 + f2 = c, and one flip moves one step."""

    blocks_tell = True

    def adjacent(self, bits: Bits, point: Point) -> Iterable[Point]:
        f1, f2 = point
        return (f1 - 1, f2 + 1), (f1 + 1, f2 - 1)

    def pareto_set(self, n: int) -> list[Bits]:
        return [ones_first(n, ones) for ones in self.optimal_ones(n)]

    def optimal_ones(self, n: int) -> Iterable[int]:
        """The i for which 1^i 0^(n-i) is Pareto optimal."""
        return range(n + 1)

    def front(self, n: int) -> list[Point]:
        return [self.on_path(n, ones) for ones in self.optimal_ones(n)]

    def values(self, n: int) -> Iterable[Point]:
        return (self.on_path(n, ones) for ones in range(n + 1))

    def on_path(self, n: int, ones: int) -> Point:
        """The fitness of 1^ones 0^(n - ones), without building that string."""
        return ones, n - ones

    def formula(self, n: int, *numbers: int) -> Point:
        return self.on_path(n, *numbers)

    def attained(self, n: int, points: Iterable[Point]) -> set[Point]:
        """Those of these pairs of whole numbers that are the fitness of some string."""
        return set(self.values(n)).intersection(points)

    def mirror(self, bits: Bits) -> Bits | None:
        return tuple(1 - bit for bit in reversed(bits))

    def least_value(self, n: int) -> int | None:
        return 0


@dataclass(frozen=True, repr=False)
class OneMinMax(Benchmark):
    """Definition 2.2: the number of ones, and the number of zeros."""

    def __call__(self, bits: Bits, /) -> Point:
        return self.on_path(len(bits), sum(bits))

    def blocks(self, n: int) -> tuple[int, ...]:
        return (n,)

    def __repr__(self) -> str:
        return "oneminmax"


@dataclass(frozen=True, repr=False)
class Lotz(Benchmark):
    """Definition 2.3: the number of leading ones, and the number of trailing zeros."""

    def __call__(self, bits: Bits, /) -> Point:
        return (*bits, 0).index(0), (*bits[::-1], 1).index(1)

    def formula(self, n: int, *numbers: int) -> Point:
        return numbers

    def values(self, n: int) -> Iterable[Point]:
        return ((f1, total - f1) for total in [n, *range(n - 1)] for f1 in range(total + 1))

    def attained(self, n: int, points: Iterable[Point]) -> set[Point]:
        return {p for p in points if min(p) >= 0 and (sum(p) == n or sum(p) <= n - 2)}

    def __repr__(self) -> str:
        return "lotz"


@dataclass(frozen=True, repr=False)
class Cocz(Benchmark):
    """The ones; and the ones in the first half plus the zeros in the second."""

    def __call__(self, bits: Bits, /) -> Point:
        half = len(bits) // 2
        return self.formula(len(bits), sum(bits[:half]), sum(bits[half:]))

    def formula(self, n: int, *numbers: int) -> Point:
        first, second = numbers
        return first + second, first + n // 2 - second

    def optimal_ones(self, n: int) -> Iterable[int]:
        return range(n // 2, n + 1)

    def on_path(self, n: int, ones: int) -> Point:
        return ones, min(ones + n // 2, 3 * n // 2 - ones)

    def values(self, n: int) -> Iterable[Point]:
        return ((a + b, a + n // 2 - b) for a, b in product(range(n // 2 + 1), repeat=2))

    def attained(self, n: int, points: Iterable[Point]) -> set[Point]:
        half, doubled = n // 2, range(0, n + 1, 2)
        return {(a, b) for a, b in points if a + b - half in doubled and a - b + half in doubled}

    def blocks(self, n: int) -> tuple[int, ...]:
        return n // 2, n // 2

    def mirror(self, bits: Bits) -> Bits:
        half = len(bits) // 2
        return (*bits[:half], *(1 - bit for bit in bits[half:]))

    def check_size(self, n: int) -> None:
        if n % 2:
            raise InputError(f"cocz needs an even n, not {n}")

    def __repr__(self) -> str:
        return "cocz"


@dataclass(frozen=True, repr=False)
class OneJumpZeroJump(Benchmark):
    """Jump_k of the ones, and Jump_k of the zeros."""

    gap: int

    def __call__(self, bits: Bits, /) -> Point:
        return self.on_path(len(bits), sum(bits))

    def on_path(self, n: int, ones: int) -> Point:
        return self._jump(n, ones), self._jump(n, n - ones)

    def _jump(self, n: int, count: int) -> int:
        return self.gap + count if count <= n - self.gap or count == n else n - count

    def optimal_ones(self, n: int) -> Iterable[int]:
        return 0, *range(self.gap, n - self.gap + 1), n

    def blocks(self, n: int) -> tuple[int, ...]:
        return (n,)

    def least_value(self, n: int) -> int:
        return 1

    def check_size(self, n: int) -> None:
        if 2 * self.gap > n:
            raise InputError(f"ojzj with gap {self.gap} needs n >= {2 * self.gap}, not {n}")

    def __repr__(self) -> str:
        return f"ojzj({self.gap})"


oneminmax = OneMinMax()
lotz = Lotz()
cocz = Cocz()


def ojzj(gap: int = 2) -> Problem:
    """OneJumpZeroJump: f1 is `gap` plus the number of ones if that is at most n - gap or is n,
    and otherwise n minus it; f2 is the same for the zeros.

    >>> ojzj(2)((1, 1, 1, 0))
    (1, 3)
    """
    return OneJumpZeroJump(whole_number("the gap", gap, least=1))
