"""Sums, products and series. sympy proposes closed forms and integrals, and the kernel checks."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import sympy

from semo_verify._base.deadline import OutOfTime, enforced, seconds_left
from semo_verify.proofs.kernel import rules, sums
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    BINDERS,
    ONE,
    ZERO,
    E,
    Term,
    add,
    binomial,
    body_at,
    equal,
    factorial,
    fresh,
    implies,
    log,
    multiply,
    ordered,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.printing import to_sympy
from semo_verify.proofs.prover.algebra import Algebra
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.shapes import (
    COMPARISONS,
    by_powers,
    factored,
    functions,
    linear,
    occurring,
    simplified,
)

_SECONDS_FOR_SYMPY = 2
_I = fresh("i", "integer")


def attempts(
    context: Context, goal: Term, show: Show, deeper: Show | None
) -> Iterator[Callable[[], Theorem]]:
    binders = _binders(goal)
    if not binders:
        return
    yield from by_closed_forms(context, goal, show)
    for x in binders:
        if x.op == "sum" and not context.knows(_is_forward(x)):
            yield partial(_by_emptiness, context, goal, x, show)
            return
    if deeper is not None:
        yield from _estimates(context, goal, binders, deeper)
        yield from (
            partial(_as_exponential, context, goal, x, show) for x in binders if x.op == "product"
        )


def by_closed_forms(context: Context, goal: Term, show: Show) -> Iterator[Callable[[], Theorem]]:
    found = (closed_form(context, x, show) for x in _binders(goal))
    if values := list(filter(None, found)):
        yield partial(_with_values, context, goal, values, show)


def _binders(goal: Term) -> list[Term]:
    if goal.op == "converges":
        return [sums.over(goal, goal.args[1])]
    return [x for x in functions(goal) if x.op in BINDERS]


def _is_forward(x: Term) -> Term:
    return x.args[1] - 1 <= x.args[2]


def _by_emptiness(context: Context, goal: Term, x: Term, show: Show) -> Theorem:
    empty = context.assuming(~_is_forward(x))
    nothing = deduce(empty.given, equal(x, 0), [sums.short(x)])
    cases = (
        rules.rewrite(empty.given, goal, [nothing], show),
        show((*context.given, _is_forward(x)), goal),
    )
    return deduce(context.given, goal, cases)


def _with_values(context: Context, goal: Term, values: list[Theorem], show: Show) -> Theorem:
    if goal.op == "converges":
        return deduce(context.given, goal, values)
    equations = [deduce(context.given, equation_in(value), [value]) for value in values]
    return rules.rewrite(context.given, goal, equations, show)


def equation_in(value: Theorem) -> Term:
    return value.conclusion.args[0] if value.conclusion.op == "and" else value.conclusion


def closed_form(context: Context, x: Term, show: Show) -> Theorem | None:
    """That x equals a term with fewer sums in it; and for a series, that it converges."""
    if (x, "closed") not in context.memory:
        context.memory[x, "closed"] = None
        for attempt in _closed_forms(context, x, show):
            with suppress(NoProof):
                context.memory[x, "closed"] = attempt()
                break
    return context.memory[x, "closed"]  # type: ignore[no-any-return]


def _closed_forms(context: Context, x: Term, show: Show) -> Iterator[Callable[[], Theorem]]:
    with suppress(NoProof):
        for name, values in _known_shapes(x):
            yield partial(sums.known_sum, context.given, x, name, values, show)
    if x.op == "sum" and context.knows(_is_forward(x)):
        for total in _antidifferences(x):
            yield lambda total=total: context.settled(
                sums.telescope(context.given, [(ONE, x)], "==", total, _I, show)
            )  # type: ignore[misc]
    if x.op == "product" and context.knows(_is_forward(x)):
        yield partial(_product_by_induction, context, x, show)


def _product_by_induction(context: Context, x: Term, show: Show) -> Theorem:
    _, low, high = x.args
    if (value := _proposed(_partial_product, body_at(x, _I), low)) is None:
        raise NoProof("no closed form was proposed")
    m = fresh("m", "integer")
    claim = implies(m <= high, equal(sums.over(x, low, m), substitute(value, {_I: m})))

    def by_algebra(given: Given, goal: Term) -> Theorem:
        return Algebra(context.search.under(given), goal).shown(thoroughly=False)

    general = rules.instance(
        rules.induction(context.given, claim, m, low - 1, by_algebra), {m: high}
    )
    return deduce(context.given, equal(x, substitute(value, {_I: high})), [general])


def _partial_product(body: Any, i: Any, low: Any) -> Any:
    k = sympy.Dummy(integer=True)
    return sympy.combsimp(sympy.product(sympy.factor(body.subs(i, k)), (k, low, i)))


def _as_exponential(context: Context, goal: Term, x: Term, show: Show) -> Theorem:
    logarithm = sums.log_of_factors(context.given, x, show)
    total = logarithm.conclusion.args[1].args[1]
    equation = Algebra(context, equal(x, E**total), [logarithm]).shown(thoroughly=True)
    return rules.rewrite(context.given, goal, [equation], show)


def _known_shapes(x: Term) -> Iterator[tuple[str, list[Any]]]:
    """Guesses at the parameters of the known sums, from the first terms."""
    body, low = body_at(x, x.args[1] + _I), x.args[1]
    first = body_at(x, low)
    powers = [y for y in functions(body) if y.op == "power" and _I in y.variables]
    slopes = [(y, line[0]) for y in powers if (line := linear(y.args[1], _I))]
    degrees = dict(factored(body)[1])
    growth = [y.args[0] ** (slope * degrees.get(y, 1)) for y, slope in slopes]
    if x.op == "series":
        q = multiply(growth)
        start = substitute(body, {y: substitute(y, {_I: ZERO}) for y in powers})
        if (parts := by_powers(start, _I)) and max(parts) <= 1:
            yield "geometric series", [parts.get(0, 0), parts.get(1, 0), q]
        yield (
            ("exponential series", [first, q])
            if powers or functions(body)
            else ("inverse squares", [first])
        )
    elif x.op == "sum":
        n = x.args[2] - low
        if binomial(n, _I) in functions(body):
            rising = [
                y
                for y, slope in slopes
                if slope.op != "number" or slope.value > 0 or y.args[1] is slope * _I
            ]
            bases = [y.args[0] ** (slope * degrees.get(y, 1)) for y, slope in slopes if y in rising]
            others = [y.args[0] for y, slope in slopes if y not in rising]
            rest = substitute(body, dict.fromkeys([*powers, binomial(n, _I)], ONE))
            if (parts := by_powers(rest, _I)) and max(parts) <= 1:
                weights = parts.get(0, 0), parts.get(1, 0)
                yield "binomial theorem", [*weights, n, multiply(bases), multiply(others)]


def _antidifferences(x: Term) -> Iterator[Term]:
    """Terms F with F(i) - F(i-1) = the summand, it is hoped."""
    body = body_at(x, _I)
    if body.op == "log" and len(functions(body)) == 1:
        yield _log_of_rising_products(body.args[0])
    if any(
        y.op not in ("power", "binomial", "factorial", "harmonic")
        for y in functions(body)
        if _I in y.variables
    ):
        return
    if (total := _proposed(_antidifference, body)) is not None:
        yield total


def _log_of_rising_products(x: Term) -> Term:
    """The sum of log(i + a) is log (i + a)!."""
    coefficient, factors = factored(x)
    parts = [k * (log(factorial(f)) if _I in f.variables else _I * log(f)) for f, k in factors]
    return add([_I * log(coefficient), *parts])


@lru_cache(maxsize=256)
def _proposed(method: Callable[..., Any], body: Term, *more: Term) -> Term | None:
    variables = add([body, *more]).variables | {_I}
    symbols = {x: sympy.Dummy(integer=x.is_whole or None, real=True) for x in ordered(variables)}
    try:
        with enforced(_SECONDS_FOR_SYMPY):
            answer = method(*(to_sympy(x, symbols) for x in (body, _I, *more)))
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
    """Simple poles give harmonic numbers; Gosper's algorithm does the rest."""
    from sympy.concrete.gosper import gosper_term

    if not body.is_rational_function(i):
        ratio = gosper_term(body, i)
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


def _integral(body: Any, i: Any) -> Any:
    x = sympy.Dummy(positive=True)
    return sympy.integrate(body.subs(i, x), x, risch=False, meijerg=False, heurisch=False).subs(
        x, i
    )


def _estimates(
    context: Context, goal: Term, binders: list[Term], show: Show
) -> Iterator[Callable[[], Theorem]]:
    if goal.op == "converges":
        yield from (
            partial(_bounded, context, goal, sums.over(goal, goal.args[1]), term(b), show)
            for b in (2, 100)
        )
    if goal.op in COMPARISONS:
        surplus = goal.args[0] - goal.args[1]
        lines = {x: linear(surplus, x) for x in occurring(surplus) if x in binders}
        if lines and all(lines.values()):
            weighted = [(line[0], x) for x, line in lines.items() if line]
            rest = substitute(surplus, dict.fromkeys(lines, ZERO))
            yield from _termwise(context, goal, weighted, rest, show)
    yield partial(_with_bounds, context, goal, binders, show)


def _bounded(context: Context, goal: Term, series: Term, bound: Term, show: Show) -> Theorem:
    return Algebra(context, goal, [sums.bounded_series(context.given, series, bound, show)]).shown(
        thoroughly=False
    )


def _termwise(
    context: Context, goal: Term, weighted: list[tuple[Term, Term]], rest: Term, show: Show
) -> Iterator[Callable[[], Theorem]]:
    """For a goal `sum of c S + rest <= 0`."""
    weight, first = weighted[0]
    if first.op == "series" and len(weighted) == 1 and context.knows(weight > 0):
        yield partial(_bounded, context, goal, first, -rest / weight, show)
    if any(x.op != "sum" for _, x in weighted):
        return
    _, low, high = first.args
    for backwards in (False, True)[: len(weighted)]:
        moved = [_aligned(x, first, backwards) for _, x in weighted]
        if all(move.conclusion.args[1].args[1:] == (low, high) for move in moved):
            aligned = [
                (c, move.conclusion.args[1]) for (c, _), move in zip(weighted, moved, strict=True)
            ]
            totals = [ZERO] if len(weighted) > 1 else []
            for n in high.variables:
                if (line := linear(high, n)) and line[0] is ONE:
                    totals.append(substitute(-rest, {n: _I - line[1]}))
            totals.append(_I * simplified(-rest / (high - low + 1)))
            for total in totals:
                yield partial(_compared, context, goal, aligned, moved, total, show)


def _aligned(x: Term, model: Term, backwards: bool) -> Theorem:
    if backwards and x is not model:
        return sums.reindex(x, x.args[2] + model.args[1], backwards=True)
    return sums.reindex(x, x.args[1] - model.args[1], backwards=False)


def _compared(
    context: Context,
    goal: Term,
    weighted: list[tuple[Term, Term]],
    moved: list[Theorem],
    total: Term,
    show: Show,
) -> Theorem:
    op = "==" if goal.op == "==" else "<="
    compared = context.settled(sums.telescope(context.given, weighted, op, total, _I, show))
    return Algebra(context, goal, [compared, *moved]).shown(thoroughly=True)


def _with_bounds(context: Context, goal: Term, binders: list[Term], show: Show) -> Theorem:
    """With the sign of each sum, and its bounds by an integral or by its whole series."""
    known = []
    for x in binders:
        for attempt in _bounds(context, x, show):
            with suppress(NoProof):
                known += attempt()
                with suppress(NoProof):
                    return Algebra(context, goal, known).shown(thoroughly=True)
    raise NoProof("no bound on the sums suffices")


def _bounds(context: Context, x: Term, show: Show) -> Iterator[Callable[[], list[Theorem]]]:
    given = context.given
    if x.op == "product":
        yield partial(_by_quotients, context, x, show)
    if x.op == "series":
        yield lambda: [
            rules.discharge(sums.partial_sum(given, x, x.args[1] + 30, show), given, show)
        ]
    if x.op != "sum":
        return
    yield partial(_by_tail, context, x, 0, -1, ZERO, show)
    yield partial(_by_tail, context, x, 1, -1, ZERO, show)
    yield partial(_by_series, context, x, show)
    if (integral := _proposed(_integral, body_at(x, _I))) is not None:
        later = substitute(integral, {_I: _I + 1})
        for skipped, sign, total in (
            (1, 1, integral),
            (0, -1, later),
            (0, 1, later),
            (1, -1, integral),
            (4, 1, integral),
        ):
            yield partial(_by_tail, context, x, skipped, sign, sign * total, show)


def _by_tail(
    context: Context, x: Term, skipped: int, sign: int, total: Term, show: Show
) -> list[Theorem]:
    """The first terms as they are, and a bound on the others."""
    _, low, high = x.args
    tail = sums.over(x, low + skipped, high)
    bound = sums.telescope(context.given, [(term(sign), tail)], "<=", total, _I, show)
    heads = [sums.over(x, low, low + k) for k in range(skipped)]
    return [
        bound,
        *(sums.split(x, head.args[2]) for head in heads[-1:]),
        *map(sums.short, heads[-1:]),
    ]


def _by_quotients(context: Context, x: Term, show: Show) -> list[Theorem]:
    return [sums.log_of_factors(context.given, x, show)]


def _by_series(context: Context, x: Term, show: Show) -> list[Theorem]:
    series = sums.over(x, x.args[1])
    if (value := closed_form(context, series, show)) is None:
        raise NoProof("its series is not known")
    return [value, sums.partial_sum(context.given, series, x.args[2], show)]
