"""Run plain Python on symbolic numbers, once for each way through its branches.

The model's own formulas, and users' parts that are plain code, become terms in this way. Whatever
a function asks of a number beyond arithmetic, such as its text or a float, ends the attempt.
"""

import dis
import math
import operator
import traceback
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn
from unittest.mock import patch

from semo_verify.proofs.kernel import terms
from semo_verify.proofs.kernel.terms import FALSE, TRUE, Term, all_of, any_of, choose, equal
from semo_verify.proofs.kernel.theorem import NoProof

_MOST_PATHS, _MOST_BRANCHES, _MOST_STEPS = 200, 40, 2000
_MOST_WRITTEN_OUT = 8


class NotSymbolic(NoProof):
    """The function cannot be run on symbolic numbers."""


class _Stop(BaseException):
    """It must get through the function's own `except Exception`."""


class Outcome(NamedTuple):
    """`results` has a condition for each result. Unless `fails` holds, exactly one of them does.

    Where it holds, the function raises for real numbers too.
    """

    results: list[tuple[Term, Any]]
    fails: Term

    def value(self, read: Callable[[Any], Term]) -> Term:
        *others, (_, last) = self.results
        value = read(last)
        for condition, result in reversed(others):
            value = value if read(result) is value else choose(condition, read(result), value)
        return value

    def where(self, holds: Callable[[Any], bool]) -> Term:
        return any_of(condition for condition, result in self.results if holds(result))


class _Path:
    def __init__(self, planned: list[tuple[Term, bool]]) -> None:
        self.planned = planned
        self.taken: dict[Term, bool] = {}
        self.failures: list[Term] = []
        self.kinds: set[type] = set()
        self.refusal, self.steps = "", 0

    def count_step(self) -> None:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            self.refuse(f"it takes more than {_MOST_STEPS} steps")

    def condition(self) -> Term:
        return all_of(c if taken else ~c for c, taken in self.taken.items())

    def decide(self, condition: Term) -> bool:
        if condition in (TRUE, FALSE):
            return condition is TRUE
        if ~condition in self.taken:
            return not self.taken[~condition]
        if condition not in self.taken:
            step = len(self.taken)
            expected, choice = self.planned[step] if step < len(self.planned) else (condition, True)
            if expected is not condition or step >= _MOST_BRANCHES:
                self.refuse("it loops over a number, or does not always do the same")
            self.taken[condition] = choice
        return self.taken[condition]

    def meets(self, kind: type) -> None:
        """`Fraction(x)` is a plain fraction. With a float, or once it is rounded, it may round."""
        self.kinds.add(kind)
        if Fraction in self.kinds and len(self.kinds) > 1:
            self.refuse("it mixes Fraction(...) with floats or with rounding")

    def refuse(self, reason: str) -> NoReturn:
        self.refusal = self.refusal or reason
        raise _Stop


_paths: list[_Path] = []


def as_term(value: Any) -> Term:
    if isinstance(value, Number):
        return value.term
    if isinstance(value, int | Fraction) or (isinstance(value, float) and math.isfinite(value)):
        return terms.term(Fraction(value))
    raise NotSymbolic(f"it gives {value!r} for a number")


def _divided(a: Term, b: Term) -> Term:
    _paths[-1].failures.append(_paths[-1].condition() & equal(b, 0))
    return a / b


def _rounded_quotient(a: Term, b: Term) -> Term:
    _paths[-1].meets(int)
    return terms.floor(_divided(a, b))


def _power(a: Term, b: Term) -> Term:
    if not b.is_whole:
        _paths[-1].refuse("a power with a fractional exponent is a float")
    _paths[-1].failures.append(_paths[-1].condition() & equal(a, 0) & (b < 0))
    return a**b


def _operator(
    on_terms: Callable[[Term, Term], Term], on_infinity: Any, *, flipped: bool = False
) -> Any:
    def method(self: "Number", other: Any) -> Any:
        _paths[-1].count_step()
        if other is None or type(other) in (str, tuple):
            return NotImplemented
        if type(other) not in (Number, bool, int, float, Fraction):
            _paths[-1].refuse(f"it computes with a {type(other).__name__}")
        is_infinite = isinstance(other, float) and not math.isfinite(other)
        is_float = isinstance(other, float) and (self.may_be_plain or not is_infinite)
        if is_float and on_infinity not in _COMPARING:
            _paths[-1].meets(float)
        if is_infinite:
            # Beside infinity only the sign counts, and only in a product or a quotient.
            has_sign = on_infinity in (operator.mul, operator.truediv)
            sign = 1 if not has_sign or self > 0 else -1 if self < 0 else 0
            operands = (other, sign) if flipped else (sign, other)
            return (
                on_infinity(*operands) if on_infinity else _paths[-1].refuse("it rounds infinity")
            )
        if on_terms is _power and flipped and self.may_be_plain and isinstance(other, int):
            _paths[-1].refuse("an int to the power of Fraction(...) is an int, which may round")
        a, b = self.term, as_term(other)
        result = on_terms(b, a) if flipped else on_terms(a, b)
        if on_infinity in _COMPARING:
            return _paths[-1].decide(result)
        return Number(result, self.may_be_plain or (type(other) is Number and other.may_be_plain))

    return method


def _both(on_terms: Callable[[Term, Term], Term], on_infinity: Any = None) -> tuple[Any, Any]:
    return _operator(on_terms, on_infinity), _operator(on_terms, on_infinity, flipped=True)


def _refusal(what: str) -> Callable[..., NoReturn]:
    return lambda *arguments: _paths[-1].refuse(f"it needs {what}")


_COMPARING = operator.lt, operator.le, operator.eq


class Number:
    """It `may_be_plain` if it comes from `Fraction(...)`, and so has Python's own arithmetic."""

    __slots__ = ("may_be_plain", "term")

    def __init__(self, term: Term, may_be_plain: bool = False) -> None:
        self.term, self.may_be_plain = term, may_be_plain

    __add__, __radd__ = _both(operator.add, operator.add)
    __sub__, __rsub__ = _both(operator.sub, operator.sub)
    __mul__, __rmul__ = _both(
        lambda a, b: terms.ZERO if terms.ZERO in (a, b) else a * b, operator.mul
    )
    __truediv__, __rtruediv__ = _both(_divided, operator.truediv)
    __floordiv__, __rfloordiv__ = _both(_rounded_quotient)
    __mod__, __rmod__ = _both(lambda a, b: a - b * _rounded_quotient(a, b))
    __pow__, __rpow__ = _both(_power)
    __lt__, __gt__ = _both(operator.lt, operator.lt)
    __le__, __ge__ = _both(operator.le, operator.le)
    __eq__ = _operator(equal, operator.eq)
    __float__ = __round__ = __array__ = _refusal("a float, as math.sqrt and numpy do")
    __int__ = __index__ = __trunc__ = _refusal("a plain int, as range and indexing do")
    __hash__ = __repr__ = __format__ = _refusal("the hash or the text of a number")
    __divmod__ = __rdivmod__ = __pos__ = _refusal("divmod, or a plus sign")
    __getattr__ = _refusal("an attribute of a number")

    def __bool__(self) -> bool:
        return not self == 0  # noqa: SIM201

    def __neg__(self) -> Any:
        return 0 - self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __floor__(self) -> Any:
        return self // 1

    def __ceil__(self) -> Any:
        return -(-self // 1)

    def summed(self, weight: Callable[[Any], Any]) -> "Number":
        """weight(1) + ... + weight(self)."""
        if terms.is_natural(self.term) and self.term.value <= _MOST_WRITTEN_OUT:
            ranks = range(1, int(self.term.value) + 1)
            return Number(terms.add(as_term(weight(Number(terms.term(k)))) for k in ranks))
        i = terms.variable(f"index {len(_paths)}", "integer")
        inner = run(weight, i)
        _paths[-1].failures.append(
            _paths[-1].condition() & (i >= 1) & (i <= self.term) & inner.fails
        )
        return Number(terms.bind("sum", i, inner.value(as_term), 1, self.term))


def _symbolic(argument: Any) -> Any:
    if isinstance(argument, tuple | list):
        return type(argument)(map(_symbolic, argument))
    return Number(argument) if isinstance(argument, Term) else argument


_new_fraction, _power_of_fraction = Fraction.__new__, Fraction.__pow__


def _fraction(kind: Any, numerator: Any = 0, denominator: Any = None, **more: Any) -> Any:
    if not (isinstance(numerator, Number) or isinstance(denominator, Number)):
        return _new_fraction(kind, numerator, denominator, **more)
    if more:
        _paths[-1].refuse(f"it gives Fraction the keyword {min(more)}")
    for part in numerator, denominator:
        _paths[-1].meets(float if isinstance(part, float) else Fraction)
    quotient = numerator if denominator is None else numerator / denominator
    return Number(as_term(quotient), may_be_plain=True)


def _fraction_power(base: Fraction, exponent: Any) -> Any:
    """Left to itself, a fraction becomes a float before an exponent that it does not know."""
    return NotImplemented if isinstance(exponent, Number) else _power_of_fraction(base, exponent)


def _followed(path: _Path, function: Callable[..., Any], arguments: Any) -> Any:
    _paths.append(path)
    try:
        with patch.multiple(Fraction, __new__=_fraction, __pow__=_fraction_power):
            return function(*_symbolic(arguments))
    finally:
        _paths.pop()


def _is_genuine(error: BaseException) -> bool:
    """Whether real numbers would meet it too: a division by zero, or the function's own `raise`.

    Any other error may be due to the symbols, as when `math.ldexp` wants a plain int.
    """
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    is_raised = dis.opname[frame.f_code.co_code[frame.f_lasti]] == "RAISE_VARARGS"
    return type(error) is ZeroDivisionError or (is_raised and isinstance(error, ValueError))


def run(function: Callable[..., Any], *arguments: Any) -> Outcome:
    """Terms among the arguments, also within tuples and lists, become symbolic numbers."""
    results, failures, last_error = [], [], ""
    plans: list[list[tuple[Term, bool]]] = [[]]
    for plan in plans:
        path = _Path(plan)
        try:
            result = _followed(path, function, arguments)
            results.append((path.condition(), result))
        except (Exception, _Stop) as error:
            failures.append(path.condition())
            last_error = f"it raises {type(error).__name__}: {error}" if not path.refusal else ""
            if last_error and not _is_genuine(error):
                path.refusal = str(error) if isinstance(error, NoProof) else last_error
        steps = list(path.taken.items())
        plans += [[*steps[:k], (steps[k][0], False)] for k in range(len(plan), len(steps))]
        if path.refusal or len(plans) > _MOST_PATHS or len(steps) < len(plan):
            raise NotSymbolic(
                path.refusal or "it has too many branches, or does not always do the same"
            )
        failures += path.failures
    if not results:
        raise NotSymbolic(last_error)
    return Outcome(results, any_of(failures))
