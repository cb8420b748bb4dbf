"""Whether a formula is true at given numbers, with no trust in rounding."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from flint import arb, ctx, fmpq

from semo_verify._base.deadline import OutOfTime, enforced, seconds_left
from semo_verify.proofs.kernel.balls import Evaluation, Undecided, Undefined
from semo_verify.proofs.kernel.terms import ZERO, Term, fresh, make, substitute
from semo_verify.proofs.numbers.compiling import compiled
from semo_verify.proofs.printing.expressions import to_sympy

Values = dict[Term, Any]
PRECISIONS = 128, 1024
_DIGITS = 40
_TERMS = 16
_COSTS = {"series": 200, "unknown": 25}  # As so many terms of a sum.


class Numerics(Evaluation):
    """Also gives values to series and to functions that the kernel does not know, from sympy.

    `shortcuts` has a formula for each sum that may be too long to write out.
    """

    def __init__(self, work: int, shortcuts: Mapping[Term, Term] | None = None) -> None:
        super().__init__(work)
        self.shortcuts = shortcuts
        self._choices: dict[tuple[Term, int], tuple[Any, Any]] = {}

    def value(self, x: Term, at: Mapping[Term, Any]) -> Any:
        if (quickly := _quickly(x, at)) is not None:
            return quickly
        if x.op != "if":
            return super().value(x, at)
        if (x, id(at)) not in self._choices:  # Nested choices repeat their parts.
            self._choices[x, id(at)] = super().value(x, at), at
        return self._choices[x, id(at)][0]

    def holds(self, formula: Term, at: Mapping[Term, Any]) -> bool:
        """An undefined part does no harm where another part settles the matter."""
        if (quickly := _quickly(formula, at)) is not None:
            return bool(quickly)
        if formula.op in ("and", "or") and not formula.is_total:
            if (is_true := self.is_met(formula, at)) or self.is_met(~formula, at):
                return is_true
            raise Undefined
        if formula.op in ("<", "<=", "=="):
            return super().holds(_cancelled(formula), at)
        if formula.op != "declared":
            return super().holds(formula, at)
        name, is_so = formula.value
        return getattr(_exact(self.value(formula.args[0], at)), f"is_{name}") is is_so

    def is_met(self, premise: Term, at: Mapping[Term, Any]) -> bool:
        """A comparison with an undefined side is not met."""
        if premise.op in ("and", "or") and not premise.is_total:
            return (all if premise.op == "and" else any)(self.is_met(p, at) for p in premise.args)
        with suppress(Undefined):
            return self.holds(premise, at)
        return False

    def _written_out(self, x: Term, at: Mapping[Term, Any]) -> Any:
        try:
            return super()._written_out(x, at)
        except Undecided:
            if not self.shortcuts or x not in self.shortcuts:
                raise
        return self.value(self.shortcuts[x], at)

    def otherwise(self, x: Term, at: Mapping[Term, Any]) -> Any:
        if self.shortcuts and x in self.shortcuts:
            return self.value(self.shortcuts[x], at)
        if self.shortcuts is None or self.work < _COSTS.get(x.op, math.inf):
            raise Undecided
        if x.depth > 1:  # sympy would negate an inner sum whose range is reversed.
            raise Undecided
        self.work -= _COSTS[x.op]
        free = {key: key if key.op == "variable" else fresh("i", "integer") for key in at}
        opened = substitute(x, {key: name for key, name in free.items() if key is not name})
        numbers = {free[key]: _exact(value) for key, value in at.items()}
        try:
            with enforced(0.5):
                return _by_sympy(to_sympy(opened, numbers))
        except OutOfTime:
            seconds_left()
        except (ArithmeticError, AttributeError, NotImplementedError, TypeError, ValueError):
            pass
        raise Undecided


def _quickly(x: Term, at: Mapping[Term, Any]) -> Any:
    """The value of a rational term at rational values, and None for any other."""
    function = compiled(x)
    if function is None or arb in map(type, at.values()):
        return None
    try:
        return function(at)
    except KeyError:
        return None
    except ZeroDivisionError:
        raise Undefined from None


@lru_cache(maxsize=4096)
def _cancelled(comparison: Term) -> Term:
    """Without what both sides share, which could drown their difference."""
    left, right = comparison.args
    return make(comparison.op, left - right, ZERO)


def _exact(value: Any) -> Any:
    if not isinstance(value, fmpq) or value.height_bits() > 64:
        raise Undecided
    return sympy.Rational(int(value.p), int(value.q))


def _by_sympy(expression: Any) -> Any:
    closed = expression.doit()
    if closed.has(sympy.Sum, sympy.Product, sympy.Integral) or not closed.is_number:
        raise Undecided
    rounded = closed.evalf(_DIGITS, strict=True, maxn=200)
    is_series = expression.has(sympy.Sum, sympy.Product)
    if is_series and not _is_confirmed(expression, rounded):
        raise Undecided
    if closed.is_Rational:
        return fmpq(closed.p, closed.q)
    if not rounded.is_Float:
        raise Undecided if not is_series and rounded.is_extended_real else Undefined
    return arb(str(rounded)) * arb(1, 10.0 ** (5 - _DIGITS))


def _is_confirmed(series: Any, value: Any) -> bool:
    """sympy's totals can be wrong at single values, so the partial sums must head for them."""
    if not isinstance(series, sympy.Sum):
        return False
    ((index, low, _),) = series.limits
    terms = [series.function.subs(index, low + k).evalf(_DIGITS) for k in range(4 * _TERMS)]
    if not all(x.is_Float or x.is_zero for x in terms):
        return any(x in (sympy.zoo, sympy.nan) for x in terms) and not value.is_finite
    earlier, later = (sum(map(abs, terms[k * _TERMS : 2 * k * _TERMS])) for k in (1, 2))
    if not value.is_finite:
        return bool(later > 0.98 * earlier > 0)
    return bool(abs(value - sum(terms)) <= 4 * later + 10.0 ** (10 - _DIGITS) * abs(value))


def decided(question: Callable[[], Any], precisions: tuple[int, ...] = PRECISIONS) -> Any:
    """The answer at the first precision that gives one, or None."""
    for precision in precisions:
        with ctx.workprec(precision), suppress(Undecided):
            return question()
    return None
