"""The range of a sum or product, taken apart: at its ends, and where its terms change form."""

from collections.abc import Callable, Sequence

from semo_verify.proofs.kernel import rules, sums
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    ZERO,
    Term,
    bind,
    body_at,
    ceiling,
    choose,
    equal,
    floor,
    implies,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import bounds, functions
from semo_verify.proofs.prover.algebra import plainly
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.normal_form import arithmetically, chosen_branch
from semo_verify.proofs.prover.proposals import INDEX

_MOST_WRITTEN_OUT, _MOST_TRIED = 10, 6


def length(x: Term) -> Term:
    return x.args[2] - x.args[1] + 1


def with_terms(x: Term, body: Term) -> Term:
    """The sum of `body`, a term in INDEX, over the range of x."""
    return bind("sum", INDEX, body, *x.args[1:])


def chained(context: Context, x: Term, equations: Sequence[Theorem]) -> Theorem:
    """That x equals what the equations make of it."""
    value = rules.rewritten(x, rules.replacements(context.given, equations))
    return deduce(context.given, equal(x, value), equations=equations)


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
    """A sum whose terms make a choice by their index is two sums without that choice."""
    _, low, high = x.args
    body = body_at(x, INDEX)
    choice, last, (early, late) = _threshold(body)
    middle = last if context.knows(last <= high) else choose(last <= high, last, high)
    middle = middle if context.knows(last >= low - 1) else choose(last < low, low - 1, middle)

    def by_branch(given: Given, goal: Term) -> Theorem:
        there = substitute(choice, {INDEX: given[-2].args[1]})
        branch = chosen_branch(context.search.under(given), there)
        return deduce(given, goal, equations=[branch] if branch else [])

    split = context.settled(sums.split(x, middle))
    parts = sums.over(x, low, middle), sums.over(x, middle + 1, high)
    pieces = [
        with_terms(part, substitute(body, {choice: branch}))
        for part, branch in zip(parts, (early, late), strict=True)
    ]
    alike = [
        compared(context, [(1, part), (-1, piece)], "==", by_branch)
        for part, piece in zip(parts, pieces, strict=True)
    ]
    return deduce(context.given, equal(x, pieces[0] + pieces[1]), [split, *alike])


def _threshold(body: Term) -> tuple[Term, Term, tuple[Term, Term]]:
    """A choice, the last index before it turns, and its branches before and after that."""
    for choice in (y for y in functions(body) if y.op == "if"):
        condition, then, otherwise = choice.args
        for side, limit, is_strict in bounds([condition], INDEX):
            last = ceiling(limit) - 1 if is_strict == (side > 0) else floor(limit)
            if side:
                return choice, last, (then, otherwise) if side > 0 else (otherwise, then)
    raise NoProof("the terms make no choice by their index")
