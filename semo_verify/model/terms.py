"""Numbers that may depend on n, as in the reference point `-n-1` or the rate `2/n`."""

import ast
import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from semo_verify._base.errors import InputError

Term = int | Fraction | str
TermLike = Term | float

_LONGEST = 250
_MOST_DIGITS = 600
_PROBES = 12, 1009, 7  # A formula needs a value at some n, not at all.
_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def term(value: object) -> Term:
    """Return a constant as an exact number, and a formula in n as its checked text."""
    text = "".join(str(value).lower().split())
    if "n" not in text:
        return evaluate(text, 0)
    for n in _PROBES[:-1]:
        with suppress(InputError):
            evaluate(text, n)
            return text
    evaluate(text, _PROBES[-1])
    return text


def term_text(value: Term) -> str:
    """Text that `term` reads back. A long fraction that is a decimal is written as one."""
    if isinstance(value, Fraction) and value.denominator > 8 and 10**40 % value.denominator == 0:
        digits = Decimal(f"{value * 10**40}e-40")
        return f"{digits:f}".rstrip("0")
    return str(value)


def evaluate(value: Term, n: int, k: Any = None) -> int | Fraction:
    """The exact value of a term. A decimal such as 0.1 means what it says.

    Proofs pass a symbol for n, and may pass one for a gap k.
    """
    if not isinstance(value, str):
        return value
    if isinstance(n, int):
        return _evaluated(value, n)
    return _value(_parsed(value), _source(value), n, k)


def _source(text: str) -> str:
    return re.sub(r"(?<=[0-9])(?=[nk(])", "*", text).replace("^", "**")


def _parsed(text: str) -> ast.expr:
    if len(text) > _LONGEST:
        raise ValueError
    return ast.parse(_source(text), mode="eval").body


@lru_cache(maxsize=4096)
def _evaluated(value: str, n: int) -> int | Fraction:
    try:
        number = _value(_parsed(value), _source(value), n)
    except ZeroDivisionError:
        raise InputError(f"{value!r} divides by zero") from None
    except (SyntaxError, ValueError):
        raise InputError(
            f"{value[:100]!r} is neither a number nor a formula in n such as -n-1, -2^n or 2/n "
            f"(at most {_LONGEST} characters, and whole powers up to 10^{_MOST_DIGITS})"
        ) from None
    return number.numerator if number.denominator == 1 else number


def _value(node: ast.expr, source: str, n: int, k: Any = None) -> Fraction:
    match node:
        case ast.Name("n"):
            return Fraction(n)
        case ast.Name("k") if k is not None:
            return Fraction(k)
        case ast.Constant(int() | float()):
            digits = source[node.col_offset : node.end_col_offset]
            if abs(int(digits.partition("e")[2] or 0)) <= 300:
                return Fraction(digits)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _value(operand, source, n, k) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, ast.Pow(), right):
            base, exponent = _value(left, source, n, k), _value(right, source, n, k)
            if not isinstance(n, int):
                return base**exponent
            size = Fraction(math.log10(max(abs(base.numerator), base.denominator)))
            if exponent.denominator == 1 and size * abs(exponent) <= _MOST_DIGITS:
                return base**exponent.numerator
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            operands = _value(left, source, n, k), _value(right, source, n, k)
            return Fraction(_OPERATORS[type(sign)](*operands))
    raise ValueError
