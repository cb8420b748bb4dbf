"""Guesses at closed forms, mostly sympy's. None is believed before the kernel has checked it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy

from semo_verify._base.deadline import OutOfTime, enforced, seconds_left
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    add,
    binomial,
    body_at,
    factorial,
    fresh,
    log,
    multiply,
    ordered,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.numbers.shapes import (
    by_powers,
    factored,
    functions,
    linear,
    simplified,
)
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.prover.hypergeometric import has_factorials, ratio

_SECONDS_FOR_SYMPY = 2
INDEX = fresh("i", "integer")
"""The variable in which a guess is given."""


def known_shapes(x: Term) -> Iterator[tuple[str, list[Any]]]:
    """Guesses at the parameters of the known sums, from the first terms."""
    body, low = body_at(x, x.args[1] + INDEX), x.args[1]
    first = body_at(x, low)
    powers = [y for y in functions(body) if y.op == "power" and INDEX in y.variables]
    slopes = [(y, line[0]) for y in powers if (line := linear(y.args[1], INDEX))]
    degrees = dict(factored(body)[1])
    growth = [y.args[0] ** (slope * degrees.get(y, 1)) for y, slope in slopes]
    if x.op == "series":
        q = multiply(growth)
        start = substitute(body, {y: substitute(y, {INDEX: ZERO}) for y in powers})
        if (parts := by_powers(start, INDEX)) and max(parts) <= 1:
            yield "geometric series", [parts.get(0, 0), parts.get(1, 0), q]
        yield (
            ("exponential series", [first, q])
            if powers or functions(body)
            else ("inverse squares", [first])
        )
    elif x.op == "sum":
        n = x.args[2] - low
        if binomial(n, INDEX) in functions(body):
            rising = [
                y
                for y, slope in slopes
                if slope.op != "number" or slope.value > 0 or y.args[1] is slope * INDEX
            ]
            bases = [y.args[0] ** (slope * degrees.get(y, 1)) for y, slope in slopes if y in rising]
            others = [y.args[0] for y, slope in slopes if y not in rising]
            rest = substitute(body, dict.fromkeys([*powers, binomial(n, INDEX)], ONE))
            if (parts := by_powers(rest, INDEX)) and max(parts) <= 1:
                weights = parts.get(0, 0), parts.get(1, 0)
                yield "binomial theorem", [*weights, n, multiply(bases), multiply(others)]


def antidifferences(x: Term) -> Iterator[Term]:
    """Terms F with F(i) - F(i-1) = the summand, it is hoped."""
    body = body_at(x, INDEX)
    if INDEX not in body.variables:
        yield INDEX * body
        return
    if body.op == "log" and len(functions(body)) == 1:
        yield _log_of_rising_products(body.args[0])
    kinds = {y.op for y in functions(body) if INDEX in y.variables}
    if not kinds <= {"power", "binomial", "factorial", "harmonic"}:
        return
    with suppress(NoProof):
        if has_factorials(body, INDEX) and ratio(body, INDEX) is not None:
            return  # Our own algorithm has tried it.
    factors = body.args if body.op == "multiply" else (body,)
    varying = multiply(f for f in factors if INDEX in f.variables)
    if (total := proposed(_antidifference, varying)) is not None:
        yield multiply([*(f for f in factors if INDEX not in f.variables), total])


def _log_of_rising_products(x: Term) -> Term:
    """The sum of log(i + a) is log (i + a)!."""
    coefficient, factors = factored(x)
    parts = [
        k * (log(factorial(f)) if INDEX in f.variables else INDEX * log(f)) for f, k in factors
    ]
    return add([INDEX * log(coefficient), *parts])


def by_factorials(body: Term, low: Term, sign: Callable[[Term], int]) -> Term | None:
    """The product of a rational function from `low` to INDEX, if its factors are a + i or a - i."""
    varying = [(sign(f) * f, k) for f, k in factored(body)[1] if INDEX in f.variables]
    parts = []
    for f, k in varying:
        first = substitute(f, {INDEX: low})
        if not f.is_whole or f - first not in (INDEX - low, low - INDEX):
            return None
        top, bottom = (f, first) if f - first is INDEX - low else (first, f)
        parts.append((factorial(top) / factorial(bottom - 1)) ** k)
    constant = simplified(body / multiply(f**k for f, k in varying))
    return multiply(parts if constant is ONE else [*parts, constant ** (INDEX - low + 1)])


@lru_cache(maxsize=256)
def proposed(method: Callable[..., Any], body: Term, *more: Term) -> Term | None:
    variables = add([body, *more]).variables | {INDEX}
    symbols = {x: sympy.Dummy(integer=x.is_whole or None, real=True) for x in ordered(variables)}
    try:
        with enforced(_SECONDS_FOR_SYMPY):
            answer = method(*(to_sympy(x, symbols) for x in (body, INDEX, *more)))
    except OutOfTime:
        seconds_left()
        return None
    except Exception:  # A guess that fails, in whichever of sympy's many ways, is no guess.
        return None
    while answer is not None and answer.has(sympy.Piecewise):
        answer = answer.replace(sympy.Piecewise, _generic_case)
    if answer is None or answer.has(sympy.Sum, sympy.Integral):
        return None
    reader = Reader()
    reader.variables = {symbol: x for x, symbol in symbols.items()}
    read = reader.term(answer)
    return None if any(y.op == "unknown" for y in functions(read)) else read


def _generic_case(*cases: Any) -> Any:
    return next((x for x, condition in cases if not isinstance(condition, sympy.Eq)), cases[-1][0])


def _antidifference(body: Any, i: Any) -> Any:
    """Simple poles give harmonic numbers; Gosper's algorithm does the rest.

    Its first use costs a second of imports, so the plainest cases do without it.
    """
    from sympy.concrete.gosper import gosper_term

    if not body.is_rational_function(i):
        step = sympy.powsimp(body.subs(i, i + 1) / body)
        ratio = gosper_term(body, i) if step.has(i) or step == 1 else 1 / (step - 1)
        if ratio is not None:
            return sympy.factor(ratio + 1) * body
        if not (parts := sympy.expand(body, power_exp=False, power_base=False)).is_Add:
            return None
        return sympy.Add(*(_antidifference(part, i) for part in parts.args))
    total, end = sympy.S.Zero, sympy.Dummy()
    for part in _partial_fractions(body, i):
        weight, rest = part.as_independent(i, as_Add=False)
        if part.is_polynomial(i):
            total += sympy.summation(part, (i, 1, end)).subs(end, i)
        elif (divisor := 1 / rest).is_polynomial(i) and abs(slope := divisor.diff(i)) == 1:
            total += weight * (
                sympy.harmonic(divisor) if slope == 1 else -sympy.harmonic(divisor - 1)
            )
        elif sympy.Poly(body.as_numer_denom()[1], i).sqf_part().degree() == 1:
            return None  # The differences of a rational function never have just one pole.
        else:
            ratio = gosper_term(body, i)
            return None if ratio is None else sympy.factor((ratio + 1) * body)
    return total


def _partial_fractions(body: Any, i: Any) -> Iterator[Any]:
    """Each pole is written as 1/(i + a) or as 1/(a - i), whichever looks positive."""
    for part in sympy.Add.make_args(body):
        for piece in sympy.Add.make_args(sympy.apart(part, i)):
            weight, rest = piece.as_independent(i, as_Add=False)
            divisor = 1 / rest
            if divisor.is_Add and divisor.is_polynomial(i):
                offset, slope = divisor.subs(i, 0), divisor.diff(i)
                is_flipped = (
                    offset.as_coeff_Add()[1].could_extract_minus_sign()
                    if offset.free_symbols
                    else slope == -1
                )
                if is_flipped and divisor not in sympy.Mul.make_args(sympy.denom(part)):
                    piece = sympy.Mul(-weight, sympy.Pow(-divisor, -1))
            yield piece


def partial_product(body: Any, i: Any, low: Any) -> Any:
    k = sympy.Dummy(integer=True)
    return sympy.combsimp(sympy.product(sympy.factor(body.subs(i, k)), (k, low, i)))


def integral_of(body: Any, i: Any) -> Any:
    x = sympy.Dummy(positive=True)
    return sympy.integrate(body.subs(i, x), x, risch=False, meijerg=False, heurisch=False).subs(
        x, i
    )
