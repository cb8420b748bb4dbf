"""Bound a product by bounding the logarithm of each factor, or as Weierstrass did."""

from collections.abc import Iterator
from functools import partial

from semo_verify.proofs.kernel import facts, rules, sums
from semo_verify.proofs.kernel.rules import deduce, textbook
from semo_verify.proofs.kernel.terms import ZERO, E, Term, body_at, fresh, log, substitute, term
from semo_verify.proofs.kernel.theorem import Given, Show, Theorem
from semo_verify.proofs.numbers.shapes import simplified
from semo_verify.proofs.prover.algebra import plainly, simply
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import INDEX
from semo_verify.proofs.prover.ranges import along, length, peeled, with_terms
from semo_verify.proofs.prover.task import Attempt, Estimate

_U = fresh("u", "real")
_LOGARITHMS = {
    1: [(_U > 0, _U - 1)],
    -1: [(2 * _U >= 1, _U - 1 - (_U - 1) ** 2), (_U > 0, 1 - 1 / _U)],
}
"""Upper and lower bounds on log u, each with its condition."""


def estimates(context: Context, x: Term, sign: int, show: Show) -> Iterator[Estimate]:
    """Upper bounds for the sign 1, and lower ones for -1."""
    _, low, high = x.args
    factor, within = body_at(x, INDEX), context.assuming(low <= INDEX, high >= INDEX)
    excess = simplified(factor - 1)
    is_chance = (factor >= 0) & (factor <= 1)
    if sign < 0:
        proof = partial(_union_bound, context, x, with_terms(x, excess))
        yield Estimate(1 + with_terms(x, excess), proof, partial(within.knows, is_chance))
    for level in body_at(x, low), body_at(x, high):
        lemma = partial(textbook, facts.log_rises, *(factor, level)[::sign])
        holds = (factor > 0) & (sign * factor <= sign * level)
        value = level ** length(x)
        proof = partial(_by_logarithms, context, x, sign, log(level), value, lemma)
        yield Estimate(value, proof, partial(within.knows, holds))
    for condition, bound in _LOGARITHMS[sign]:
        each = simplified(substitute(bound, {_U: factor}))
        value = E ** with_terms(x, each)
        lemma = partial(_of_logarithm, condition, sign * log(_U) <= sign * bound, factor, show)
        proof = partial(_by_logarithms, context, x, sign, each, value, lemma)
        yield Estimate(value, proof, partial(within.knows, substitute(condition, {_U: factor})))


def _of_logarithm(condition: Term, bound: Term, factor: Term, show: Show) -> Theorem:
    return rules.instance(show((condition,), bound), {_U: factor})


def _by_logarithms(
    context: Context, x: Term, sign: int, each: Term, value: Term, lemma: Attempt
) -> Theorem:
    """The lemma bounds the logarithm of the factor at INDEX by `each`."""

    def at_index(given: Given, goal: Term) -> Theorem:
        within, at = context.search.under(given), {INDEX: given[-2].args[1]}
        bound = within.settled(rules.instance(lemma(), at))
        return arithmetically(within, goal, bound)

    given = context.given
    logarithm = sums.log_of_factors(given, x, context.search.show(simply, 0))
    weighted = [(term(sign), logarithm.conclusion.args[1].args[1])]
    if INDEX in each.variables:
        weighted.append((term(-sign), with_terms(x, each)))
    running = ZERO if INDEX in each.variables else sign * INDEX * each
    termwise = context.settled(sums.telescope(given, weighted, "<=", running, INDEX, at_index))
    order = textbook(facts.log_rises, *(value, x)[::sign])
    positive = context.side_condition(value > 0)
    return plainly(context, logarithm, termwise, order, positive)(given, sign * x <= sign * value)


def _union_bound(context: Context, x: Term, excess: Term) -> Theorem:
    """A product of chances is at least 1 less the sum of their complements."""
    _, low, high = x.args
    product, total = (sums.over(y, low, INDEX) for y in (x, excess))
    claim = (product >= 1 + total) & (total <= 0)

    def step(within: Context, goal: Term) -> Theorem:
        factor = body_at(x, INDEX + 1)
        longer = [peeled(within, sums.over(y, low, INDEX + 1), 0, 1) for y in (x, excess)]
        is_chance = within.side_condition((factor >= 0) & (factor <= 1))
        return deduce(within.given, goal, [is_chance], longer)

    general = along(context, claim, low - 1, high, step)
    return deduce(context.given, x >= 1 + excess, [rules.instance(general, {INDEX: high})])
