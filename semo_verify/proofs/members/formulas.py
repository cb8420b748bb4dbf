"""z3 terms on which Python's operators mean what they say, and their text."""

import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import z3

from semo_verify._base.errors import InputError
from semo_verify.claims.watching import CONNECTIVES
from semo_verify.proofs.kernel.from_z3 import OWNED

_MOST_DIGITS = 12


class Formula(z3.BoolRef):  # type: ignore[misc]
    def __bool__(self) -> NoReturn:
        raise InputError(f"a formula has no truth value: {CONNECTIVES}")

    def __eq__(self, other: object) -> Any:
        return formula(super().__eq__(other))

    def __ne__(self, other: object) -> Any:
        return formula(super().__ne__(other))

    __hash__ = z3.BoolRef.__hash__


def formula(plain: Any) -> Formula:
    return Formula(plain.as_ast(), plain.ctx)


def _operand(value: Any) -> Any:
    if isinstance(value, z3.ArithRef):
        return z3.ArithRef(value.as_ast(), value.ctx)
    if isinstance(value, float):
        if len(repr(value).strip("-0.")) > _MOST_DIGITS or value - value != 0:
            raise InputError(f"{value!r} is no exact number; use fractions.Fraction")
        value = Fraction(repr(value))
    if not isinstance(value, numbers.Rational):
        return value
    is_whole = value.denominator == 1
    return (
        z3.IntVal(int(value.numerator))
        if is_whole
        else z3.RealVal(f"{value.numerator}/{value.denominator}")
    )


def _quotient(a: Any, b: Any) -> Any:
    return (z3.ToReal(a) if a.is_int() else a) / b


def _both_ways(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def forwards(self: Any, other: Any) -> Any:
        result = operation(_operand(self), _operand(other))
        return formula(result) if z3.is_bool(result) else number(result)

    return forwards, lambda self, other: forwards(other, self)


class Number(z3.ArithRef):  # type: ignore[misc]
    """`/` divides exactly, and `//` rounds down."""

    __add__, __radd__ = _both_ways(lambda a, b: a + b)
    __sub__, __rsub__ = _both_ways(lambda a, b: a - b)
    __mul__, __rmul__ = _both_ways(lambda a, b: a * b)
    __pow__, __rpow__ = _both_ways(lambda a, b: a**b)
    __truediv__, __rtruediv__ = _both_ways(_quotient)
    __floordiv__, __rfloordiv__ = _both_ways(lambda a, b: z3.ToInt(_quotient(a, b)))
    __mod__, __rmod__ = _both_ways(lambda a, b: a - b * z3.ToInt(_quotient(a, b)))
    __lt__, __gt__ = (
        _both_ways(z3.ArithRef.__lt__)[0],
        _both_ways(z3.ArithRef.__gt__)[0],
    )
    __le__, __ge__ = (
        _both_ways(z3.ArithRef.__le__)[0],
        _both_ways(z3.ArithRef.__ge__)[0],
    )
    __eq__, __ne__ = _both_ways(z3.ArithRef.__eq__)[0], _both_ways(z3.ArithRef.__ne__)[0]
    __hash__ = z3.ArithRef.__hash__

    def __neg__(self) -> "Number":
        return number(super().__neg__())

    def __abs__(self) -> "Number":
        return number(z3.If(self >= 0, self, -self))

    def __bool__(self) -> NoReturn:
        raise InputError("a term has no truth value: compare it, as in x.f1 != 0")


def number(plain: Any) -> Number:
    return Number(plain.as_ast(), plain.ctx)


class SymbolicScore(Number):
    """It can be compared even if it is infinite. Arithmetic with it is then undefined."""

    @property
    def value(self) -> "SymbolicScore":
        return self


_INFIX = {
    z3.Z3_OP_IMPLIES: (0, " implies "),
    z3.Z3_OP_OR: (0, " or "),
    z3.Z3_OP_AND: (0, " and "),
    z3.Z3_OP_EQ: (1, " == "),
    z3.Z3_OP_LT: (1, " < "),
    z3.Z3_OP_LE: (1, " <= "),
    z3.Z3_OP_GT: (1, " > "),
    z3.Z3_OP_GE: (1, " >= "),
    z3.Z3_OP_ADD: (2, " + "),
    z3.Z3_OP_SUB: (2, " - "),
    z3.Z3_OP_MUL: (3, "*"),
    z3.Z3_OP_DIV: (3, "/"),
    z3.Z3_OP_POWER: (5, "**"),
}


def _quoted(name: str) -> str:
    """A member's name must not read as a part of the formula."""
    return name if not name or all(map(str.isidentifier, name.split("."))) else repr(name)


def written(x: Any, least: int = 0) -> str:
    """As Python would read it. `least` is how tightly the surrounding operator binds."""
    kind, parts = x.decl().kind(), x.children()
    if kind == z3.Z3_OP_TO_REAL:
        return written(parts[0], least)
    if kind in (z3.Z3_OP_AND, z3.Z3_OP_OR) and len(parts) < 2:
        return written(parts[0], least) if parts else str(kind == z3.Z3_OP_AND)
    if kind in _INFIX and len(parts) > 1:
        strength, sign = _INFIX[kind]
        first = written(parts[0], strength + (strength not in (2, 3)))
        text = sign.join([first, *(written(part, strength + 1) for part in parts[1:])])
    elif kind == z3.Z3_OP_DISTINCT and len(parts) == 2:
        strength, text = 1, " != ".join(written(part, 2) for part in parts)
    elif kind in (z3.Z3_OP_NOT, z3.Z3_OP_UMINUS):
        strength, text = (
            (1, f"not {written(parts[0], 2)}") if z3.is_bool(x) else (3, f"-{written(parts[0], 3)}")
        )
    elif z3.is_int_value(x) or z3.is_rational_value(x):
        text = x.as_string()
        strength = 6 if text.isdigit() else 3
    else:
        name = {"to_int": "floor", "if": "If"}.get(x.decl().name(), x.decl().name())
        own = _quoted(name.rpartition(OWNED)[0]) or (
            name if kind != z3.Z3_OP_UNINTERPRETED else f"any{x.sort()}({name})"
        )
        strength, text = 6, f"{own}({', '.join(map(written, parts))})" if parts else own
    return text if strength >= least else f"({text})"
