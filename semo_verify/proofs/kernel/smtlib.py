"""Formulas as an SMT-LIB script that has a solution if they do.

Each atom becomes a variable of which nothing is known, except that it may be whole. Each comparison
becomes one of the signs of irreducible polynomials, since a solver is far better at those.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from semo_verify.proofs.kernel.polynomials import Quotient
from semo_verify.proofs.kernel.terms import Term


class Script:
    def __init__(self, formulas: Iterable[Term]) -> None:
        self._numbers: dict[Term, str] = {}
        self.truths: dict[Term, str] = {}
        texts = [self._formula(formula) for formula in formulas]
        self.is_plainly_false = "false" in texts
        self._assertions = [f"(assert {text})" for text in texts if text != "true"]

    def text(self, *, whole: bool) -> str:
        """Without `whole`, integers are relaxed to reals, which can only add solutions."""
        lines = [f"(declare-const {name} Bool)" for name in self.truths.values()]
        uses = []
        for atom, name in self.names(whole=whole).items():
            is_whole = whole and atom.is_whole
            lines.append(f"(declare-const {name} {'Int' if is_whole else 'Real'})")
            uses.append(f"(to_real {name})" if is_whole else name)
        return "\n".join(lines + self._assertions).format(*uses)

    def names(self, *, whole: bool) -> dict[Term, str]:
        return {
            x: f"{'k' if whole and x.is_whole else 'x'}{k}" for k, x in enumerate(self._numbers)
        }

    def _formula(self, formula: Term) -> str:
        formula = _tightened(formula)
        if formula.op in ("and", "or"):
            return _joined(formula.op, map(self._formula, formula.args))
        if formula.op == "not":
            inner = self._formula(formula.args[0])
            return {"true": "false", "false": "true"}.get(inner, f"(not {inner})")
        if formula.op not in ("<", "<=", "=="):
            return self._truth(formula)
        atoms, guard, signs = _comparison(formula)
        names = [self._numbers.setdefault(atom, f"{{{len(self._numbers)}}}") for atom in atoms]
        if guard == "true":
            return signs.format(*names)
        otherwise = f"(not {self._truth(~formula)})" if formula.op == "<" else self._truth(formula)
        return f"(ite {guard} {signs} {otherwise})".format(*names)

    def _truth(self, formula: Term) -> str:
        return self.truths.setdefault(formula, f"b{len(self.truths)}")


@lru_cache(maxsize=8192)
def _tightened(formula: Term) -> Term:
    """Whole numbers that differ do so by 1, which the methods for real numbers must be told."""
    comparison = formula.args[0] if formula.op == "not" else formula
    if (formula.op, comparison.op) not in (("<", "<"), ("not", "==")):
        return formula
    a, b = comparison.args
    if not (a.is_whole and b.is_whole and Quotient(a - b).above.total_degree() == 1):
        return formula
    return a + 1 <= b if formula.op == "<" else (a + 1 <= b) | (b + 1 <= a)


@lru_cache(maxsize=8192)
def _comparison(formula: Term) -> tuple[list[Term], str, str]:
    """Its atoms; that no divisor is 0; and what it then says. `{k}` stands for the k-th atom."""
    quotient = Quotient(formula.args[0] - formula.args[1])
    zeros = (_vanishes(divisor) for divisor in quotient.divisors)
    guard = _joined("and", (f"(not {zero})" for zero in zeros if zero != "false"))
    return quotient.atoms, guard, _signs(formula.op, quotient.above, quotient.below)


def _signs(op: str, above: Any, below: Any) -> str:
    """`above / below op 0`."""
    if above.is_zero():
        return "false" if op == "<" else "true"
    zero = _vanishes(above)
    if op == "==":
        return zero
    (a, upper), (b, lower) = above.factor(), below.factor()
    if not lower and [times for _, times in upper] == [1]:
        return f"({op if a * b > 0 else op.replace('<', '>')} {_polynomial(upper[0][0])} 0.0)"
    negative = "true" if a * b < 0 else "false"
    for factor, times in upper + lower:
        if times % 2:
            negative = f"(xor {negative} (< {_polynomial(factor)} 0.0))"
    return f"(and (not {zero}) {negative})" if op == "<" else f"(or {zero} {negative})"


def _vanishes(polynomial: Any) -> str:
    if polynomial.is_zero():
        return "true"
    return _joined("or", (f"(= {_polynomial(f)} 0.0)" for f, _ in polynomial.factor()[1]))


def _polynomial(polynomial: Any) -> str:
    monomials = []
    for exponents, c in polynomial.terms():
        size = f"{abs(c.p)}.0" if c.q == 1 else f"(/ {abs(c.p)}.0 {c.q}.0)"
        factors = [f"{{{k}}}" for k, exponent in enumerate(exponents) for _ in range(exponent)]
        coefficient = size if c > 0 else f"(- {size})"
        monomials.append(f"(* {coefficient} {' '.join(factors)})" if factors else coefficient)
    return f"(+ {' '.join(monomials)})" if len(monomials) > 1 else monomials[0]


def _joined(op: str, parts: Iterable[str]) -> str:
    neutral, absorbing = ("true", "false") if op == "and" else ("false", "true")
    kept = [part for part in dict.fromkeys(parts) if part != neutral]
    if absorbing in kept:
        return absorbing
    return f"({op} {' '.join(kept)})" if len(kept) > 1 else kept[0] if kept else neutral
