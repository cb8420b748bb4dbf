"""A population of mutually non-dominated individuals, and what the paper says about one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import contains
from typing import Any, NamedTuple

from semo_verify._base.errors import InputError, whole_number
from semo_verify.model.dominance import Point, non_dominated, weakly_dominates
from semo_verify.model.names import as_problem, quoted
from semo_verify.model.problems.benchmarks import Benchmark, ones_first
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import Problem, front_of


class Individual(NamedTuple):
    bits: Bits
    point: Point

    def __repr__(self) -> str:
        return "".join(map(str, self.bits))


def survivors(points: Sequence[Point], offspring: Point, equal: str) -> list[int] | None:
    """The indices of the points that stay if the offspring enters, or None if it does not."""
    for point in points:
        if weakly_dominates(point, offspring) and (point != offspring or equal == "keep"):
            return None
    return [i for i, point in enumerate(points) if not weakly_dominates(offspring, point)]


@dataclass(frozen=True, repr=False)
class Population:
    """Mutually non-dominated individuals in ascending f1. Make one with `of` or `on_front`.

    >>> population = Population.on_front("lotz", 4, [0, 1, 3])
    >>> population.good, population.gaps
    ((False, True, True), (2,))
    """

    problem: Problem
    n: int
    members: tuple[Individual, ...]

    @classmethod
    def of(cls, problem: object, strings: Iterable[str | Sequence[int]]) -> "Population":
        """The population of these bit strings, such as "0110" or (0, 1, 1, 0)."""
        function = as_problem(problem)
        all_bits = [_as_bits(string) for string in strings]
        lengths = {len(bits) for bits in all_bits}
        if len(lengths) != 1:
            raise InputError("a population needs one or more bit strings, all of one length")
        n = lengths.pop()
        function.check_size(n)
        members = sorted((Individual(bits, function(bits)) for bits in all_bits), key=_point)
        cls._check(members)
        return cls(function, n, tuple(members))

    @staticmethod
    def _check(members: Sequence[Individual]) -> None:
        best = set(non_dominated(map(_point, members)))
        for member in members:
            if member.point not in best:
                raise InputError(
                    f"{member} at {member.point} is weakly dominated by another member"
                )
            best.remove(member.point)

    @classmethod
    def on_front(cls, problem: object, n: int, f1: Iterable[int]) -> "Population":
        """The population of Pareto optima with these values of f1."""
        function = as_problem(problem)
        function.check_size(whole_number("n", n, least=1))
        wanted = set(f1)
        members = tuple(_optima(function, n, wanted))
        missing = wanted - {member.point[0] for member in members}
        if missing:
            raise InputError(f"no point of the front of {function} has f1 = {min(missing)}")
        if not members:
            raise InputError("a population needs at least one member")
        return cls(function, n, members)

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Individual]:
        return iter(self.members)

    def __repr__(self) -> str:
        built_in = isinstance(self.problem, Benchmark)
        if (
            built_in
            and self.is_on_front
            and all(x.bits == ones_first(self.n, sum(x.bits)) for x in self)
        ):
            return f"Population.on_front({quoted(self.problem)}, {self.n}, {list(self.f1)})"
        return f"Population.of({quoted(self.problem)}, {list(map(str, self.members))})"

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(map(_point, self.members))

    @property
    def best(self) -> "Population":
        """One member for each non-dominated value."""
        return self

    @property
    def f1(self) -> tuple[int, ...]:
        return tuple(point[0] for point in self.points)

    @cached_property
    def front(self) -> frozenset[Point]:
        """The Pareto front of the problem."""
        return front_of(self.problem, self.n)

    @cached_property
    def is_on_front(self) -> bool:
        """Whether every member is Pareto optimal."""
        return self.front.issuperset(self.points)

    @property
    def covered(self) -> int:
        """The number of points of the front that are present."""
        return len(self.front.intersection(self.points))

    @cached_property
    def covers_front(self) -> bool:
        return len(self.members) == len(self.front) and self.is_on_front

    @cached_property
    def good(self) -> tuple[bool, ...]:
        """`is_good` of each member."""
        return tuple(map(self.is_good, self.members))

    def is_good(self, x: Individual) -> bool:
        """Definition 4.1: x is Pareto optimal, with a neighbour at a missing point of the front."""
        return x.point in self.front and not self._missing.isdisjoint(self.problem.adjacent(*x))

    def is_extreme(self, x: Individual) -> bool:
        """Whether x is at a corner of the front: 0^n or 1^n on OneMinMax and LOTZ."""
        return x.point in _corners(self.front)

    @property
    def gaps(self) -> tuple[int, ...]:
        """Definition 8.2: f1 of each missing point of the front between two that are present."""
        if len(self.points[0]) > 2:
            raise InputError(f"gaps need two objectives, and {self.problem} has more")
        present = [f1 for f1, _ in self.front.intersection(self.points)]
        low, high = min(present, default=0), max(present, default=0)
        return tuple(sorted(f1 for f1, _ in self._missing if low < f1 < high))

    def with_offspring(self, bits: Bits, equal: str = "replace") -> "Population":
        """The population after survival selection."""
        offspring = Individual(bits, self.problem(bits))
        staying = survivors(self.points, offspring.point, equal)
        if staying is None:
            return self
        members = sorted([offspring, *(self.members[i] for i in staying)], key=_point)
        return Population(self.problem, self.n, tuple(members))

    @cached_property
    def _scored(self) -> dict[object, Any]:
        """What snapshots have found under each measure."""
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem, self.n, self.members)

    @cached_property
    def _missing(self) -> frozenset[Point]:
        return self.front.difference(self.points)


class Crowd(Population):
    """A population of a fixed size. Its members may repeat, and may be dominated."""

    @staticmethod
    def _check(members: Sequence[Individual]) -> None:
        pass

    @cached_property
    def best(self) -> Population:
        examples = dict(zip(self.points, self.members, strict=True))
        return Population(
            self.problem, self.n, tuple(map(examples.__getitem__, non_dominated(examples)))
        )

    @cached_property
    def covers_front(self) -> bool:
        return self.front.issubset(self.points)

    def with_offspring(self, bits: Bits, equal: str = "replace") -> Population:
        raise InputError("survival at a fixed size is random: use generations or all_steps")

    def __repr__(self) -> str:
        setting = f"Setting('nsga2', {quoted(self.problem)}, n={self.n}, size={len(self)})"
        return f"{setting}.population({list(map(str, self.members))})"


@lru_cache(maxsize=512)
def _corners(front: frozenset[Point]) -> frozenset[Point]:
    """The points with the least or the greatest value in every objective."""
    ends = [(min(values), max(values)) for values in zip(*front, strict=True)]
    return frozenset(point for point in front if all(map(contains, ends, point)))


def _point(member: Individual) -> Point:
    return member.point


def _optima(problem: Problem, n: int, f1: set[int]) -> Iterator[Individual]:
    if not isinstance(problem, Benchmark):
        optima = (Individual(bits, problem(bits)) for bits in problem.pareto_set(n))
        return (optimum for optimum in optima if optimum.point[0] in f1)
    path = ((ones, problem.on_path(n, ones)) for ones in problem.optimal_ones(n))
    return (Individual(ones_first(n, ones), point) for ones, point in path if point[0] in f1)


def _as_bits(string: str | Sequence[int]) -> Bits:
    if not hasattr(string, "__len__") or not len(string) or set(string) - {0, 1, "0", "1"}:
        raise InputError(f"{str(string)[:40]!r} is not a bit string such as 0110")
    return tuple(map(int, string))
