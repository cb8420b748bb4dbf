"""Functions of a bit string, with all objectives maximised, and their Pareto fronts."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

from semo_verify._base.errors import LimitError
from semo_verify._base.progress import tracked
from semo_verify.model.dominance import Point, non_dominated
from semo_verify.model.problems.block_counts import Bits, Groups

MOST_ENUMERATED_BITS = 18
MOST_LISTED = 2**MOST_ENUMERATED_BITS
_MOST_BITS_TRIED = 10_000_000


def all_strings(n: int) -> Iterator[Bits]:
    return product((0, 1), repeat=n)


def neighbours(bits: Bits) -> Iterator[Bits]:
    """The strings at Hamming distance one."""
    return ((*bits[:i], 1 - bits[i], *bits[i + 1 :]) for i in range(len(bits)))


class Problem:
    """A function `bits -> (f1, f2, ...)`, together with what the engines know of its structure."""

    blocks_tell = False
    """Whether the fitness is known to tell the ones in each of its blocks, if it has any."""

    def __call__(self, bits: Bits, /) -> Point:
        raise NotImplementedError

    def confirmed(self, bits: Bits) -> Point:
        """The value, for a table in which it stands for every later evaluation."""
        return self(bits)

    def check_noise(self, n: int) -> None:
        """Refuse a function that is seen to give different values for one string."""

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

    def counted_blocks(self, n: int) -> tuple[int, ...]:
        """The lengths of the blocks whose ones `formula` takes."""
        return self.blocks(n) or ()

    def formula(self, n: int, *numbers: int) -> Point:
        """The fitness from the ones in each block, or else from the leading ones and trailing
        zeros. Proofs run it on symbols.
        """
        raise NotImplementedError(f"{self} has no formula")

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
def values_by_counts(problem: Problem, groups: Groups) -> list[Point]:
    """The fitness for each of `groups.all_counts()`."""
    all_counts = tracked(groups.all_counts(), "trying every count", groups.combinations)
    return [problem.confirmed(groups.example(counts)) for counts in all_counts]


def tells_counts(problem: Problem, groups: Groups) -> bool:
    """Whether it is known that different counts have different fitness values."""
    if problem.blocks_tell:
        return True
    is_quick = (
        groups.combinations <= MOST_LISTED
        and groups.combinations * sum(groups.lengths) <= _MOST_BITS_TRIED
    )
    return is_quick and len(set(values_by_counts(problem, groups))) == groups.combinations


@lru_cache(maxsize=8)
def _examples(problem: Problem, n: int) -> tuple[Groups, dict[Point, tuple[int, ...]]]:
    """Groups, and the counts of a string for each fitness value."""
    blocks = problem.blocks(n)
    groups = Groups.consecutive(blocks or [1] * n)
    if len(groups.lengths) > MOST_ENUMERATED_BITS or groups.combinations > MOST_LISTED:
        raise LimitError(
            f"the values of {problem} are found by trying all strings, up to n = "
            f"{MOST_ENUMERATED_BITS}, or up to {MOST_LISTED:,} counts of ones in its `blocks`. For "
            f"n = {n}, give the function an attribute `front`, from n to the Pareto-optimal "
            "values; or use a goal of your own"
        )
    values = values_by_counts(problem, groups) if blocks else problem.on_all_strings(n)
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
