"""Own parts that are given by a formula, so that the proofs can run them on symbolic values."""

import copy
import inspect
import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import update_wrapper
from itertools import accumulate, pairwise
from typing import Any, Self

from semo_verify._base.errors import InputError
from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import Score
from semo_verify.model.parts.selectors import Ties

_MOST_REMEMBERED = 200_000
_BY_SIGN = operator.add, operator.sub, operator.mul, operator.truediv


class _Unrounded(Fraction):
    """A number whose arithmetic never rounds, as that of a symbolic one does not."""

    def __index__(self) -> int:
        return operator.index(_plain(self))


def _plain(value: Any) -> Any:
    if not isinstance(value, _Unrounded):
        return value
    return value.numerator if value.denominator == 1 else Fraction(value)


def _exactly(operation: Callable[..., Any], *, reflected: bool = False) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        if not all(isinstance(x, int | float | Fraction) for x in operands):
            return NotImplemented
        exact = [x if type(x) is float and not math.isfinite(x) else Fraction(x) for x in operands]
        if operation in _BY_SIGN and any(type(x) is float for x in exact):
            # As a float, a tiny fraction would be 0, and a huge one an error.
            exact = [x if type(x) is float else Fraction((x > 0) - (x < 0)) for x in exact]
        result = operation(*(exact[::-1] if reflected else exact))
        return result if isinstance(result, float | complex) else _Unrounded(result)

    return method


for _name in "add", "sub", "mul", "truediv", "floordiv", "mod", "pow":
    setattr(_Unrounded, f"__{_name}__", _exactly(getattr(operator, _name)))
    setattr(_Unrounded, f"__r{_name}__", _exactly(getattr(operator, _name), reflected=True))
for _operation in operator.neg, operator.pos, abs, math.floor, math.ceil:
    setattr(_Unrounded, f"__{_operation.__name__}__", _exactly(_operation))


def _unrounded(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return tuple(map(_unrounded, argument))
    return None if argument is None else _Unrounded(argument)


class ByFormula:
    def __init__(self, formula: Callable[..., Any]) -> None:
        update_wrapper(self, formula, updated=())  # type: ignore[arg-type]
        self.formula = formula
        self._known: dict[Any, Any] = {}

    def without_memory(self) -> Self:
        fresh = copy.copy(self)
        fresh._known = {}
        return fresh

    def _value(self, arguments: tuple[Any, ...]) -> Any:
        if arguments not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            try:
                self._known[arguments] = _plain(self.formula(*_unrounded(arguments)))
            except TypeError:  # Such as numpy's. No proof is about a formula that needs this.
                self._known[arguments] = self.formula(*arguments)
        return self._known[arguments]


class LocalMeasure(ByFormula):
    def __call__(self, points: Sequence[Point]) -> list[Score]:
        padded = [None, *map(tuple, points), None]
        return list(map(self._value, zip(padded, padded[1:], padded[2:], strict=False)))


class RankSelector(ByFormula):
    def __init__(self, formula: Callable[..., Any], *, takes_mu: bool) -> None:
        super().__init__(formula)
        self.takes_mu = takes_mu

    def __call__(self, scores: Sequence[Score]) -> list[Score]:
        ties, mu = Ties.of(scores), len(scores)
        weights = [self._weight(rank, mu) for rank in range(1, mu + 1)]
        spans = pairwise([0, *accumulate(ties.sizes)])
        shares = [Fraction(sum(weights[a:b]), b - a) if b - a > 1 else weights[a] for a, b in spans]
        return [shares[group] for group in ties.groups]

    def _weight(self, rank: int, mu: int) -> Any:
        weight = self._value((rank, mu)[: 1 + self.takes_mu])
        if not 0 <= weight < math.inf:
            raise ValueError(f"rank {rank} of {mu} has the weight {weight}")
        return Fraction(weight) if isinstance(weight, float) else weight


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


def local_measure(score: Callable[[Any, Point, Any], Any]) -> LocalMeasure:
    """Make a measure of `score(left, point, right)`, where a missing neighbour is None.

    It works wherever a measure does, and can also be proved if it sticks to arithmetic,
    comparisons, `min`, `max`, `abs` and `math.inf`. Division does not round.

    >>> @local_measure
    ... def half_span(left, point, right):
    ...     return ((right or point)[0] - (left or point)[0]) / 2
    >>> half_span([(0, 3), (2, 1), (3, 0)])
    [1, Fraction(3, 2), Fraction(1, 2)]
    """
    if not _takes(score, 3):
        raise InputError(f"local_measure needs a function of (left, point, right), not {score!r}")
    return LocalMeasure(score)


def rank_selector(weight: Callable[..., Any]) -> RankSelector:
    """Make a selector of `weight(rank)` or `weight(rank, mu)`. The best rank is 1.

    Tied members share their ranks' weights. It can be proved as a `local_measure` can.

    >>> rank_selector(lambda rank: 1 / rank**3)([5, 7, 5])
    [Fraction(35, 432), 1, Fraction(35, 432)]
    """
    if not (_takes(weight, 1) or _takes(weight, 2)):
        raise InputError(f"rank_selector needs a function of (rank) or (rank, mu), not {weight!r}")
    return RankSelector(weight, takes_mu=not _takes(weight, 1))
