"""Sums, products and series: by closed forms, term by term, and by integrals."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from semo_verify.proofs.kernel import rules, sums
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    BINDERS,
    ONE,
    ZERO,
    E,
    Term,
    body_at,
    equal,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import (
    COMPARISONS,
    constant_value,
    functions,
    linear,
    occurring,
    simplified,
)
from semo_verify.proofs.prover import identities, ranges
from semo_verify.proofs.prover.algebra import Algebra, plainly
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.hypergeometric import has_factorials, is_rational
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import (
    INDEX,
    antidifferences,
    by_factorials,
    integral_of,
    known_shapes,
    partial_product,
    proposed,
)


def attempts(
    context: Context, goal: Term, show: Show, deeper: Show | None
) -> Iterator[Callable[[], Theorem]]:
    binders = _binders(goal)
    if not binders:
        return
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
    if x.op in ("sum", "product") and x.variables:
        yield partial(ranges.written_out, context, x)
    with suppress(NoProof):
        for name, values in known_shapes(x):
            yield partial(_as_known, context, x, name, values, show)
    if x.op == "sum" and context.knows(_is_forward(x)):
        yield lambda: _closed_further(context, ranges.in_pieces(context, x), show)
        if has_factorials(body_at(x, INDEX), INDEX):
            for reduction in identities.reductions(
                context, x, partial(closed_form, context, show=show)
            ):
                yield partial(_by_reduction, context, reduction, show)
        for total in antidifferences(x):
            yield lambda total=total: context.settled(
                sums.telescope(context.given, [(ONE, x)], "==", total, INDEX, show)
            )  # type: ignore[misc]
    if x.op == "product" and context.knows(_is_forward(x)):
        yield partial(_product_by_induction, context, x, show)


def _as_known(context: Context, x: Term, name: str, values: list[Any], show: Show) -> Theorem:
    """Chances add up to a power of 1, which would only hinder what follows."""
    known = sums.known_sum(context.given, x, name, values, show)
    powers = (y for y in functions(equation_in(known).args[1]) if y.op == "power")
    ones = [equal(y, 1) for y in powers if x.op == "sum" and constant_value(y.args[0]) == 1]
    equations = [plainly(context)(context.given, one) for one in ones]
    return ranges.chained(context, x, [known, *equations]) if ones else known


def _closed_further(context: Context, equation: Theorem, show: Show) -> Theorem:
    x, value = equation.conclusion.args
    found = (closed_form(context, y, show) for y in _binders(value) if y.op == "sum")
    return ranges.chained(context, x, [equation, *filter(None, found)])


def _by_reduction(context: Context, reduction: Callable[[], Theorem], show: Show) -> Theorem:
    equation = _closed_further(context, reduction(), show)
    if _binders(equation.conclusion.args[1]):
        raise NoProof("a sum remains")
    return equation


def _product_by_induction(context: Context, x: Term, show: Show) -> Theorem:
    _, low, high = x.args
    body, within = body_at(x, INDEX), context.assuming(low <= INDEX, high >= INDEX)
    value = by_factorials(body, low, within.sign) if is_rational(body, INDEX) else None
    if value is None and (value := proposed(partial_product, body, low)) is None:
        raise NoProof("no closed form was proposed")
    claim = equal(sums.over(x, low, INDEX), value)

    def step(within: Context, goal: Term) -> Theorem:
        longer = ranges.peeled(within, sums.over(x, low, INDEX + 1), 0, 1)
        grown = equal(substitute(value, {INDEX: INDEX + 1}), value * body_at(x, INDEX + 1))
        return arithmetically(within, goal, longer, plainly(within)(within.given, grown))

    general = rules.instance(ranges.along(context, claim, low - 1, high, step), {INDEX: high})
    return deduce(context.given, equal(x, substitute(value, {INDEX: high})), [general])


def _as_exponential(context: Context, goal: Term, x: Term, show: Show) -> Theorem:
    logarithm = sums.log_of_factors(context.given, x, show)
    total = logarithm.conclusion.args[1].args[1]
    equation = Algebra(context, equal(x, E**total), [logarithm]).shown(thoroughly=True)
    return rules.rewrite(context.given, goal, [equation], show)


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
                    totals.append(substitute(-rest, {n: INDEX - line[1]}))
            totals.append(INDEX * simplified(-rest / (high - low + 1)))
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
    compared = context.settled(sums.telescope(context.given, weighted, op, total, INDEX, show))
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
        yield lambda: [sums.log_of_factors(given, x, show)]
    if x.op == "series":
        yield lambda: [
            rules.discharge(sums.partial_sum(given, x, x.args[1] + 30, show), given, show)
        ]
    if x.op != "sum":
        return
    yield partial(_by_tail, context, x, 0, -1, ZERO, show)
    yield partial(_by_tail, context, x, 1, -1, ZERO, show)
    yield partial(_by_series, context, x, show)
    if (integral := proposed(integral_of, body_at(x, INDEX))) is not None:
        later = substitute(integral, {INDEX: INDEX + 1})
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
    bound = sums.telescope(context.given, [(term(sign), tail)], "<=", total, INDEX, show)
    heads = [sums.over(x, low, low + k) for k in range(skipped)]
    return [
        bound,
        *(sums.split(x, head.args[2]) for head in heads[-1:]),
        *map(sums.short, heads[-1:]),
    ]


def _by_series(context: Context, x: Term, show: Show) -> list[Theorem]:
    series = sums.over(x, x.args[1])
    if (value := closed_form(context, series, show)) is None:
        raise NoProof("its series is not known")
    return [value, sums.partial_sum(context.given, series, x.args[2], show)]
