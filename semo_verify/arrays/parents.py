"""Parent selection for other libraries' algorithms, from an array of objective vectors."""

import math
import reprlib
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator, RandomState
from numpy.typing import ArrayLike, NDArray

from semo_verify._base.errors import InputError, whole_number
from semo_verify._base.numerals import short_text, to_float
from semo_verify._compiled.jit import Floats, Ints
from semo_verify.arrays import kernels
from semo_verify.model.dominance import Point, non_dominated
from semo_verify.model.names import AnySelector, as_measure, as_selector
from semo_verify.model.parts import selectors
from semo_verify.model.parts.measures import (
    CrowdingDistance,
    Hypervolume,
    Measure,
    exact_points,
    hvc,
    plain_points,
)

Source = Generator | RandomState
Draw = Callable[[int, Source], Ints]

MOST_PARENTS = 10**7
_FEW = 16  # Up to this many draws, a pass over the scores for each beats sorting them.
_DOUBLE, _INDEX = np.dtype(np.float64), np.dtype(np.int64)
_NO_ORDER, _NO_TABLE = np.empty(0, _INDEX), np.empty(0)
_KINDS: dict[type, int] = {
    selectors.Exponential: kernels.BY_TABLE,
    selectors.PowerLaw: kernels.BY_TABLE,
    selectors.Harmonic: kernels.BY_TABLE,
    selectors.HighestDiversity: kernels.BY_TABLE,
    selectors.Tournament: kernels.TOURNAMENT,
    selectors.NonMinimum: kernels.ABOVE_LEAST,
}


class _Plan(NamedTuple):
    """The arguments, checked. The measure is for the objectives times `signs`, all maximised."""

    selector: AnySelector
    measure: Measure
    signs: tuple[int, int]
    kind: int | None  # None if the kernels do not know the selector,
    rule: Floats | None  # or the measure.


def select_parents(
    objectives: ArrayLike,
    count: int = 1,
    *,
    selector: object = "power-law",
    measure: object = "cdc",
    minimise: bool | tuple[bool, bool] = False,
    reference: ArrayLike | None = None,
    rng: Generator | RandomState | int | None = None,
) -> NDArray[np.int64]:
    """Draw `count` parents independently, and return their row indices, in O(mu log mu).

    `objectives` has a row (f1, f2) for each individual, in any order. `uniform` draws among all
    rows. Any other selector draws among the distinct non-dominated values, as scored by the
    measure, and then takes any row with that value alike.

    `minimise` holds for both objectives, or is a pair. `reference` is HVC's reference point, in the
    same coordinates as the rows. `rng` is a numpy generator, or a seed for a new one.

    Ranks and ties are exact if the non-dominated values are whole, at any size, and for fractions.
    Other floats are scored in doubles: scores within a relative 1e-15 of each other may tie or
    rank either way.

    >>> rows = [(2, 1), (0, 3), (1, 1), (3, 0)]
    >>> select_parents(rows, 3, selector="hdc", measure="hvc", reference=(-1, -3), rng=1)
    array([3, 3, 3])
    """
    if type(count) is not int or not 0 <= count <= MOST_PARENTS:
        count = whole_number("count", count, least=0, most=MOST_PARENTS)
    source = rng if isinstance(rng, Generator) else _source(rng)
    return drawer(objectives, selector, measure, minimise, reference)(count, source)


def drawer(
    objectives: Any, selector: object, measure: object, minimise: Any = False, reference: Any = None
) -> Draw:
    """Score and rank the rows, and return the function that draws from them."""
    if type(minimise) is not bool:
        minimise = _directions(minimise)
    if reference is not None:
        reference = _pair(reference)
    try:
        plan = _remembered_plan(selector, measure, minimise, reference)
    except TypeError:  # A part that cannot be hashed.
        plan = _plan(selector, measure, minimise, reference)
    doubles, converted = _doubles(objectives)
    if type(plan.selector) is selectors.Uniform:
        if doubles is None or not kernels.are_finite(doubles):
            return partial(_draw_uniformly, len(_points(objectives)))
        return partial(_draw_uniformly, len(doubles))
    if doubles is not None and plan.kind is not None and plan.rule is not None:
        values = np.empty((kernels.VALUE_ROWS, len(doubles)))
        places = np.empty((kernels.PLACE_ROWS, len(doubles) + 1), _INDEX)
        mu = kernels.score_rows(doubles, converted, _NO_ORDER, plan.rule, values, places)
        if mu == kernels.UNSORTED:
            order = doubles[:, 0].argsort()
            mu = kernels.score_rows(doubles, converted, order, plan.rule, values, places)
        if mu != kernels.UNFIT:
            return _ranked(plan.selector, plan.kind, values, places, mu)
    return _exact_drawer(_points(objectives), plan)


def _source(rng: Any) -> Source:
    if isinstance(rng, RandomState):
        return rng
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        message = f"rng must be a numpy Generator, a seed of at least 0 or None, not {rng!r}"
        raise InputError(message) from None


def _directions(minimise: Any) -> tuple[bool, bool]:
    flags = list(minimise) if isinstance(minimise, tuple | list) else np.ravel(minimise).tolist()
    if len(flags) not in (1, 2) or not all(isinstance(flag, bool | np.bool_) for flag in flags):
        raise InputError(f"minimise must be True, False or a pair of them, not {minimise!r}")
    return bool(flags[0]), bool(flags[-1])


def _pair(reference: Any) -> Point:
    try:
        return plain_points([reference.tolist() if type(reference) is np.ndarray else reference])[0]
    except InputError:
        raise InputError(f"reference must be two finite numbers, not {reference!r}") from None


def _plan(selector: object, measure: object, minimise: Any, reference: Point | None) -> _Plan:
    chosen, scoring = as_selector(selector), as_measure(measure)
    sign1, sign2 = (-1 if flag else 1 for flag in _directions(minimise))
    if reference is not None:
        if scoring != hvc():
            raise InputError(f'reference goes with measure="hvc" alone, not with {scoring}')
        scoring = Hypervolume(_as_written(reference[0]), _as_written(reference[1]))
    rule = None
    if isinstance(scoring, Hypervolume):
        if scoring.needs_n:
            raise InputError(f"the reference point of {scoring} depends on n: give it as numbers")
        r1, r2 = _simplest(sign1 * Fraction(scoring.r1)), _simplest(sign2 * Fraction(scoring.r2))
        scoring, scale = Hypervolume(r1, r2), math.lcm(r1.denominator, r2.denominator)
        rule = np.array([sign1, sign2, to_float(r1), to_float(r2), to_float(scale)])
    elif isinstance(scoring, CrowdingDistance):
        rule = np.array([sign1, sign2, 0, 0, 0], float)
    return _Plan(chosen, scoring, (sign1, sign2), _KINDS.get(type(chosen)), rule)


_remembered_plan = lru_cache(maxsize=64)(_plan)


def _as_written(number: Any) -> Fraction:
    """As in `hvc`, a decimal such as 0.1 means what it says."""
    return Fraction(repr(number)) if type(number) is float else Fraction(number)


def _simplest(number: Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


def _doubles(objectives: Any) -> tuple[Floats | None, bool]:
    """The rows as doubles, unless they are of a wider type; and whether they were converted."""
    try:
        array = np.asarray(objectives)
    except (TypeError, ValueError):
        raise InputError(
            f"objectives must be rows (f1, f2) of equal length, not {reprlib.repr(objectives)}"
        ) from None
    if array.ndim != 2 or array.shape[1] != 2 or not len(array):
        raise InputError(
            "objectives must have one or more rows of exactly two objectives, so the shape "
            f"(mu, 2), not {array.shape}"
        )
    if array is not objectives and np.ma.is_masked(objectives):
        raise InputError("objectives has masked entries: leave those rows out")
    if array.dtype is _DOUBLE:
        return np.ascontiguousarray(array), array is not objectives
    if array.dtype.kind not in "biufO":
        raise InputError(f"objectives must be real numbers, not of type {array.dtype}")
    if array.dtype.kind == "O" or array.dtype.itemsize > _DOUBLE.itemsize:
        return None, True
    return np.ascontiguousarray(array, _DOUBLE), True


def _points(objectives: Any) -> list[Point]:
    # As objects, large integers in a list are not rounded for the sake of a float beside them.
    return plain_points(np.asarray(objectives, object))


def _draw_uniformly(rows: int, count: int, rng: Source) -> Ints:
    return (rng.random(count) * rows).astype(_INDEX)


def _ranked(selector: Any, kind: int, values: Floats, places: Ints, mu: int) -> Draw:
    table = _running_weights(selector, mu.bit_length()) if kind == kernels.BY_TABLE else _NO_TABLE

    def draw(count: int, rng: Source) -> Ints:
        parents, kernel = np.empty(count, _INDEX), kernels.draw_few
        if count > _FEW:
            values[kernels.RANKED, :mu].sort()
            kernel = kernels.draw_many
        kernel(kind, table, values, places, mu, rng.random(3 * count), parents)
        return parents

    return draw


@lru_cache(maxsize=128)
def _running_weights(scheme: selectors.Ranking, bits: int) -> Floats:
    """These schemes' weights do not depend on mu, so one table serves every mu below 2^bits."""
    size, weight = 2**bits, scheme.rank_weight
    return np.cumsum([weight(rank, size) for rank in range(1, size)])


def _exact_drawer(points: list[Point], plan: _Plan) -> Draw:
    """The model itself: for users' own parts, and for numbers that doubles cannot rank."""
    (sign1, sign2), holders = plan.signs, dict[Point, list[int]]()
    for row, (f1, f2) in enumerate(points):
        holders.setdefault((sign1 * f1, sign2 * f2), []).append(row)
    front = non_dominated(holders)
    rows = [holders[point] for point in front]
    if isinstance(plan.measure, Hypervolume):
        for end in 0, -1:
            _check_reference(front[end], rows[end][0], plan.measure, plan.signs)
    scores = plan.measure(exact_points(front))
    starts, flat = [0, *accumulate(map(len, rows))], list(chain.from_iterable(rows))
    if plan.kind is None:
        running = np.cumsum(plan.selector.chances(scores))
        return partial(_draw_by_weight, running, np.array(starts), np.array(flat, _INDEX))
    values = np.empty((kernels.VALUE_ROWS, len(front)))
    places = np.empty((kernels.PLACE_ROWS, len(flat) + 1), _INDEX)
    values[kernels.SCORES] = values[kernels.RANKED] = np.negative(selectors.Ties.of(scores).groups)
    places[kernels.STARTS, : len(starts)], places[kernels.HOLDERS, :-1] = starts, flat
    return _ranked(plan.selector, plan.kind, values, places, len(front))


def _check_reference(point: Point, row: int, measure: Hypervolume, signs: tuple[int, int]) -> None:
    reference = measure.r1, measure.r2
    for value, bound in zip(point, reference, strict=True):
        # The float 0.1 is a little more than a tenth, but is not meant to beat the reference 0.1.
        if value <= bound or (type(value) is float and value == to_float(bound)):
            raise InputError(
                f"row {row}, {_text(point, signs)}, is not strictly better than the reference "
                f"point {_text(reference, signs)} in both objectives; give a worse one as reference"
            )


def _text(point: Point, signs: tuple[int, int]) -> str:
    given = (sign * value for sign, value in zip(signs, point, strict=True))
    return f"({', '.join(repr(x) if type(x) is float else short_text(x) for x in given)})"


def _draw_by_weight(running: Floats, starts: Ints, rows: Ints, count: int, rng: Source) -> Ints:
    chances = rng.random((count, 3))
    point = running.searchsorted(chances[:, 0] * running[-1], side="right")
    copy = chances[:, 2] * (starts[point + 1] - starts[point])
    parents: Ints = rows[starts[point] + copy.astype(_INDEX)]
    return parents
