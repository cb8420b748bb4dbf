"""Put a bound in the place of a sum, a product or a power, and show what then remains.

There are many bounds to choose from, so each is tried on samples before anything is proved.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import permutations

from semo_verify.proofs.kernel import facts, rules, sums
from semo_verify.proofs.kernel.rules import deduce, textbook
from semo_verify.proofs.kernel.terms import (
    ZERO,
    E,
    Term,
    add,
    any_of,
    bind,
    body_at,
    compare,
    equal,
    fresh,
    multiply,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import linear, occurring, simplified
from semo_verify.proofs.prover import identities, products, ratio_test
from semo_verify.proofs.prover.algebra import Algebra, plainly, simply
from semo_verify.proofs.prover.context import Context, Search
from semo_verify.proofs.prover.hypergeometric import has_factorials
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import INDEX
from semo_verify.proofs.prover.ranges import inner, length, peeled
from semo_verify.proofs.prover.summation import closed_form
from semo_verify.proofs.prover.task import Attempt, Estimate, Task

_ENDS = (0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 2)
"""How many first and last terms are kept as they are."""
_BASE, _EXPONENT = fresh("b", "real"), fresh("x", "real")


def by_estimates(task: Task, op: str) -> Iterator[Attempt]:
    """For each sum, product or power, as `op` says, in which the goal is linear."""
    for x, sign in _linear_parts(task, op):
        with suppress(NoProof):
            yield from (_of_power if op == "power" else _of_range)(task, x, sign)


def _linear_parts(task: Task, op: str) -> Iterator[tuple[Term, int]]:
    """Each with the sign 1 if it needs an upper bound, and -1 if it needs a lower one."""
    if not task.depth or task.goal.op not in ("<", "<="):
        return
    with suppress(NoProof):
        excess = task.goal.args[0] - task.goal.args[1]
        for x in (x for x in occurring(excess) if x.op == op and _is_worth_it(x)):
            if (line := linear(excess, x)) and (sign := task.context.sign(line[0])):
                yield x, sign


def _is_worth_it(x: Term) -> bool:
    """Other sums are served by integrals, and other powers by their logarithms."""
    if x.op == "power":
        return x.args[0].op == "add" and bool(x.args[0].variables and x.args[1].variables)
    return x.op == "product" or has_factorials(body_at(x, INDEX), INDEX)


def _of_power(task: Task, x: Term, sign: int) -> Iterator[Attempt]:
    base, exponent = x.args
    value = E ** simplified((base - 1) * exponent)

    def prove() -> Theorem:
        at = {_BASE: base, _EXPONENT: exponent}
        below = task.context.settled(rules.instance(_below_exponential(), at))
        return plainly(task.context, below)(task.context.given, x <= value)

    estimate = Estimate(value, prove, partial(task.context.knows, (base >= 0) & (exponent > 0)))
    if sign > 0:
        yield from _with_each(task, x, [estimate])


@cache
def _below_exponential() -> Theorem:
    given, power = (_BASE >= 0, _EXPONENT > 0), _BASE**_EXPONENT
    value, search = E ** ((_BASE - 1) * _EXPONENT), Search((), simply)
    known = textbook(facts.log_rises, value, power), textbook(facts.log_is_concave, _BASE, 1)
    cases = [
        Algebra(search.under((*given, case)), power <= value, known).shown(thoroughly=False)
        for case in (_BASE > 0, equal(_BASE, 0))
    ]
    return deduce(given, power <= value, cases)


def by_complements(task: Task) -> Iterator[Attempt]:
    """A lower bound on a part of a row is an upper bound on the other part."""
    for x, sign in _linear_parts(task, "sum"):
        if sign < 0:
            yield partial(_rewritten, task, partial(identities.by_complement, task.context, x))


def _rewritten(task: Task, equation: Attempt) -> Theorem:
    return rules.rewrite(task.context.given, task.goal, [equation()], task.same_depth)


def by_falling_factorials(task: Task) -> Iterator[Attempt]:
    """A quotient of two factorials is a product, whose factors can be bounded."""
    with suppress(NoProof):
        factorials = [x for x in occurring(task.surplus()) if x.op == "factorial"]
        for top, bottom in permutations(factorials, 2):
            (a,), (b,) = top.args, bottom.args
            falling = bind("product", INDEX, a - INDEX, 0, a - b - 1)
            lemma = task.core(substitute(task.surplus(), {top: bottom * falling}))
            if bottom not in occurring(lemma) and task.context.knows(b <= a):
                smaller = replace(task, goal=compare(task.goal.op, 0, lemma))
                for attempt in by_estimates(smaller, "product"):
                    yield partial(_from_product, task, falling, attempt)


def _from_product(task: Task, falling: Term, attempt: Attempt) -> Theorem:
    shown, value = attempt(), closed_form(task.context, falling, task.same_depth)
    return task.finish(shown, *filter(None, [value]))


def _of_range(task: Task, x: Term, sign: int) -> Iterator[Attempt]:
    _, low, high = x.args
    if not task.context.knows(length(x) >= 0):
        return
    for first, last in _ENDS:
        core, least = inner(x, first, last), first + last + 2
        is_long = length(x) >= least
        if task.context.knows(~is_long):
            continue
        context = task.context if task.context.knows(is_long) else task.context.assuming(is_long)
        ends = [body_at(x, low + k) for k in range(first)]
        ends += [body_at(x, high - k) for k in range(last)]
        goal = substitute(task.goal, {x: (add if x.op == "sum" else multiply)([core, *ends])})
        found = _estimates(context, core, sign, task.deeper)
        for long in _with_each(replace(task, context=context, goal=goal), core, found):
            yield partial(_by_length, task, context, x, (first, last), long)


def _estimates(context: Context, x: Term, sign: int, show: Show) -> Iterator[Estimate]:
    if x.op == "product":
        yield from products.estimates(context, x, sign, show)
        return
    if sign > 0:
        yield from ratio_test.estimates(context, x)
    _, low, high = x.args
    within = context.assuming(low <= INDEX, high >= INDEX)
    for level in ZERO, body_at(x, low), body_at(x, high):
        holds = sign * body_at(x, INDEX) <= sign * level
        running = sign * INDEX * level
        proof = partial(
            sums.telescope, context.given, [(term(sign), x)], "<=", running, INDEX, show
        )
        yield Estimate(length(x) * level, proof, partial(within.is_plausible, holds))


def _with_each(task: Task, x: Term, estimates: Iterable[Estimate]) -> Iterator[Attempt]:
    """Of those that seem to suffice: the shortest first, and all by short proofs before long."""
    context = task.context
    remaining = ((substitute(task.goal, {x: e.value}), e) for e in estimates)
    promising = []
    for rest, estimate in sorted(remaining, key=lambda pair: len(pair[0].key)):
        if context.is_plausible(rest) and estimate.is_likely() and context.is_typical(rest):
            promising.append(partial(_with_estimate, task, estimate, rest))
            yield partial(promising[-1], task.deeper)
    yield from (partial(attempt, task.same_depth) for attempt in promising)


def _with_estimate(task: Task, estimate: Estimate, rest: Term, show: Show) -> Theorem:
    known = show(task.context.given, rest), estimate.prove()
    with suppress(NoProof):
        return arithmetically(task.context, task.goal, *known)
    return task.finish(*known)


def _by_length(
    task: Task, context: Context, x: Term, ends: tuple[int, int], long: Attempt
) -> Theorem:
    """The estimate serves where the range is `long`. The few shorter ones are written out."""
    shown = long()
    if any(ends):
        shown = deduce(context.given, task.goal, [shown], [peeled(context, x, *ends)])
    if context is task.context:
        return shown
    shorter = (equal(length(x), k) for k in range(sum(ends) + 2))
    cases = [case for case in shorter if not task.context.knows(~case)]
    known = [task.same_depth((*task.context.given, case), task.goal) for case in cases]
    covered = task.context.side_condition(any_of([*cases, context.given[-1]]))
    return deduce(task.context.given, task.goal, [shown, covered, *known])
