"""Every population for a small n, with the fewest members first."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from semo_verify._base.errors import LimitError, whole_number
from semo_verify.model.dominance import weakly_dominates
from semo_verify.model.names import as_problem
from semo_verify.model.populations.population import Individual, Population
from semo_verify.model.problems.problem import Problem, all_strings

MOST_FRONT_POINTS = 19
MOST_POPULATIONS = 1_000_000
_MOST_BITS = 12


def all_populations(
    n: int, problem: object = "oneminmax", *, off_front: bool = False
) -> tuple[Population, ...]:
    """One population for each non-empty set of points of the front.

    With `off_front`, one for each set of mutually non-dominated fitness values.

    >>> len(all_populations(3)), len(all_populations(3, "lotz", off_front=True))
    (15, 21)
    """
    function = as_problem(problem)
    function.check_size(whole_number("n", n, least=1))
    return _populations(function, n, off_front)


@lru_cache(maxsize=48)
def _populations(problem: Problem, n: int, off_front: bool) -> tuple[Population, ...]:
    if len(problem.front(n)) > MOST_FRONT_POINTS or (off_front and n > _MOST_BITS):
        raise _too_many(problem, n)
    if off_front:
        groups = _antichains(problem, n, MOST_POPULATIONS)
    else:
        optima = [Individual(bits, problem(bits)) for bits in problem.pareto_set(n)]
        groups = (g for size in range(len(optima)) for g in combinations(optima, size + 1))
    return tuple(Population(problem, n, group) for group in groups)


def _antichains(problem: Problem, n: int, most: int) -> Iterator[tuple[Individual, ...]]:
    examples = dict(zip(problem.on_all_strings(n), all_strings(n), strict=True))
    members = [Individual(bits, point) for point, bits in sorted(examples.items())]
    beyond = {
        x: {y for y in members if y.point > x.point and not weakly_dominates(y.point, x.point)}
        for x in members
    }
    groups: list[tuple[Individual, ...]] = [(x,) for x in members]
    for group in groups:
        free = set.intersection(*map(beyond.__getitem__, group))
        groups.extend((*group, y) for y in sorted(free, key=lambda y: y.point))
        if len(groups) > most:
            raise _too_many(problem, n)
    return iter(groups)


def can_list(problem: Problem, n: int, off_front: bool, most: int) -> bool:
    """Whether there are at most so many populations."""
    if len(problem.front(n)) >= most.bit_length():
        return False
    try:
        return not off_front or bool(_antichains(problem, n, most))
    except LimitError:
        return False


def _too_many(problem: Problem, n: int) -> LimitError:
    return LimitError(
        f"{problem} has too many populations to list for n = {n}; sample them instead"
    )
