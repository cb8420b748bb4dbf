"""The range of a sum or product, taken apart: at its ends, and where its terms change form."""

from collections.abc import Callable, Sequence
from functools import cache

from semo_verify.proofs.kernel import rules, sums
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    FALSE,
    TRUE,
    ZERO,
    Term,
    add,
    bind,
    body_at,
    ceiling,
    choose,
    equal,
    floor,
    fresh,
    implies,
    substitute,
    subterms,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import COMPARISONS, Bound, bounds, functions
from semo_verify.proofs.prover.algebra import plainly
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import INDEX

_MOST_WRITTEN_OUT, _MOST_TRIED = 10, 6
_U = fresh("u", "real")


def length(x: Term) -> Term:
    return x.args[2] - x.args[1] + 1


def with_terms(x: Term, body: Term) -> Term:
    """The sum of `body`, a term in INDEX, over the range of x."""
    return bind("sum", INDEX, body, *x.args[1:])


def chained(context: Context, x: Term, equations: Sequence[Theorem]) -> Theorem:
    """That x equals what the equations make of it."""
    value = rules.rewritten(x, rules.replacements(context.given, equations))
    same = rules.instance(_reflexive(), {_U: value})
    return rules.rewrite(context.given, equal(x, value), equations, lambda *_: same)


@cache
def _reflexive() -> Theorem:
    return deduce((), equal(_U, _U))


def inner(x: Term, first: int, last: int) -> Term:
    return sums.over(x, x.args[1] + first, x.args[2] - last)


def peeled(context: Context, x: Term, first: int, last: int) -> Theorem:
    """That x is its `inner` part, joined with so many first and last terms."""
    _, low, high = x.args
    splits = [sums.split(inner(x, k, 0), low + k) for k in range(first)]
    splits += [sums.split(inner(x, first, k), high - k - 1) for k in range(last)]
    places = [*(low + k for k in range(first)), *(high - k for k in range(last))]
    singles = [_single(sums.over(x, place, place)) for place in places]
    needed = [split for split in splits if length(split.conclusion.args[0]) is not term(1)]
    return chained(context, x, [*map(context.settled, needed), *singles])


def _single(x: Term) -> Theorem:
    return deduce((), equal(x, body_at(x, x.args[1])), [sums.short(x)])


def written_out(context: Context, x: Term) -> Theorem:
    """For a range of a few terms."""
    size = length(x)
    counts = [int(size.value)] if size.op == "number" else range(_MOST_TRIED)
    count = next((k for k in counts if context.knows(equal(size, k))), None)
    if count is None or not 0 <= count <= _MOST_WRITTEN_OUT:
        raise NoProof("the range is not short")
    terms, rest = peeled(context, x, count, 0), inner(x, count, 0)
    known = [sums.short(rest), context.side_condition(equal(size, count))]
    nothing = deduce(context.given, equal(rest, int(x.op == "product")), known)
    return chained(context, x, [terms, nothing] if count else [nothing])


def compared(
    context: Context, weighted: Sequence[tuple[Term | int, Term]], op: str, show: Show
) -> Theorem:
    """A combination of sums over one range is "<=" or "==" 0, since each of its terms is."""
    combination = [(term(c), x) for c, x in weighted]
    return context.settled(sums.telescope(context.given, combination, op, ZERO, INDEX, show))


def along(
    context: Context, claim: Term, start: Term, end: Term, step: Callable[[Context, Term], Theorem]
) -> Theorem:
    """A claim about INDEX holds from `start` to `end`, if `step` passes it on between them."""
    within = context.assuming(start <= INDEX, end > INDEX)
    passed_on = implies(claim, substitute(claim, {INDEX: INDEX + 1}))

    def show(given: Given, goal: Term) -> Theorem:
        if given == context.given:
            return arithmetically(
                context, goal, plainly(context)(given, substitute(claim, {INDEX: start}))
            )
        return deduce(given, goal, [step(within, passed_on)])

    return rules.induction(context.given, implies(end >= INDEX, claim), INDEX, start, show)


def in_pieces(context: Context, x: Term) -> Theorem:
    """A sum whose terms make a choice, as sums in which one comparison is settled."""
    conditions = [y.args[0] for y in functions(body_at(x, INDEX)) if y.op == "if"]
    tests = [y for y in subterms(*conditions) if y.op in COMPARISONS]
    for test in sorted(tests, key=lambda y: INDEX in y.variables):
        if INDEX not in test.variables:
            return _in_both_cases(context, x, test)
        for bound in bounds([test], INDEX):
            return _on_both_sides(context, x, test, bound)
    raise NoProof("the terms make no plain choice")


def _settled(context: Context, x: Term, test: Term, truth: Term) -> Theorem:
    """That x keeps its value with `truth` in the place of `test`."""
    plainer = with_terms(x, substitute(body_at(x, INDEX), {test: truth, ~test: ~truth}))

    alike = compared(context, [(1, x), (-1, plainer)], "==", plainly(context))
    return deduce(context.given, equal(x, plainer), [alike])


def _in_both_cases(context: Context, x: Term, test: Term) -> Theorem:
    for case, truth in (test, TRUE), (~test, FALSE):
        if context.knows(case):
            return _settled(context, x, test, truth)
    cases = [_settled(context.assuming(c), x, test, t) for c, t in ((test, TRUE), (~test, FALSE))]
    choice = choose(test, *(case.conclusion.args[1] for case in cases))
    return deduce(context.given, equal(x, choice), [*cases, rules.branches(choice)])


def _on_both_sides(context: Context, x: Term, test: Term, bound: Bound) -> Theorem:
    _, low, high = x.args
    side, limit, is_strict = bound
    last = ceiling(limit) - 1 if side and is_strict == (side > 0) else floor(limit)
    middle = last if context.knows(last <= high) else choose(last <= high, last, high)
    middle = middle if context.knows(last >= low - 1) else choose(last < low, low - 1, middle)
    truths = {1: (TRUE, FALSE), -1: (FALSE, TRUE), 0: (limit <= INDEX, FALSE)}[side]
    parts = sums.over(x, low, middle), sums.over(x, middle + 1, high)
    pieces = [_settled(context, y, test, truth) for y, truth in zip(parts, truths, strict=True)]
    value = add(piece.conclusion.args[1] for piece in pieces)
    return deduce(context.given, equal(x, value), [context.settled(sums.split(x, middle)), *pieces])
