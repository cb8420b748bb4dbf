"""Steps of a proof, written in sympy: shown for all values where possible, else on a range."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import sympy

from semo_verify._base.errors import InputError, one_of
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.options import by_depth
from semo_verify.claims.trial import Inconclusive, current_trial
from semo_verify.proofs.evaluation import evaluated, sign
from semo_verify.proofs.tactics import method_of

_SPOT_CHECKS = 3
_SIGNS = {"==": {0}, "<=": {-1, 0}, "<": {-1}, ">=": {0, 1}, ">": {1}}


@dataclass(frozen=True)
class Step:
    """A step that has been checked. As a premise, it helps only if it was proved."""

    statement: Any
    premises: Sequence[Any]
    is_proved: bool


def prove_step(label: str, left: Any, relation: str, right: Any, *premises: Any) -> Step:
    """Show `left relation right` wherever the premises hold, and return it for use as a premise.

    `relation` is "==", "<=", "<", ">=" or ">". An identity is tried with sympy; an inequality with
    z3, through logarithms, and by induction. Failing that, small values of the symbols are tried,
    and the step only holds. Even a proved step is tried on a few, lest its premises be empty.
    """
    relation = one_of("relation", relation, _SIGNS)
    statement = sympy.Rel(_exact(left), _exact(right), relation, evaluate=False)
    own = [_exact(premise) for premise in premises if not isinstance(premise, Step)]
    symbols = sorted(sympy.Tuple(statement, *own).free_symbols, key=str)
    own = _with_declared_bounds(symbols, own)
    lemmas = [(p.statement, p.premises) for p in premises if isinstance(p, Step) and p.is_proved]
    method = method_of(statement, own, lemmas) if symbols else "sympy"

    domain, bound = ", ".join(map(str, own)), max(by_depth(20, 60, 400) // 3 ** len(symbols[1:]), 5)
    scope = f"{label}, for all {domain or ', '.join(map(str, symbols))}" if symbols else label
    cases = list(islice(_small_values(symbols, own, bound), _SPOT_CHECKS if method else None))
    if not method:
        cases += _large_values(statement, symbols, own)
    _try_cases(label, statement, cases, scope)
    if not method:
        tried = f"{domain or 'values'} up to size {bound}, and a few larger ({len(cases)} cases)"
        scope = f"{label}: no proof was found; tried for {tried}"
    # A fact about constants is no proof for every n, yet takes nothing away from one.
    is_proof = bool(method) if symbols else None
    current_trial().evidence.append(Evidence(method or "exhaustive", scope, is_proof))
    return Step(statement, own, bool(method))


def _exact(expression: Any) -> Any:
    try:
        expression = sympy.sympify(expression, strict=True)
    except sympy.SympifyError:
        raise InputError(f"{expression!r} is no sympy expression") from None
    if expression.has(sympy.Float):
        raise InputError(f"{expression} contains a float; use sympy.Rational")
    return expression


def _with_declared_bounds(symbols: Sequence[Any], premises: Sequence[Any]) -> list[Any]:
    """sympy turns a premise that a symbol's assumptions imply into True. This restores it."""
    stated = [premise for premise in premises if premise != sympy.true]
    bounded = {premise.lhs for premise in stated if isinstance(premise, sympy.Ge | sympy.Gt)}
    declared = [
        sympy.Gt(x, 0, evaluate=False)
        if x.is_positive and not x.is_integer
        else sympy.Ge(x, int(bool(x.is_positive)), evaluate=False)
        for x in symbols
        if x.is_nonnegative and x not in bounded
    ]
    return declared + stated


def _small_values(symbols: Sequence[Any], premises: Sequence[Any], bound: int) -> Iterator[Any]:
    """Those that meet the premises, smallest first: whole ones, and halves for a real symbol."""
    grids = [_values_of(symbol, premises, bound) for symbol in symbols]
    for numbers in sorted(product(*grids), key=lambda numbers: sum(map(abs, numbers))):
        values = dict(zip(symbols, numbers, strict=True))
        if _are_met(premises, values):
            yield values


def _large_values(statement: Any, symbols: Sequence[Any], premises: Sequence[Any]) -> list[Any]:
    """Powers of ten, as far as the statement is quick to evaluate."""
    is_long = statement.has(
        sympy.Sum, sympy.Product, sympy.harmonic, sympy.factorial, sympy.binomial
    )
    is_long |= any(power.exp.free_symbols for power in statement.atoms(sympy.Pow))
    sizes = [sympy.Integer(10**k) for k in ((0, 1, 2) if is_long else (0, 1, 2, 3, 6, 12))]
    grid = islice((x for x in product(sizes, repeat=len(symbols)) if max(x) > 10), 300)
    cases = [dict(zip(symbols, numbers, strict=True)) for numbers in grid]
    allowed = (c for c in cases if all(sympy.check_assumptions(v, x) for x, v in c.items()))
    return [values for values in allowed if _are_met(premises, values)]


def _values_of(symbol: Any, premises: Sequence[Any], bound: int) -> list[Any]:
    unit = sympy.S.One if symbol.is_integer else sympy.S.Half
    own = [premise for premise in premises if premise.free_symbols == {symbol}]
    return [
        value
        for value in (k * unit for k in range(bound, -bound - 1, -1))
        if sympy.check_assumptions(value, symbol) and _are_met(own, {symbol: value})
    ]


def _are_met(premises: Sequence[Any], values: dict[Any, Any]) -> bool:
    try:
        return all(evaluated(premise, values) == sympy.true for premise in premises)
    except TypeError:  # A premise compares something undefined.
        return False


def _try_cases(label: str, statement: Any, cases: list[dict[Any, Any]], scope: str) -> None:
    if not cases:
        raise Inconclusive(f"no small values meet the premises of: {label}")
    trial = current_trial()
    with trial.search(Evidence("sympy", scope)):
        for values in cases:
            trial.case = {str(symbol): value for symbol, value in values.items()} or label
            left, right = (evaluated(side, values) for side in statement.args)
            if sign(left - right) not in _SIGNS[statement.rel_op]:
                left, right = (x if x.is_Rational else x.evalf(6) for x in (left, right))
                raise AssertionError(f"{label}: {left} {statement.rel_op} {right} is false")
