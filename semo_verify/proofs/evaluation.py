"""The value and the sign of a sympy expression at given numbers, with no trust in rounding."""

from typing import Any

import sympy
from sympy.core.evalf import PrecisionExhausted

from semo_verify.claims.trial import Inconclusive


def evaluated(expression: Any, values: dict[Any, Any]) -> Any:
    """Finite sums and products are written out, since sympy negates one with a reversed range."""
    if isinstance(expression, sympy.Sum | sympy.Product):
        index, low, high = expression.limits[-1]
        low, high = evaluated(low, values), evaluated(high, values)
        if not (low.is_finite and high.is_finite):
            return expression.subs(values).doit()
        inner = expression.limits[:-1]
        term = expression.func(expression.function, *inner) if inner else expression.function
        span = range(sympy.ceiling(low), sympy.floor(high) + 1)
        terms = [evaluated(term, values | {index: sympy.Integer(k)}) for k in span]
        return sympy.Add(*terms) if isinstance(expression, sympy.Sum) else sympy.Mul(*terms)
    if not expression.has(sympy.Sum, sympy.Product):
        return expression.xreplace(values).doit() if values else expression.doit()
    return expression.func(*(evaluated(part, values) for part in expression.args))


def sign(number: Any) -> int | None:
    """None if the number is undefined, or not real."""
    if number.is_Rational:
        return int(sympy.sign(number))
    try:
        rounded = number.evalf(15, strict=True, maxn=500)
    except PrecisionExhausted:
        if sympy.simplify(number) == 0:
            return 0
        raise Inconclusive(f"sympy cannot tell the sign of {number}") from None
    return int(sympy.sign(rounded)) if rounded.is_number and rounded.is_real else None
