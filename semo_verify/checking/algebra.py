"""Steps of a proof, written in sympy: shown for all values where possible, else on a range."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import Any

import sympy

from semo_verify._base.errors import one_of
from semo_verify.checking.claims import Evidence
from semo_verify.checking.inequalities import Established, follows
from semo_verify.checking.options import by_depth
from semo_verify.checking.trial import Inconclusive, current_trial

_SPOT_CHECKS = 3
_DIGITS = 60


def prove_step(label: str, left: Any, relation: str, right: Any, *premises: Any) -> Any:
    """Show `left relation right` wherever the premises hold, and return it for use as a premise.

    `relation` is "==", "<=", "<", ">=" or ">". An identity is tried with sympy; an inequality with
    z3, through logarithms, and by induction. Failing that, small values of the symbols are tried,
    and the step only holds. Even a proved step is tried on a few, lest its premises be empty.
    """
    relation = one_of("relation", relation, ("==", "<=", "<", ">=", ">"))
    left, right = sympy.sympify(left, strict=True), sympy.sympify(right, strict=True)
    larger, smaller = (right, left) if "<" in relation else (left, right)
    step = _Step(larger, smaller, relation, [sympy.sympify(p, strict=True) for p in premises])
    method, trial = step.method(), current_trial()
    domain = ", ".join(str(p) for p in step.premises if not isinstance(p, Established))
    scope = f"{label}, for all {domain}" if domain else label
    trial.searching = Evidence("sympy", scope)
    cases = list(islice(step.cases(), _SPOT_CHECKS if method else None))
    for values in cases:
        trial.case = {str(symbol): value for symbol, value in values.items()} or label
        sides = [_evaluated(side, values) for side in (left, right)]
        shown = [str(side if side.is_Rational else side.evalf(6)) for side in sides]
        assert step.holds_at(values), f"{label}: {shown[0]} {relation} {shown[1]} is false"
    trial.case = trial.searching = None
    if not cases:
        raise Inconclusive(f"no small values meet the premises of: {label}")
    if not method:
        scope = f"{label}, for {domain}, with values up to {step.bound} ({len(cases)} cases)"
    trial.evidence.append(Evidence(method or "exhaustive", scope, is_proof=bool(method)))
    own = [premise for premise in step.premises if not isinstance(premise, Established)]
    return Established(sympy.Rel(left, right, relation, evaluate=False), *own)


def _evaluated(expression: Any, values: dict[Any, Any]) -> Any:
    return expression.subs(values).doit()


def _sign(number: Any) -> int | None:
    """None if the number is undefined. A difference that is too small to see must simplify."""
    if not number.is_Rational:
        rounded = number.evalf(_DIGITS)
        if not rounded.is_extended_real:
            return None
        if abs(rounded) > 10 ** (10 - _DIGITS) or sympy.simplify(number) != 0:
            return int(sympy.sign(rounded))
        return 0
    return int(sympy.sign(number))


class _Step:
    def __init__(self, larger: Any, smaller: Any, relation: str, premises: Sequence[Any]) -> None:
        self.larger, self.smaller = larger, smaller
        self.signs = {0} if relation == "==" else {0, 1} if "=" in relation else {1}
        terms = sympy.Tuple(larger, smaller, *premises)
        self.symbols = sorted(terms.free_symbols, key=str)
        # sympy turns a premise that a symbol's assumptions imply into True; this restores it.
        stated = [premise for premise in premises if premise != sympy.true]
        bounded = {premise.lhs for premise in stated if isinstance(premise, sympy.Ge | sympy.Gt)}
        self.premises = [*_declared(set(self.symbols) - bounded), *stated]
        self.bound = max(by_depth(20, 60, 400) // max(len(self.symbols), 1) ** 2, 6)

    def cases(self) -> Iterator[dict[Any, Any]]:
        """Small values that meet the premises: whole ones, and halves for a real symbol."""
        grids = [
            [sympy.Rational(k, 1 if symbol.is_integer else 2) for k in range(self.bound + 1)]
            for symbol in self.symbols
        ]
        for numbers in sorted(product(*grids), key=sum):
            values = dict(zip(self.symbols, numbers, strict=True))
            if all(self._is_allowed(*pair) for pair in values.items()) and self._meets(values):
                yield values

    @staticmethod
    def _is_allowed(symbol: Any, value: Any) -> bool:
        return all(getattr(value, f"is_{k}") == v for k, v in symbol.assumptions0.items())

    def _meets(self, values: dict[Any, Any]) -> bool:
        try:
            own = (premise for premise in self.premises if not isinstance(premise, Established))
            return all(_evaluated(premise, values) == sympy.true for premise in own)
        except TypeError:  # A premise compares something undefined.
            return False

    def holds_at(self, values: dict[Any, Any]) -> bool:
        difference = _evaluated(self.larger, values) - _evaluated(self.smaller, values)
        return _sign(difference) in self.signs

    def method(self) -> str | None:
        """How the step was shown for all values, if it was."""
        if not self.symbols:
            return "sympy"  # Its one case is all there is.
        larger, smaller = self._summed(self.larger), self._summed(self.smaller)
        if self.signs == {0}:
            return "sympy" if _is_zero(larger - smaller) else None
        if self._is_signed(larger - smaller) or self._by_logarithms(larger, smaller):
            return "z3"
        return "induction" if self._by_induction(larger - smaller) else None

    def _summed(self, expression: Any) -> Any:
        """Sums in closed form, with each case distinction that the premises settle resolved."""
        closed = expression.replace(sympy.Sum, lambda *parts: _closed_sum(sympy.Sum(*parts)))
        return closed.replace(sympy.Piecewise, self._first_case)

    def _first_case(self, *cases: Any) -> Any:
        for value, condition in cases:
            if follows(condition, self.premises):
                return value
            if not follows(sympy.Not(condition), self.premises):
                break
        return sympy.Piecewise(*cases)

    def _is_signed(self, difference: Any, *, strict: bool | None = None) -> bool:
        is_strict = 0 not in self.signs if strict is None else strict
        return _is_positive(difference, self.premises, strict=is_strict)

    def _by_logarithms(self, larger: Any, smaller: Any) -> bool:
        powers = [
            [f.as_base_exp() for f in sympy.Mul.make_args(side)] for side in (larger, smaller)
        ]
        if not all(self._is_signed(base, strict=True) for side in powers for base, _ in side):
            return False
        logs = [sum(exponent * sympy.log(base) for base, exponent in side) for side in powers]
        return self._is_signed(logs[0] - logs[1])

    def _by_induction(self, difference: Any) -> bool:
        """For one whole n from some start on: true at the start, and the difference never falls."""
        n = self.symbols[0]
        starts = [p.rhs for p in self.premises if isinstance(p, sympy.Ge) and p.lhs == n]
        if len(self.symbols) > 1 or not n.is_integer or not starts or not starts[0].is_Integer:
            return False
        growth = sympy.expand_func(difference.subs(n, n + 1) - difference)
        onwards = [sympy.Ge(n, starts[0], evaluate=False)]
        return self.holds_at({n: starts[0]}) and _is_positive(growth, onwards, strict=False)


def _declared(symbols: set[Any]) -> Iterator[Any]:
    for symbol in sorted(symbols, key=str):
        if symbol.is_positive and not symbol.is_integer:
            yield sympy.Gt(symbol, 0, evaluate=False)
        elif symbol.is_nonnegative:
            yield sympy.Ge(symbol, int(bool(symbol.is_positive)), evaluate=False)


def _is_positive(expression: Any, premises: Sequence[Any], *, strict: bool) -> bool:
    """Tried as it stands, and with its logarithms merged if all their arguments are positive."""
    relation = sympy.Gt if strict else sympy.Ge
    if follows(relation(expression, 0, evaluate=False), premises):
        return True
    arguments = [sympy.Gt(log.args[0], 0, evaluate=False) for log in expression.atoms(sympy.log)]
    if len(arguments) < 2 or not all(follows(argument, premises) for argument in arguments):
        return False
    merged = sympy.logcombine(expression, force=True)
    return follows(relation(merged, 0, evaluate=False), premises)


def _closed_sum(total: Any) -> Any:
    """sympy mishandles terms such as 1/(n - i), so those are summed from the other end."""
    if len(total.limits) > 1:
        return total
    ((index, low, high),) = total.limits
    closed = sympy.S.Zero
    for term in sympy.Add.make_args(total.function):
        slope = sympy.diff(sympy.denom(term), index)
        if high.is_finite and slope.could_extract_minus_sign():
            term = term.subs(index, low + high - index)
        closed += sympy.summation(
            sympy.expand(term) if high.is_finite else term, (index, low, high)
        )
    return closed


def _is_zero(expression: Any) -> bool:
    expanded = sympy.expand_func(expression)
    return bool(
        sympy.simplify(expanded) == 0 or sympy.simplify(sympy.factor(expanded, deep=True)) == 0
    )
