"""Decide sympy inequalities with z3.

What is not a rational function becomes a fresh variable, bound only by facts that are true of it.
That can lose a proof but never gains one. The facts are: 1 - 1/t <= log t <= t - 1 for t > 0; a
power of a positive base is positive, and below 1 if base - 1 and the exponent differ in sign; a
harmonic number is at least 1, and below its limit; a constant lies within 10^-30 of its digits.
"""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy
import z3

from semo_verify.proofs.z3_calls import save_obligation, solve

Lemma = tuple[Any, Sequence[Any]]
"""A proved statement, and the premises under which it was."""

_SECONDS = 10
_MOST_EXPANDED_POWER = 8
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def follows(goal: Any, premises: Sequence[Any], lemmas: Sequence[Lemma]) -> bool:
    """Whether z3 shows the goal from the premises, with no division by zero in the goal."""
    translation = _Translation()
    known = list(map(translation.formula, premises))
    for statement, conditions in lemmas:
        is_met = z3.And(list(map(translation.formula, conditions)))
        known.append(z3.Implies(is_met, translation.formula(statement)))
    translation.divisors.clear()
    wanted = z3.And(translation.formula(goal), *(d != 0 for d in translation.divisors))
    facts = [*known, *translation.facts, z3.Not(wanted)]
    answer, _ = solve(facts, _SECONDS)
    if answer == z3.unsat:
        save_obligation(facts)
    return bool(answer == z3.unsat)


class _Translation:
    """Every symbol is taken as real. What holds for the reals holds for the integers."""

    def __init__(self) -> None:
        self.facts: list[Any] = []
        self.divisors: list[Any] = []
        self._atoms: dict[Any, Any] = {}

    def formula(self, statement: Any) -> Any:
        if statement in (sympy.true, sympy.false):
            return z3.BoolVal(bool(statement))
        if statement.is_Relational:
            return _RELATIONS[statement.rel_op](self.term(statement.lhs), self.term(statement.rhs))
        if isinstance(statement, sympy.And | sympy.Or):
            join = z3.And if isinstance(statement, sympy.And) else z3.Or
            return join([self.formula(part) for part in statement.args])
        return z3.FreshBool()

    def term(self, expression: Any) -> Any:
        if expression.is_Rational:
            return z3.RealVal(f"{expression.p}/{expression.q}")
        if expression.is_Add or expression.is_Mul:
            join = operator.add if expression.is_Add else operator.mul
            return reduce(join, map(self.term, expression.args))
        if isinstance(expression, sympy.Abs):
            return z3.Abs(self.term(expression.args[0]))
        if expression.is_Pow and expression.exp.is_Integer:
            return self._whole_power(expression)
        if expression.is_Pow and expression.base.is_Rational and expression.base > 0:
            constant, rest = expression.exp.as_coeff_Add()
            if constant and constant.is_Integer:
                return self.term(expression.base**constant) * self.term(expression.base**rest)
        return self._atom(expression)

    def _whole_power(self, power: Any) -> Any:
        if abs(power.exp) > _MOST_EXPANDED_POWER:
            return self._atom(power)
        value = reduce(operator.mul, [self.term(power.base)] * abs(int(power.exp)))
        if power.exp > 0:
            return value
        self.divisors.append(value)
        return 1 / value

    def _atom(self, expression: Any) -> Any:
        if expression not in self._atoms:
            name = str(expression) if expression.is_Symbol else "atom"
            atom = self._atoms[expression] = z3.Real(f"{name}.{len(self._atoms)}")
            self.facts += self._facts_about(expression, atom)
        return self._atoms[expression]

    def _facts_about(self, expression: Any, atom: Any) -> list[Any]:
        if expression.is_Symbol:
            if expression.is_positive:
                return [atom >= 1 if expression.is_integer else atom > 0]
            return [atom >= 0] if expression.is_nonnegative else []
        if expression.is_number and expression.is_real and expression.evalf().is_Float:
            digits = sympy.Rational(expression.evalf(50))
            error = (abs(digits) + 1) / 10**30
            return [atom > self.term(digits - error), atom < self.term(digits + error)]
        if isinstance(expression, sympy.log):
            t = self.term(expression.args[0])
            return [z3.Implies(t > 0, z3.And(atom <= t - 1, atom * t >= t - 1))]
        if isinstance(expression, sympy.harmonic):
            return [
                z3.Implies(self.term(expression.args[0]) >= 1, self._harmonic(expression, atom))
            ]
        if expression.is_Pow or isinstance(expression, sympy.exp):
            parts = expression.args if expression.is_Pow else (sympy.E, *expression.args)
            base, exponent = map(self.term, parts)
            shrinks = z3.Or(z3.And(base < 1, exponent > 0), z3.And(base > 1, exponent < 0))
            below_one = z3.And(atom >= 0, atom < 1)
            return [
                z3.Implies(base > 0, atom > 0),
                z3.Implies(z3.And(base >= 0, shrinks), below_one),
            ]
        return []

    def _harmonic(self, expression: Any, atom: Any) -> Any:
        order = expression.args[1] if len(expression.args) > 1 else sympy.S.One
        if not (order.is_Integer and order >= 1):
            return z3.BoolVal(True)
        return z3.And(atom >= 1, atom < self.term(sympy.zeta(order))) if order > 1 else atom >= 1
