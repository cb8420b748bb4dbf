"""From sympy's expressions to terms. Only their structure is read; sympy is asked nothing.

A function that is not listed here becomes an "unknown" term, which is nowhere defined for a proof.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy

from semo_verify.proofs.kernel import terms
from semo_verify.proofs.kernel.terms import (
    FALSE,
    TRUE,
    ZERO,
    E,
    Term,
    choose,
    equal,
    floor,
    implies,
    whole,
)

UNDEFINED = terms.power(0, -1)

_FUNCTIONS: dict[Any, Any] = {
    sympy.Add: lambda *parts: terms.add(parts),
    sympy.Mul: lambda *parts: terms.multiply(parts),
    sympy.Pow: terms.power,
    sympy.exp: lambda x: E**x,
    sympy.log: lambda x, base=None: terms.log(x) / (1 if base is None else terms.log(base)),
    sympy.cosh: lambda x: (E**x + E**-x) / 2,
    sympy.sinh: lambda x: (E**x - E**-x) / 2,
    sympy.tanh: lambda x: (E ** (2 * x) - 1) / (E ** (2 * x) + 1),
    sympy.floor: floor,
    sympy.ceiling: terms.ceiling,
    sympy.Mod: lambda a, b: a - b * floor(a / b),
    sympy.Abs: lambda x: choose(x >= 0, x, -x),
    sympy.Min: lambda *parts: reduce(lambda a, b: choose(a <= b, a, b), parts),
    sympy.Max: lambda *parts: reduce(lambda a, b: choose(a <= b, b, a), parts),
    sympy.factorial: terms.factorial,
    sympy.gamma: lambda x: terms.factorial(x - 1),
    sympy.binomial: terms.binomial,
}
_RELATIONS: dict[Any, Callable[[Term, Term], Term]] = {
    sympy.Eq: equal,
    sympy.Ne: lambda a, b: ~equal(a, b),
    sympy.Le: Term.__le__,
    sympy.Lt: Term.__lt__,
    sympy.Ge: Term.__ge__,
    sympy.Gt: Term.__gt__,
}
_CONNECTIVES: dict[Any, Callable[..., Term]] = {
    sympy.And: lambda *parts: terms.all_of(parts),
    sympy.Or: lambda *parts: terms.any_of(parts),
    sympy.Not: Term.__invert__,
    sympy.Implies: implies,
}
_CONSTANTS = {sympy.E: E, sympy.pi: terms.PI, sympy.EulerGamma: terms.EULER_GAMMA}
_ASSUMPTIONS: dict[str, Callable[[Term], Term]] = {
    **dict.fromkeys(["real", "extended_real", "complex", "finite", "commutative"], lambda x: TRUE),
    "integer": whole,
    "noninteger": lambda x: ~whole(x),
    "positive": lambda x: x >= 1 if x.is_whole else x > 0,
    "negative": lambda x: x <= -1 if x.is_whole else x < 0,
    "nonnegative": lambda x: x >= 0,
    "nonpositive": lambda x: x <= 0,
    "zero": lambda x: equal(x, ZERO),
    "nonzero": lambda x: ~equal(x, ZERO),
    "even": lambda x: whole(x / 2),
    "odd": lambda x: whole((x + 1) / 2),
}
_PLAINEST = "integer", "positive", "negative", "zero"


class Reader:
    """Reads the expressions of one statement. Every symbol is real, unless it is declared whole."""

    def __init__(self) -> None:
        self.variables: dict[Any, Term] = {}
        self.declared_of_indices: list[tuple[Any, Term]] = []
        """Each index, and that it is what it was declared to be throughout its range."""
        self._ranges: list[Term] = []

    def declared(self) -> list[Term]:
        """What each symbol was declared to be, since sympy has simplified with that in mind."""
        return [fact for symbol, x in self.variables.items() for fact in _declared(symbol, x)]

    def applied(self, function: Any, arguments: Sequence[Any]) -> Term | None:
        """A function or a relation at these arguments, if it is one of those listed."""
        if function is sympy.Piecewise:
            cases = [(self.formula(c), self.term(x)) for x, c in arguments]
            return _first_of(cases)
        make = (_FUNCTIONS | _RELATIONS).get(function)
        return make and terms.term(make(*map(self.term, arguments)))

    def formula(self, statement: Any, bound: dict[Any, Term] | None = None) -> Term:
        kind, bound = type(statement), bound or {}
        if statement is sympy.true or statement is sympy.false:
            return TRUE if statement else FALSE
        if kind in _RELATIONS:
            return _RELATIONS[kind](*(self.term(side, bound) for side in statement.args))
        if kind in _CONNECTIVES:
            return _CONNECTIVES[kind](*(self.formula(part, bound) for part in statement.args))
        return equal(self._unknown(sympy.Piecewise((1, statement), (0, True)), bound), 1)

    def term(self, expression: Any, bound: dict[Any, Term] | None = None) -> Term:
        kind, bound = type(expression), bound or {}
        if isinstance(expression, sympy.Rational):
            return terms.term(Fraction(expression.p, expression.q))
        if kind in (sympy.Symbol, sympy.Dummy):
            return bound[expression] if expression in bound else self._variable(expression)
        if kind in _FUNCTIONS:
            return terms.term(_FUNCTIONS[kind](*(self.term(x, bound) for x in expression.args)))
        if kind is sympy.Piecewise:
            cases = [(self.formula(c, bound), self.term(x, bound)) for x, c in expression.args]
            return _first_of(cases)
        if kind in (sympy.Sum, sympy.Product) and all(len(x) == 3 for x in expression.limits):
            op = "sum" if kind is sympy.Sum else "product"
            if all(high is not sympy.oo or op == "sum" for _, _, high in expression.limits):
                return self._binder(op, expression.function, expression.limits, bound)
        if kind is sympy.harmonic:
            n, order = self.term(expression.args[0], bound), [*expression.args, sympy.S.One][1]
            if order == 1:
                return terms.harmonic(n)
            if n.is_whole:
                i = terms.fresh("i", "integer")
                total = terms.bind("sum", i, i ** -self.term(order, bound), 1, n)
                return choose(n >= 0, total, UNDEFINED)
        if expression is sympy.zoo or expression is sympy.nan:
            return UNDEFINED
        return (
            _CONSTANTS[expression] if expression in _CONSTANTS else self._unknown(expression, bound)
        )

    def _binder(self, op: str, body: Any, limits: Any, bound: dict[Any, Term]) -> Term:
        """The last limits are the outermost. Limits are read outside the scope of their index."""
        if not limits:
            return self.term(body, bound)
        symbol, low, high = limits[-1]
        index = terms.fresh("i", "integer")
        ends = [self.term(end, bound) for end in ([low] if high is sympy.oo else [low, high])]
        self._ranges.append(terms.all_of([ends[0] <= index, *(index <= end for end in ends[1:])]))
        declared = terms.all_of(_declared(symbol, index))
        self.declared_of_indices.append((symbol, implies(terms.all_of(self._ranges), declared)))
        inner = self._binder(op, body, limits[:-1], bound | {symbol: index})
        self._ranges.pop()
        return terms.bind("series" if high is sympy.oo else op, index, inner, *ends)

    def _variable(self, symbol: Any) -> Term:
        if symbol not in self.variables:
            name, taken = str(symbol), {x.value[0] for x in self.variables.values()}
            while name in taken:  # Two symbols may share a name, and still be two.
                name += "'"
            self.variables[symbol] = terms.variable(
                name, "integer" if symbol.is_integer else "real"
            )
        return self.variables[symbol]

    def _unknown(self, expression: Any, bound: dict[Any, Term]) -> Term:
        symbols = tuple(x for x in sorted(expression.free_symbols, key=str) if x.is_Symbol)
        return terms.make(
            "unknown", *(self.term(x, bound) for x in symbols), value=(expression, symbols)
        )


def _first_of(cases: Sequence[tuple[Term, Term]]) -> Term:
    return reduce(lambda rest, case: choose(case[0], case[1], rest), reversed(cases), UNDEFINED)


def _declared(symbol: Any, x: Term) -> list[Term]:
    known = _independent(frozenset(symbol.assumptions0.items()))
    return [_assumption(name, is_so, x) for name, is_so in known.items()]


@lru_cache(maxsize=256)
def _independent(assumptions: frozenset[tuple[str, bool]]) -> dict[str, bool]:
    """Without those that sympy concludes from the others. The plainest ones are kept."""
    kept = dict(sorted(assumptions))
    for name in sorted(kept, key=lambda x: (kept[x], x in _ASSUMPTIONS, x in _PLAINEST)):
        others = {other: is_so for other, is_so in kept.items() if other != name}
        if sympy.Dummy(**others).assumptions0 == dict(assumptions):
            kept = others
    return kept


def _assumption(name: str, is_so: bool, x: Term) -> Term:
    if (name, is_so) == ("prime", True):
        return terms.make("declared", x, value=(name, is_so)) & (x >= 2)
    if name not in _ASSUMPTIONS:
        return terms.make("declared", x, value=(name, is_so))
    return _ASSUMPTIONS[name](x) if is_so else ~_ASSUMPTIONS[name](x)
