"""Terms as text for the ledger, and as sympy expressions."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count
from typing import Any

import sympy

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import exact_text
from semo_verify.proofs.kernel.terms import (
    BINDERS,
    E,
    Term,
    body_at,
    floor,
    fresh,
    split_coefficient,
    variable,
)

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_REVERSED = {"<": ">", "<=": ">="}


def name_of(x: Term) -> str:
    name = str(x.value[0])
    is_plain = name.rstrip("'").replace(".", "_").isidentifier()
    return (
        name
        if is_plain and name not in ("E", "pi", "EulerGamma", "oo", "True", "False")
        else repr(name)
    )


def text(x: Term) -> str:
    return _Printer({name_of(v) for v in x.variables}).formula(x)


def sentence(premises: Iterable[Term], conclusion: str, variables: Iterable[Term]) -> str:
    """As in `for all integer n with n >= 1: ...`."""
    groups = [
        f"{sort} {', '.join(names)}"
        for sort in ("integer", "real")
        if (names := sorted(name_of(x) for x in variables if x.value[1] == sort))
    ]
    conditions = ", ".join(f"({text(p)})" if p.op == "or" else text(p) for p in premises)
    head = f"for all {' and '.join(groups)}" if groups else ""
    head += f"{' with' if head else 'if'} {conditions}" if conditions else ""
    return f"{head}: {conclusion}" if head else conclusion


class _Printer:
    def __init__(self, taken: set[str]) -> None:
        self.taken = taken

    def formula(self, x: Term) -> str:
        if x.op in ("and", "or"):
            parts = [
                f"({self.formula(p)})" if p.op in ("and", "or") else self.formula(p) for p in x.args
            ]
            return f" {x.op} ".join(parts) or str(x.op == "and")
        if x.op == "not":
            inner = x.args[0]
            if inner.op == "==" and inner.args[0] is not floor(inner.args[1]):
                return " != ".join(map(self.term, inner.args))
            return f"not ({self.formula(inner)})"
        if x.op == "every":
            return self._quantified(x)
        if x.op == "converges":
            return f"{self._binder(x)} converges"
        if x.op == "declared":
            return f"{self.term(x.args[0])} is {'' if x.value[1] else 'not '}{x.value[0]}"
        if x.op in ("<", "<=", "=="):
            return self._comparison(x.op, *x.args)
        return self.term(x)

    def _quantified(self, x: Term) -> str:
        name = f"i{x.value}"
        return f"for all {name}: ({self.formula(body_at(x, variable(name, 'integer')))})"

    def _comparison(self, op: str, left: Term, right: Term) -> str:
        if op == "==" and left.op == "floor" and left.args[0] is right:
            for parity, number in ("even", 2 * right), ("odd", 2 * right - 1):
                if number.op == "variable":
                    return f"{name_of(number)} is {parity}"
            return f"{self.term(right)} is whole"
        if op != "==" and not left.variables and right.variables:
            op, left, right = _REVERSED[op], right, left
        return f"{self.term(left)} {op} {self.term(right)}"

    def term(self, x: Term, least: int = _SUM) -> str:
        written, strength = self._bare(x)
        return written if strength >= least else f"({written})"

    def _bare(self, x: Term) -> tuple[str, int]:
        if x.op == "number":
            strength = _SUM if x.value < 0 else _ATOM if x.is_whole else _PRODUCT
            return exact_text(x.value), strength
        if x.op == "add":
            parts = sorted(x.args, key=lambda p: (split_coefficient(p)[0] < 0, p.op == "number"))
            signed = (
                f" - {self.term(-p, _PRODUCT)}" if _is_negative(p) else f" + {self.term(p)}"
                for p in parts[1:]
            )
            return self.term(parts[0]) + "".join(signed), _SUM
        if x.op == "multiply" or _is_inverse(x):
            return self._product(x)
        if x.op == "power" and x.args[0] is not E and x.args[1].value != Fraction(1, 2):
            return "**".join(self.term(part, _ATOM) for part in x.args), _POWER
        return self._call(x), _ATOM

    def _product(self, x: Term) -> tuple[str, int]:
        coefficient, rest = split_coefficient(x)
        if coefficient < 0:
            return f"-{self.term(-x, _PRODUCT)}", _SUM
        factors = sorted(rest.args if rest.op == "multiply" else [rest], key=_place)
        above = [exact_text(coefficient.numerator)] * (coefficient.numerator != 1)
        above += [self.term(f, _POWER) for f in factors if not _is_inverse(f)]
        below = [exact_text(coefficient.denominator)] * (coefficient.denominator != 1)
        below += [self.term(f.args[0] ** -f.args[1], _POWER) for f in factors if _is_inverse(f)]
        divisor = f"/({'*'.join(below)})" if len(below) > 1 else "".join(f"/{b}" for b in below)
        return ("*".join(above) or "1") + divisor, _PRODUCT

    def _call(self, x: Term) -> str:
        if x.op == "variable":
            return name_of(x)
        if x.op == "constant":
            return str(x.value)
        if x.op == "power":
            return (
                f"exp({self.term(x.args[1])})"
                if x.args[0] is E
                else f"sqrt({self.term(x.args[0])})"
            )
        if x.op == "apply":
            name = x.value[0] if isinstance(x.value[0], str) else f"has {type(x.value[0]).__name__}"
            return f"{name.replace(' ', '_')}({', '.join(map(self.term, x.args))})"
        if x.op == "some":
            return "chosen"
        if x.op in BINDERS:
            return self._binder(x)
        if x.op == "if":
            return self._choice(*x.args)
        if x.op == "unknown":
            expression, symbols = x.value
            names = (sympy.Symbol(self.term(part, _ATOM)) for part in x.args)
            return str(expression.xreplace(dict(zip(symbols, names, strict=True))))
        return f"{x.op}({', '.join(map(self.term, x.args))})"

    def _choice(self, condition: Term, then: Term, otherwise: Term) -> str:
        if named := _named_choice(condition, then, otherwise):
            return f"{named[0]}({', '.join(map(self.term, named[1]))})"
        return f"({self.term(then)} if {self.formula(condition)} else {self.term(otherwise)})"

    def _binder(self, x: Term) -> str:
        names = (letter + "'" * primes for primes in count() for letter in "ijkl")
        name = next(name for name in names if name not in self.taken)
        body = _Printer(self.taken | {name}).term(body_at(x, variable(name, "integer")))
        limits = [*map(self.term, x.args[1:]), "oo"][:2]
        return f"{'Product' if x.op == 'product' else 'Sum'}({body}, ({name}, {', '.join(limits)}))"


def _named_choice(condition: Term, then: Term, otherwise: Term) -> tuple[str, list[Term]] | None:
    if condition is (then >= 0) and otherwise is -then:
        return "Abs", [then]
    for name, pair in ("Min", [then, otherwise]), ("Max", [otherwise, then]):
        if condition is (pair[0] <= pair[1]):
            return name, pair
    return None


def _place(factor: Term) -> tuple[bool, bool]:
    """Constants come first, and then variables and their powers."""
    base = factor.args[0] if factor.op == "power" and factor.args[1].op == "number" else factor
    return bool(factor.variables), base.op != "variable"


def _is_negative(x: Term) -> bool:
    return split_coefficient(x)[0] < 0


def _is_inverse(x: Term) -> bool:
    return x.op == "power" and x.args[1].op == "number" and x.args[1].value < 0


_SYMPY: dict[str, Any] = {
    "add": sympy.Add,
    "multiply": sympy.Mul,
    "power": sympy.Pow,
    "log": sympy.log,
    "floor": sympy.floor,
    "factorial": sympy.factorial,
    # sympy makes binomial(-1, k) infinite unless it knows that k is whole.
    "binomial": lambda n, k: sympy.binomial(n, k, evaluate=bool(k.is_integer)),
    "harmonic": sympy.harmonic,
    "if": lambda condition, a, b: sympy.Piecewise((a, condition), (b, True)),
    "and": sympy.And,
    "or": sympy.Or,
    "not": sympy.Not,
    "<": sympy.Lt,
    "<=": sympy.Le,
    "==": sympy.Eq,
}


def to_sympy(x: Term, symbols: Mapping[Term, Any] | None = None) -> Any:
    """Variables become plain symbols of their names, unless `symbols` says otherwise."""
    symbols = symbols or {}
    expression = _in_sympy(x, symbols)
    if x.depth:  # sympy pulls a Piecewise out of an inner sum, and the index with it.
        known = {s for v in x.variables for s in _in_sympy(v, symbols).free_symbols}
        if not expression.free_symbols <= known:
            raise InputError(f"sympy cannot hold {text(x)}, which has cases in an inner sum")
    return expression


def _in_sympy(x: Term, symbols: Mapping[Term, Any]) -> Any:
    if x in symbols:
        return symbols[x]
    if x.op == "variable":
        return sympy.Symbol(x.value[0])
    if x.op in ("number", "constant"):
        return sympy.Rational(x.value) if x.op == "number" else getattr(sympy, x.value)
    if x.op in BINDERS:
        index, symbol = fresh("i", "integer"), sympy.Symbol("i" + "_" * x.value, integer=True)
        limits = [*(_in_sympy(limit, symbols) for limit in x.args[1:]), sympy.oo][:2]
        body = _in_sympy(body_at(x, index), {**symbols, index: symbol})
        return (sympy.Product if x.op == "product" else sympy.Sum)(body, (symbol, *limits))
    if x.op == "if" and (named := _named_choice(*x.args)):
        return getattr(sympy, named[0])(*(_in_sympy(part, symbols) for part in named[1]))
    parts = [_in_sympy(part, symbols) for part in x.args]
    if x.op == "unknown":
        return x.value[0].subs(dict(zip(x.value[1], parts, strict=True)), simultaneous=True)
    return _SYMPY[x.op](*parts)
