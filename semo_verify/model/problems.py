"""Functions of a bit string, with all objectives maximised, and their Pareto fronts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from semo_verify._base.errors import InputError, LimitError, whole_number
from semo_verify._base.progress import tracked
from semo_verify.model.counts import Bits as Bits
from semo_verify.model.counts import Groups
from semo_verify.model.dominance import Point as Point
from semo_verify.model.dominance import non_dominated as non_dominated
from semo_verify.model.dominance import weakly_dominates as weakly_dominates

MOST_ENUMERATED_BITS = 18
MOST_LISTED = 2**MOST_ENUMERATED_BITS
_MOST_BITS_TRIED = 10_000_000


def all_strings(n: int) -> Iterator[Bits]:
    return product((0, 1), repeat=n)


def neighbours(bits: Bits) -> Iterator[Bits]:
    """The strings at Hamming distance one."""
    return ((*bits[:i], 1 - bits[i], *bits[i + 1 :]) for i in range(len(bits)))


def ones_first(n: int, ones: int) -> Bits:
    """The string 1^ones 0^(n - ones)."""
    return (1,) * ones + (0,) * (n - ones)


def lotz_string(n: int, ones: int, zeros: int) -> Bits:
    """One string with this many leading ones and trailing zeros."""
    middle = (0,) * (n - ones - zeros - 1) + (1,) if ones + zeros < n else ()
    return (1,) * ones + middle + (0,) * zeros


class Problem:
    """A function `bits -> (f1, f2, ...)`, together with what the engines know of its structure."""

    blocks_tell = False
    """Whether the fitness is known to tell the ones in each of its blocks, if it has any."""

    def __call__(self, bits: Bits, /) -> Point:
        raise NotImplementedError

    def objectives(self, n: int) -> int:
        return 2

    def on_all_strings(self, n: int) -> Sequence[Point]:
        return list(map(self, all_strings(n)))

    def values(self, n: int) -> Iterable[Point]:
        """Each fitness value once."""
        return _examples(self, n)[1]

    def pareto_set(self, n: int) -> list[Bits]:
        """One string for each point of the front, in ascending f1."""
        groups, examples = _examples(self, n)
        return [groups.example(examples[point]) for point in non_dominated(examples)]

    def front(self, n: int) -> list[Point]:
        """The Pareto front, in ascending f1."""
        return non_dominated(self.values(n))

    def adjacent(self, bits: Bits, point: Point) -> Iterable[Point]:
        """Points among which are all those of the Pareto-optimal neighbours of an optimum."""
        return map(self, neighbours(bits))

    def blocks(self, n: int) -> tuple[int, ...] | None:
        """Lengths of consecutive blocks, if the fitness depends only on the ones in each."""
        return None

    def groups(self, n: int) -> Groups | None:
        """The same for any groups of positions, which may take trying every string to find."""
        return Groups.consecutive(blocks) if (blocks := self.blocks(n)) else None

    def mirror(self, bits: Bits) -> Bits | None:
        """An isometry of the cube that swaps the two objectives, if one is known."""
        return None

    def least_value(self, n: int) -> int | None:
        """The least value that any objective takes, if it is known."""
        return None

    def check_size(self, n: int) -> None:
        """Refuse an n for which the problem is not defined."""


@lru_cache(maxsize=8)
def values_by_kind(problem: Problem, groups: Groups) -> list[Point]:
    """The fitness for each of `groups.all_counts()`."""
    all_counts = tracked(groups.all_counts(), "trying every count", groups.kinds)
    return [problem(groups.example(counts)) for counts in all_counts]


def tells_counts(problem: Problem, groups: Groups) -> bool:
    """Whether it is known that different counts have different fitness values."""
    if problem.blocks_tell:
        return True
    is_quick = (
        groups.kinds <= MOST_LISTED and groups.kinds * sum(groups.lengths) <= _MOST_BITS_TRIED
    )
    return is_quick and len(set(values_by_kind(problem, groups))) == groups.kinds


@lru_cache(maxsize=8)
def _examples(problem: Problem, n: int) -> tuple[Groups, dict[Point, tuple[int, ...]]]:
    """Groups, and the counts of a string for each fitness value."""
    blocks = problem.blocks(n)
    groups = Groups.consecutive(blocks or [1] * n)
    if len(groups.lengths) > MOST_ENUMERATED_BITS or groups.kinds > MOST_LISTED:
        raise LimitError(
            f"the values of {problem} are found by trying all strings, up to n = "
            f"{MOST_ENUMERATED_BITS}, or up to {MOST_LISTED:,} counts of ones in its `blocks`. For "
            f"n = {n}, give the function an attribute `front`, from n to the Pareto-optimal "
            "values; or use a goal of your own"
        )
    values = values_by_kind(problem, groups) if blocks else problem.on_all_strings(n)
    return groups, dict(zip(values, groups.all_counts(), strict=True))


@lru_cache(maxsize=512)
def front_of(problem: Problem, n: int) -> frozenset[Point]:
    return frozenset(problem.front(n))


@lru_cache(maxsize=32)
def known_front(problem: Problem, n: int) -> frozenset[Point] | None:
    try:
        return front_of(problem, n)
    except LimitError:
        return None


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
        first, second = sum(bits[:half]), sum(bits[half:])
        return first + second, first + half - second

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
