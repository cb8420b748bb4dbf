"""The benchmarks with an even number of objectives: each block of bits gives two."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from semo_verify._base.errors import InputError, LimitError, whole_number
from semo_verify.model.dominance import Point
from semo_verify.model.problems.benchmarks import Benchmark, cocz, oneminmax
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import MOST_LISTED, Problem

_MOST_OBJECTIVES = 64


@dataclass(frozen=True, repr=False)
class Blockwise(Problem):
    """`count` equal blocks of consecutive bits, each scored by `base`.

    If it has a `shared` half, that comes first, and its ones count in every objective.
    """

    base: Benchmark
    count: int
    shared: bool = False
    blocks_tell = True

    def lengths(self, n: int) -> tuple[int, int]:
        """Of the shared part, and of each block."""
        head = n // 2 * self.shared
        return head, (n - head) // self.count

    def __call__(self, bits: Bits, /) -> Point:
        head, length = self.lengths(len(bits))
        starts, ones = range(head, len(bits), length), sum(bits[:head])
        return tuple([ones + f for k in starts for f in self.base(bits[k : k + length])])

    def formula(self, n: int, *numbers: int) -> Point:
        length = self.lengths(n)[1]
        if not self.base.blocks(length):
            raise NotImplementedError(f"{self} has no formula")
        ones, counts = (numbers[0], numbers[1:]) if self.shared else (0, numbers)
        return tuple([ones + f for count in counts for f in self.base.formula(length, count)])

    def objectives(self, n: int) -> int:
        return 2 * self.count

    def pareto_set(self, n: int) -> list[Bits]:
        head, length = self.lengths(n)
        return [(1,) * head + bits for bits in self._joined(self.base.pareto_set(length), n)]

    def front(self, n: int) -> list[Point]:
        head, length = self.lengths(n)
        return self._joined([(f1 + head, f2 + head) for f1, f2 in self.base.front(length)], n)

    def values(self, n: int) -> Iterable[Point]:
        head, length = self.lengths(n)
        points = self._joined(list(self.base.values(length)), n)
        return (tuple(ones + f for f in point) for ones in range(head + 1) for point in points)

    def _joined(self, parts: list[tuple[int, ...]], n: int) -> list[tuple[int, ...]]:
        if len(parts) ** self.count > MOST_LISTED:
            raise LimitError(
                f"{self} has over {MOST_LISTED:,} values to list for n = {n}. Use a smaller n, "
                "fewer objectives, or a goal of your own"
            )
        return [sum(chosen, ()) for chosen in product(parts, repeat=self.count)]

    def blocks(self, n: int) -> tuple[int, ...] | None:
        head, length = self.lengths(n)
        return self.base.blocks(length) and (head,) * self.shared + (length,) * self.count

    def least_value(self, n: int) -> int | None:
        return self.base.least_value(n)

    def check_size(self, n: int) -> None:
        if n % (step := self.count * (1 + self.shared)):
            raise InputError(f"{self} needs an n that is a multiple of {step}, not {n}")
        try:
            self.base.check_size(self.lengths(n)[1])
        except InputError as error:
            raise InputError(f"in each of the {self.count} blocks of {self}, {error}") from None

    def __repr__(self) -> str:
        return f"{2 * self.count}-{'cocz' if self.shared else self.base}"


def with_objectives(problem: Problem, objectives: object) -> Problem:
    count, odd = divmod(whole_number("objectives", objectives, least=2, most=_MOST_OBJECTIVES), 2)
    if not isinstance(problem, Benchmark):
        raise InputError(f"{problem} has its own number of objectives; leave that option out")
    if odd:
        raise InputError(f"each block gives two objectives, so {problem} cannot have {objectives}")
    if count == 1:
        return problem
    return Blockwise(oneminmax, count, True) if problem == cocz else Blockwise(problem, count)
