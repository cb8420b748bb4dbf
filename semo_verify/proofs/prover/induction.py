"""Induction over a whole variable with the others fixed, and the cases at the edge of a range."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from semo_verify.proofs.kernel import rules
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    Term,
    add,
    all_of,
    body_at,
    equal,
    implies,
    ordered,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.shapes import (
    COMPARISONS,
    bounds,
    functions,
    linear,
)
from semo_verify.proofs.prover import identities
from semo_verify.proofs.prover.algebra import Algebra
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.hypergeometric import has_factorials
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import INDEX
from semo_verify.proofs.prover.task import Attempt, Task, first_whole


def by_induction(task: Task) -> Iterator[Attempt]:
    for n in ordered(x for x in task.goal.variables if x.is_whole):
        if any(n in y.variables and y.op != "log" for y in functions(task.goal)):
            yield from _from_each_start(task, n)


def by_recurrences(task: Task) -> Iterator[Attempt]:
    """Induction over a variable in the terms of a sum, and not only in its limits."""
    terms = add(x.args[0] for x in hypergeometric_sums(task.goal))
    for n in ordered(x for x in terms.variables if x.is_whole):
        yield from _from_each_start(task, n)


def _from_each_start(task: Task, n: Term) -> Iterator[Attempt]:
    for bound in bounds(task.context.given, n):
        if bound.side < 0:
            yield partial(_induct, task, n, first_whole(bound.limit, bound.is_strict))


def _induct(task: Task, n: Term, start: Term) -> Theorem:
    fixed = tuple(p for p in task.context.given if n not in p.variables)
    onwards = task.context.search.under((*fixed, n >= start))
    premises = all_of(p for p in task.context.given if not onwards.knows(p))
    claim = implies(premises, task.goal)

    def show(given: Given, goal: Term) -> Theorem:
        if given == fixed:
            return task.deeper(given, goal)
        context = onwards.assuming(premises, substitute(premises, {n: n + 1}))
        passed_on = _passed_on(task, context, n)
        entering = (
            []
            if premises is all_of([])
            else [task.deeper((*given, ~premises), substitute(claim, {n: n + 1}))]
        )
        return deduce(given, goal, [passed_on, *entering])

    return task.finish(task.context.settled(rules.induction(fixed, claim, n, start, show)))


def _passed_on(task: Task, context: Context, n: Term) -> Theorem:
    """By a recurrence or by algebra from the hypothesis, or because the surplus never falls."""
    following = substitute(task.goal, {n: n + 1})
    step = implies(task.goal, following)
    for x in hypergeometric_sums(task.goal):
        with suppress(NoProof):
            return _by_recurrence(task, context, x, n)
    with suppress(NoProof):
        return Algebra(context, step).shown(thoroughly=False)
    if task.goal.op in ("<", "<="):
        before, after = (x.args[1] - x.args[0] for x in (task.goal, following))
        with suppress(NoProof):
            return deduce(context.given, step, [task.deeper(context.given, before <= after)])
    return Algebra(context, step).shown(thoroughly=True)


def hypergeometric_sums(goal: Term) -> list[Term]:
    found = (x for x in functions(goal) if x.op == "sum" and goal.op in COMPARISONS)
    return [x for x in found if has_factorials(body_at(x, INDEX), INDEX)]


def _by_recurrence(task: Task, context: Context, x: Term, n: Term) -> Theorem:
    """What the hypothesis compares x with must pass through the recurrence of x."""
    line = linear(task.goal.args[0] - task.goal.args[1], x)
    if line is None or n not in body_at(x, INDEX).variables:
        raise NoProof("it needs no recurrence")
    equation = identities.recurrence(context, x, n)
    following = substitute(task.goal, {n: n + 1})
    unrolled = substitute(following, {equation.conclusion.args[0]: equation.conclusion.args[1]})
    at_the_limit = task.deeper(context.given, substitute(unrolled, {x: -line[1] / line[0]}))
    return arithmetically(context, implies(task.goal, following), equation, at_the_limit)


def by_branches(task: Task) -> Iterator[Attempt]:
    conditions = (x.args[0] for x in functions(task.goal) if x.op == "if")
    undecided = (c for c in conditions if not (task.context.knows(c) or task.context.knows(~c)))
    for condition in islice(undecided, 1):
        yield partial(task.split, [condition, ~condition], task.same_depth)


def by_edges(task: Task) -> Iterator[Attempt]:
    """A value at the edge of a range, and the rest."""
    for x in ordered(task.goal.variables):
        for bound in bounds(task.context.given, x):
            if (
                bound.side
                and not bound.is_strict
                and not task.context.knows(~equal(x, bound.limit))
            ):
                inside = x <= bound.limit - 1 if bound.side > 0 else x >= bound.limit + 1
                if not (x.is_whole and bound.limit.is_whole):
                    inside = x < bound.limit if bound.side > 0 else x > bound.limit
                if not task.context.knows(equal(x, bound.limit)):
                    yield partial(task.split, [equal(x, bound.limit), inside], task.deeper)
