"""Hypothesis strategies that reach the corners, and shrink towards tiny populations."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress

from hypothesis import strategies as st

from semo_verify._base.errors import InputError, whole_number
from semo_verify.model.algorithms import RULES
from semo_verify.model.dominance import non_dominated
from semo_verify.model.names import as_problem
from semo_verify.model.parts.measures import hvc
from semo_verify.model.parts.selectors import SCHEMES
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.benchmarks import lotz
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import Setting

Number = int | Fraction
_DEPTHS = st.one_of(
    st.integers(0, 4),
    st.integers(0, 400),
    st.integers(0, 10**6),
    st.builds(Fraction, st.integers(0, 100), st.integers(2, 12)),
)


def is_defined(problem: Problem, n: int) -> bool:
    try:
        problem.check_size(n)
    except InputError:
        return False
    return True


@lru_cache(maxsize=64)
def _sizes(problem: Problem, min_n: int, max_n: int) -> st.SearchStrategy[int]:
    """Small sizes have most of the corners, so they get half of the examples."""
    span = range(
        whole_number("min_n", min_n, least=1), whole_number("max_n", max_n, least=min_n) + 1
    )
    sizes = [n for n in span if is_defined(problem, n)]
    if not sizes:
        raise InputError(f"{problem} is defined for no n from {min_n} to {max_n}")
    return st.sampled_from(sizes[:12]) | st.sampled_from(sizes)


@lru_cache(maxsize=1024)
@st.composite
def _subsets(draw: st.DrawFn, size: int) -> set[int]:
    """Non-empty subsets of range(size): a few members, an interval, a few holes, or any."""
    index = st.integers(0, size - 1)
    shape = draw(st.sampled_from(["few", "interval", "holes", "any"]))
    if shape == "few":
        return draw(st.sets(index, min_size=1, max_size=4))
    if shape == "any":
        bits = draw(st.binary(min_size=size, max_size=size))
        return set(compress(range(size), (byte % 2 for byte in bits))) or {0}
    low, high = sorted([draw(index), draw(index)]) if shape == "interval" else (0, size - 1)
    holes = draw(st.sets(st.integers(low, high), min_size=int(shape == "holes"), max_size=3))
    return set(range(low, high + 1)) - holes or {low}


@lru_cache(maxsize=1024)
@st.composite
def _positions(draw: st.DrawFn, size: int) -> set[int]:
    """A subset without the extremes, or one that may gain either, alone or with its neighbour."""
    positions = draw(_subsets(size))
    left, right = (draw(st.integers(0, min(2, size))) for _ in range(2))
    if draw(st.integers(0, 2)) == 2:
        return positions - {0, size - 1} or positions
    return positions | set(range(left)) | set(range(size - right, size))


@st.composite
def front_populations(
    draw: st.DrawFn, problem: object = "oneminmax", *, min_n: int = 1, max_n: int = 300
) -> Population:
    """Populations of Pareto optima."""
    function = as_problem(problem)
    n = draw(_sizes(function, min_n, max_n))
    front = function.front(n)
    if len(front[0]) > 2:
        optima = function.pareto_set(n)
        return Population.of(function, [optima[k] for k in draw(_positions(len(front)))])
    return Population.on_front(function, n, [front[k][0] for k in draw(_positions(len(front)))])


@lru_cache(maxsize=1024)
@st.composite
def _off_front_strings(draw: st.DrawFn, n: int) -> Bits:
    """Mostly close to the front, where they survive among the optima."""
    free = draw(st.integers(0, min(2, n - 2)) | st.integers(0, n - 2))
    ones = draw(st.integers(0, n - 2 - free))
    middle = tuple(byte % 2 for byte in draw(st.binary(min_size=free, max_size=free)))
    return (1,) * ones + (0, *middle, 1) + (0,) * (n - 2 - free - ones)


@st.composite
def lotz_populations(draw: st.DrawFn, *, min_n: int = 2, max_n: int = 300) -> Population:
    """Populations of LOTZ with at least one member off the front, and often some on it."""
    n = draw(_sizes(lotz, max(min_n, 2), max_n))
    off_front = {lotz(x): x for x in draw(st.lists(_off_front_strings(n), min_size=1, max_size=6))}
    points = non_dominated(off_front)
    wanted = draw(st.just(set[int]()) | _positions(n + 1))
    free = [f1 for f1 in wanted if not any(i <= f1 <= n - j for i, j in points)]
    optima = [x.bits for x in Population.on_front(lotz, n, free)] if free else []
    return Population.of(lotz, [*optima, *(off_front[point] for point in points)])


@st.composite
def any_populations(draw: st.DrawFn, problem: Problem, max_n: int) -> Population:
    """What is not dominated among some strings."""
    n = draw(_sizes(problem, 1, max_n))
    strings = draw(st.lists(st.tuples(*[st.integers(0, 1)] * n), min_size=1, max_size=30))
    examples = {problem(bits): bits for bits in strings}
    return Population.of(problem, [examples[point] for point in non_dominated(examples)])


def reference_points(
    *, at_most: Number = -1, symmetric: bool = False
) -> st.SearchStrategy[tuple[Number, Number]]:
    """Pairs with both coordinates at most `at_most`: near it, far from it, and fractional."""
    coordinates = _DEPTHS.map(lambda below: at_most - below)
    return coordinates.map(lambda r: (r, r)) if symmetric else st.tuples(coordinates, coordinates)


@st.composite
def settings(
    draw: st.DrawFn,
    *,
    algorithms: Sequence[str] = ("semo", "gsemo", "modified-gsemo"),
    problems: Sequence[object] = ("oneminmax", "lotz"),
    selectors: Sequence[object] = tuple(SCHEMES),
    min_n: int = 1,
    max_n: int = 300,
) -> Setting:
    """Settings with CDC or any HVC, under either rule for equal fitness."""
    problem = as_problem(draw(st.sampled_from(problems)))
    return Setting(
        draw(st.sampled_from(algorithms)),
        problem,
        draw(_sizes(problem, min_n, max_n)),
        selector=draw(st.sampled_from(selectors)),
        measure=draw(reference_points().map(lambda point: hvc(*point)) | st.just("cdc")),
        equal=draw(st.sampled_from(RULES)),
    )
