"""Users' own functions, held to their contracts on every call."""

import inspect
import math
import numbers
import os
import reprlib
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any, TypeVar

from semo_verify._base.errors import PartError
from semo_verify._base.numerals import to_float
from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import Score
from semo_verify.model.parts.selectors import LEAST_CHANCE

T = TypeVar("T")
_PLAIN = {int, float, Fraction}
_ROUNDING = 1e-12
# Calling twice doubles the cost of a part, so after its first calls only a sample is repeated.
ALWAYS_REPEATED, REPEAT_EVERY = 256, 32

_brief = reprlib.Repr()
_brief.maxlist = _brief.maxtuple = 20


class RoundingWarning(UserWarning):
    """A measure gave scores that differ only by rounding, so a tie was probably missed."""


class OwnPart:
    """A user's function, with the name under which results and messages show it."""

    kind: str

    def __init__(self, function: Callable[..., Any], name: str | None = None) -> None:
        self.function = function
        self.name = name or str(getattr(function, "__name__", type(function).__name__))
        self._calls = 0

    def _numbers(self, argument: Sequence[Any], length: int, rule: str = "") -> list[Score]:
        return self._repeated(self._call, argument, length, rule)

    def _repeated(self, call: Callable[..., T], argument: Sequence[Any], *more: Any) -> T:
        """`call` checks its answer, so that NaN is never mistaken for a changed one."""
        answer = call(argument, *more)
        self._calls += 1
        if self._calls <= ALWAYS_REPEATED or self._calls % REPEAT_EVERY == 0:
            self.check_same(argument, answer, call(argument, *more))
        return answer

    def check_same(self, argument: Sequence[Any], answer: object, again: object) -> None:
        if again != answer:
            outcome = f"returned {_brief.repr(answer)} and then {_brief.repr(again)}"
            raise self._error(outcome, argument, "it must give the same answer every time")

    def _given(self, argument: Sequence[Any]) -> Any:
        """What the function gets: a copy, which it may change."""
        return list(argument)

    def _answer(self, argument: Sequence[Any], *more: Any) -> Any:
        try:
            result = self.function(self._given(argument), *more)
            return list(result) if _is_sequence(result) else result
        except (Exception, SystemExit) as error:
            raise self._error(f"raised {type(error).__name__} ({error})", argument) from error

    def _call(self, argument: Sequence[Any], length: int | None, rule: str = "") -> list[Score]:
        """`length` numbers, or at least two."""
        values = self._answer(argument)
        if type(values) is not list or len(values) != (
            max(len(values), 2) if length is None else length
        ):
            rule = rule or f"it must return {length} number(s)"
            raise self._error(f"returned {_brief.repr(values)}", argument, rule)
        types = set(map(type, values))
        if not types <= _PLAIN:
            values = [self._exact(value, argument) for value in values]
        if not types <= {int, Fraction} and any(value != value for value in values):
            raise self._error("returned NaN", argument)
        return values

    def _exact(self, value: Any, argument: Sequence[Any]) -> Score:
        if isinstance(value, numbers.Rational):
            number = Fraction(int(value.numerator), int(value.denominator))
            return number.numerator if number.denominator == 1 else number
        if isinstance(value, Decimal) and value.is_finite():
            return Fraction(value)
        is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
        if not (is_complex or isinstance(value, str | bytes)):
            with suppress(TypeError, ValueError):
                return float(value)
        raise self._error(f"returned {_brief.repr(value)}, which is no real number,", argument)

    def _error(self, outcome: str, argument: Sequence[Any], rule: str = "") -> PartError:
        message = f"the {self.kind} {self.name} {outcome} for the input {_brief.repr([*argument])}"
        return PartError(f"{message}; {rule}" if rule else message)

    @property
    def address(self) -> str:
        """`file.py:name` if the function can be loaded that way, and otherwise its name."""
        scope = getattr(inspect.unwrap(self.function), "__globals__", {})
        if scope.get(self.name) is self.function and "__file__" in scope:
            with suppress(ValueError):  # On Windows, there is no relative path to another drive.
                return f"{os.path.relpath(scope['__file__'])}:{self.name}"
        return self.name

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.function is other.function

    def __hash__(self) -> int:
        return id(self.function)


def _is_sequence(value: Any) -> bool:
    if isinstance(value, str | bytes | dict | set | frozenset):
        return False
    return hasattr(value, "__iter__") and getattr(value, "ndim", 1) > 0


class OwnMeasure(OwnPart):
    kind = "measure"
    _warned = False

    def __call__(self, points: Sequence[Point]) -> list[Score]:
        scores = self._numbers(points, len(points))
        if not self._warned and float in map(type, scores):
            self._warn_of_rounding(scores, points)
        return scores

    def _warn_of_rounding(self, scores: list[Score], points: Sequence[Point]) -> None:
        for low, high in pairwise(sorted({s for s in scores if isinstance(s, float)})):
            if math.isclose(low, high, rel_tol=_ROUNDING):
                self._warned = True
                message = (
                    f"the measure {self.name} gave the scores {low!r} and {high!r} for "
                    f"{_brief.repr(list(points))}. They differ only by rounding, yet do not tie: "
                    "return integers or fractions.Fraction"
                )
                warnings.warn(message, RoundingWarning, stacklevel=2)
                return


class OwnSelector(OwnPart):
    kind = "selector"

    def __call__(self, scores: Sequence[Score]) -> list[Score]:
        weights = self._numbers(scores, len(scores))
        least, most = min(weights), max(weights)
        if least < 0:
            raise self._error(f"returned the negative weight {least}", scores)
        if most == 0:
            raise self._error("returned weights that are all zero", scores)
        if most == math.inf:
            raise self._error("returned an infinite weight", scores)
        return weights

    def chances(self, scores: Sequence[Score]) -> list[float]:
        """The probabilities as floats."""
        weights = self(scores)
        try:
            whole = math.fsum(weights)
        except OverflowError:
            whole = math.inf
        if not 1e-100 < whole < math.inf:
            weights = [Fraction(weight) for weight in weights]
            exact = sum(weights)
            return [max(float(weight / exact), LEAST_CHANCE) if weight else 0 for weight in weights]
        chances = [weight / whole for weight in weights]
        if min(chances) < LEAST_CHANCE:
            return [max(c, LEAST_CHANCE) if w else 0 for c, w in zip(chances, weights, strict=True)]
        return chances

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        return rng.choices(range(len(scores)), self.chances(scores))[0]


class OwnGoal(OwnPart):
    kind = "goal"

    def __call__(self, points: Sequence[Point]) -> bool:
        return self._repeated(self._truth, points)

    def _truth(self, points: Sequence[Point]) -> bool:
        answer = self._answer(points)
        if type(answer).__name__ not in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
            raise self._error(f"returned {_brief.repr(answer)}", points, "it must return a bool")
        return bool(answer)


class OwnQuantity(OwnPart):
    kind = "quantity"

    def __call__(self, points: Sequence[Point]) -> float:
        return self._repeated(self._finite, points)

    def _finite(self, points: Sequence[Point]) -> float:
        value = to_float(self._exact(self._answer(points), points))
        if not math.isfinite(value):
            raise self._error(f"returned {value}", points, "it must return a finite number")
        return value
