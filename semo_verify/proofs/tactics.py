"""The ways to show an identity or an inequality for all values of its symbols."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy
from sympy import Ge, Gt, Ne

from semo_verify.proofs.evaluation import evaluated, sign
from semo_verify.proofs.translation import Lemma, follows


def method_of(statement: Any, premises: Sequence[Any], lemmas: Sequence[Lemma]) -> str | None:
    """The way in which the statement follows, or None if none was found."""
    context = _Context(premises, lemmas)
    if not context.is_defined(statement):
        return None
    left, right = map(context.summed, statement.args)
    if statement.rel_op == "==":
        return "sympy" if _is_zero(left - right) else None
    larger, smaller = (right, left) if "<" in statement.rel_op else (left, right)
    relation = Ge if "=" in statement.rel_op else Gt
    if context.shows(larger - smaller, relation) or context.by_logarithms(
        larger, smaller, relation
    ):
        return "z3"
    return "induction" if context.by_induction(larger - smaller, relation) else None


class _Context:
    def __init__(self, premises: Sequence[Any], lemmas: Sequence[Lemma]) -> None:
        self.premises, self.lemmas = premises, lemmas

    def follows(self, goal: Any) -> bool:
        return follows(goal, self.premises, self.lemmas)

    def is_defined(self, expression: Any) -> bool:
        """No division by zero and no reversed sum: sympy would simplify either one away."""
        if isinstance(expression, sympy.Product) or expression.has(sympy.Integral):
            return False
        if isinstance(expression, sympy.Sum):
            return self._is_proper(expression)
        conditions = _conditions(expression)
        return all(map(self.is_defined, expression.args)) and all(map(self.follows, conditions))

    def _is_proper(self, total: Any) -> bool:
        if len(total.limits) > 1:
            return False
        ((index, low, high),) = total.limits
        fresh = sympy.Dummy(integer=True)
        span = [Ge(fresh, low, evaluate=False)]
        if high != sympy.oo:
            if not (high.is_integer and self.follows(Ge(high, low - 1, evaluate=False))):
                return False
            span.append(Ge(high, fresh, evaluate=False))
        within = _Context([*self.premises, *span], self.lemmas)
        return bool(low.is_integer) and within.is_defined(total.function.xreplace({index: fresh}))

    def summed(self, expression: Any) -> Any:
        """Sums in closed form, with each case distinction that the premises settle resolved."""
        closed = expression.replace(sympy.Sum, _closed_sum)
        return closed.replace(sympy.Piecewise, self._settled)

    def _settled(self, *cases: Any) -> Any:
        for value, condition in cases:
            if self.follows(condition):
                return value
            if not self.follows(sympy.Not(condition)):
                break
        return sympy.Piecewise(*cases)

    def shows(self, expression: Any, relation: Any) -> bool:
        """`expression relation 0`: as it stands, or with its logarithms merged."""
        if self.follows(relation(expression, 0, evaluate=False)):
            return True
        arguments = [Gt(log.args[0], 0, evaluate=False) for log in expression.atoms(sympy.log)]
        if len(arguments) < 2 or not all(map(self.follows, arguments)):
            return False
        return self.follows(relation(sympy.logcombine(expression, force=True), 0, evaluate=False))

    def by_logarithms(self, larger: Any, smaller: Any, relation: Any) -> bool:
        sides = [[f.as_base_exp() for f in sympy.Mul.make_args(x)] for x in (larger, smaller)]
        if not all(self.shows(base, Gt) for side in sides for base, _ in side):
            return False
        above, below = (sum(power * sympy.log(base) for base, power in side) for side in sides)
        return self.shows(above - below, relation)

    def by_induction(self, difference: Any, relation: Any) -> bool:
        """For one whole n from some start on: true at the start, and the difference never falls."""
        if len(difference.free_symbols) != 1:
            return False
        (n,) = difference.free_symbols
        starts = [p for p in self.premises if isinstance(p, Ge) and p.lhs == n and p.rhs.is_Integer]
        if not n.is_integer or not starts:
            return False
        onwards = _Context(starts[:1], [])
        growth = sympy.expand_func(difference.subs(n, n + 1) - difference)
        base = sign(evaluated(difference, {n: starts[0].rhs}))
        is_based = base == 1 or (base == 0 and relation is Ge)
        return is_based and onwards.is_defined(difference) and onwards.shows(growth, Ge)


def _conditions(expression: Any) -> Iterator[Any]:
    """What the outermost operation needs of its arguments."""
    if isinstance(expression, sympy.log):
        yield Gt(expression.args[0], 0, evaluate=False)
    elif isinstance(expression, sympy.harmonic):
        yield Ge(expression.args[0], 0, evaluate=False)
    elif expression.is_Pow and not expression.base.is_positive:
        base, exponent = expression.args
        if not exponent.is_integer:
            yield (Ge if exponent.is_positive else Gt)(base, 0, evaluate=False)
        elif not exponent.is_nonnegative:
            yield Ne(base, 0, evaluate=False)


def _closed_sum(function: Any, limits: Any) -> Any:
    """sympy mishandles terms such as 1/(n - i), so those are summed from the other end."""
    index, low, high = limits
    if not high.is_finite:
        return sympy.summation(function, limits)
    closed = sympy.S.Zero
    for term in sympy.Add.make_args(function):
        if sympy.diff(sympy.denom(term), index).could_extract_minus_sign():
            term = term.subs(index, low + high - index)
        closed += sympy.summation(sympy.expand(term), limits)
    return closed


def _is_zero(expression: Any) -> bool:
    expanded = sympy.expand_func(expression)
    return any(sympy.simplify(form) == 0 for form in (expanded, sympy.factor(expanded, deep=True)))
