"""Induction over a whole variable with the others fixed, and the cases at the edge of a range."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from semo_verify.proofs.kernel import rules
from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    equal,
    implies,
    ordered,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.shapes import (
    bounds,
    functions,
)
from semo_verify.proofs.prover.algebra import Algebra
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.task import Attempt, Task, first_whole


def by_induction(task: Task) -> Iterator[Attempt]:
    for n in ordered(x for x in task.goal.variables if x.is_whole):
        if any(n in y.variables and y.op != "log" for y in functions(task.goal)):
            for bound in bounds(task.context.given, n):
                if bound.side < 0:
                    yield partial(_induct, task, n, first_whole(bound.limit, bound.is_strict))


def _induct(task: Task, n: Term, start: Term) -> Theorem:
    fixed = tuple(p for p in task.context.given if n not in p.variables)
    onwards = task.context.search.under((*fixed, n >= start))
    premises = all_of(p for p in task.context.given if not onwards.knows(p))
    claim = implies(premises, task.goal)
    following = substitute(task.goal, {n: n + 1})

    def show(given: Given, goal: Term) -> Theorem:
        if given == fixed:
            return task.deeper(given, goal)
        context = onwards.assuming(premises, substitute(premises, {n: n + 1}))
        passed_on = _passed_on(task, context, following)
        entering = (
            []
            if premises is all_of([])
            else [task.deeper((*given, ~premises), substitute(claim, {n: n + 1}))]
        )
        return deduce(given, goal, [passed_on, *entering])

    return task.finish(task.context.settled(rules.induction(fixed, claim, n, start, show)))


def _passed_on(task: Task, context: Context, following: Term) -> Theorem:
    """By algebra from the hypothesis, or because the surplus never falls."""
    step = implies(task.goal, following)
    with suppress(NoProof):
        return Algebra(context, step).shown(thoroughly=False)
    if task.goal.op in ("<", "<="):
        before, after = (x.args[1] - x.args[0] for x in (task.goal, following))
        with suppress(NoProof):
            return deduce(context.given, step, [task.deeper(context.given, before <= after)])
    return Algebra(context, step).shown(thoroughly=True)


def by_cases(task: Task) -> Iterator[Attempt]:
    """The branches of a choice; or a value at the edge of a range, and the rest."""
    conditions = (x.args[0] for x in functions(task.goal) if x.op == "if")
    undecided = (c for c in conditions if not (task.context.knows(c) or task.context.knows(~c)))
    for condition in islice(undecided, 1):
        yield partial(task.split, [condition, ~condition], task.deeper)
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
