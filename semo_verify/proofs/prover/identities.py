"""Exact values and recurrences of hypergeometric sums, from certificates that telescope."""

from collections.abc import Callable, Iterator
from functools import partial

from semo_verify.proofs.kernel import sums
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    add,
    binomial,
    body_at,
    choose,
    equal,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.shapes import constant_value, factored, functions, simplified
from semo_verify.proofs.prover.algebra import plainly
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.hypergeometric import (
    Certificate,
    certificate,
    is_rational,
    monic_factors,
    ratio,
    shifted,
)
from semo_verify.proofs.prover.normal_form import arithmetically, chosen_branch
from semo_verify.proofs.prover.proposals import INDEX
from semo_verify.proofs.prover.ranges import chained, compared, peeled, with_terms

_MOST_MISSING = 3


def reductions(
    context: Context, x: Term, closed: Callable[[Term], Theorem | None]
) -> Iterator[Callable[[], Theorem]]:
    """Equations from x to a term with no sum, or with one that is nearer to a known sum."""
    yield partial(_by_gosper, context, x)
    yield partial(_without_weight, context, x, closed)
    yield partial(_over_whole_row, context, x)
    yield partial(_as_binomial_sum, context, x)


def _by_gosper(context: Context, x: Term) -> Theorem:
    body = body_at(x, INDEX)
    return _telescoped(context, x, x, certificate(ratio(body, INDEX), INDEX, ONE, ZERO))


def _without_weight(context: Context, x: Term, closed: Callable[[Term], Theorem | None]) -> Theorem:
    """A moment is a multiple of the sum without its polynomial weight, but for its ends."""
    body = body_at(x, INDEX)
    varying = ((f, k) for f, k in factored(body)[1] if INDEX in f.variables and k > 0)
    weight = multiply(f**k for f, k in varying if is_rational(f, INDEX))
    plain = simplified(body / weight)
    if weight is ONE or closed(with_terms(x, plain)) is None:
        raise NoProof("it is no moment of a known sum")
    found = certificate(ratio(plain, INDEX), INDEX, weight, ONE)
    return _telescoped(context, x, with_terms(x, plain), found)


def _telescoped(context: Context, x: Term, model: Term, found: Certificate) -> Theorem:
    """The certificate is used only within the range, since it often has a pole just outside."""
    low, unit = x.args[1], body_at(model, INDEX)
    start = simplified(substitute(found.before * unit, {INDEX: low}))
    running = choose(low > INDEX, start, simplified(found.after * unit))

    def by_cases(given: Given, goal: Term) -> Theorem:
        index = given[-2].args[1]
        cases = index > low, equal(index, low)
        return deduce(given, goal, [plainly(context)((*given, case), goal) for case in cases])

    weighted = [(ONE, x)] + [(-found.weight, model)] * (found.weight is not ZERO)
    shown = sums.telescope(context.given, weighted, "==", running, INDEX, by_cases)
    value = shown.conclusion.args[1] - add(c * y for c, y in weighted[1:])
    equation = arithmetically(context, equal(x, value), context.settled(shown))
    branches = (chosen_branch(context, y) for y in functions(value) if y.op == "if")
    return chained(context, x, [equation, *filter(None, branches)])


def _few(x: Term) -> int:
    count = constant_value(x)
    if count is None or count not in range(_MOST_MISSING + 1):
        raise NoProof("more than a few terms are missing")
    return int(count)


def missing(x: Term) -> tuple[Term, Term]:
    """How many terms of a row of Pascal's triangle lie before the range, and how many after it."""
    _, low, high = x.args
    row = [y for y in functions(body_at(x, INDEX)) if INDEX in y.variables and y.op != "power"]
    if len(row) != 1 or row[0].op != "binomial":
        raise NoProof("the terms are not from one row")
    n, k = row[0].args
    if INDEX in n.variables | (k - INDEX).variables or not (n - k).is_whole:
        raise NoProof("the terms are not from one row")
    return substitute(k, {INDEX: low}), n - substitute(k, {INDEX: high})


def _over_whole_row(context: Context, x: Term) -> Theorem:
    """The few terms that are missing from a row are added and taken away."""
    first, last = map(_few, missing(x))
    whole = sums.over(x, x.args[1] - first, x.args[2] + last)
    if whole is x or not context.is_plausible(domain(whole)):
        raise NoProof("the row cannot be completed")
    parts = peeled(context, whole, first, last)
    ends = substitute(parts.conclusion.args[1], {x: ZERO})
    return arithmetically(context, equal(x, whole - ends), parts)


def by_complement(context: Context, x: Term) -> Theorem:
    """A range that reaches one end of a row is the row without the other terms."""
    (_, low, high), (before, after) = x.args, missing(x)
    if (before is ZERO) == (after is ZERO):
        raise NoProof("the complement is no single range")
    whole = sums.over(x, low - before, high + after)
    split = context.settled(sums.split(whole, high if before is ZERO else low - 1))
    return deduce(
        context.given, equal(x, simplified(whole + x - split.conclusion.args[1])), [split]
    )


def _as_binomial_sum(context: Context, x: Term) -> Theorem:
    """Terms with the ratio w (n - k)/(k + 1) are a multiple of C(n, k) w^k."""
    _, low, high = x.args
    step = ratio(body_at(x, INDEX), INDEX)
    above, below = (monic_factors(step, INDEX, side) for side in (1, -1))
    if len(above) != 1 or len(below) != 1:
        raise NoProof("the terms are not binomial")
    k = below[0] - 1
    n, w = k - above[0], simplified(-step * below[0] / above[0])
    _few(substitute(k, {INDEX: low})), _few(n - substitute(k, {INDEX: high}))
    model = with_terms(x, binomial(n, k) * w**k)
    if model is x:
        raise NoProof("it is one already")
    scale = body_at(x, low) / body_at(model, low)
    alike = compared(context, [(1, x), (-scale, model)], "==", plainly(context))
    return arithmetically(context, equal(x, scale * model), alike)


def recurrence(context: Context, x: Term, n: Term) -> Theorem:
    """x at n + 1 as a multiple of x at n, plus a term with no sum: Zeilberger's algorithm."""
    body, following = body_at(x, INDEX), shifted(x, n)
    first, last = _few(x.args[1] - following.args[1]), _few(following.args[2] - x.args[2])
    found = certificate(ratio(body, INDEX), INDEX, ratio(body, n), ONE)
    common = _telescoped(context, with_terms(x, shifted(body, n)), x, found)
    ends = [peeled(context, following, first, last)] if first or last else []
    return chained(context, following, [*ends, common])
