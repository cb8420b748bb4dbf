"""The order in which the ways to a proof are tried.

Each tactic proposes lemmas and proves them; plain algebra must then lead from those to the goal.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    BINDERS,
    Term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import (
    COMPARISONS,
    functions,
)
from semo_verify.proofs.prover import (
    estimates,
    induction,
    logarithms,
    slopes,
    substitution,
    summation,
)
from semo_verify.proofs.prover.algebra import Algebra, simply
from semo_verify.proofs.prover.context import Context, Search
from semo_verify.proofs.prover.task import Attempt, Task

_DEPTHS = 1, 2, 3, 4


def find_proof(given: Given, goal: Term, lemmas: Sequence[Theorem] = ()) -> Theorem:
    """Short proofs are tried first. Call it under a time limit."""
    context = Search(lemmas, simply).under(given)
    for depth in _DEPTHS:
        with suppress(NoProof, RecursionError):
            return prove(context, goal, depth)
    raise NoProof("no proof was found")


def closed_forms(given: Given, formula: Term) -> dict[Term, Term]:
    """Those that can be proved, for the sums in a formula."""
    context = Search((), simply).under(given)
    show = _show(context.search, 0)
    found = {
        x: summation.closed_form(context, x, show) for x in functions(formula) if x.op in BINDERS
    }
    return {x: summation.equation_in(value).args[1] for x, value in found.items() if value}


def prove(context: Context, goal: Term, depth: int) -> Theorem:
    shows = _show(context.search, depth), _show(context.search, depth - 1)
    return context.prove(goal, lambda *_: _shown(Task(context, goal, depth, *shows)), depth + 1)


def _show(search: Search, depth: int) -> Show:
    return lambda given, goal: prove(search.under(given), goal, depth)


def _shown(task: Task) -> Theorem:
    is_plain = not (functions(task.goal, *task.context.given) or task.goal.depth)
    if is_plain and not task.context.search.lemmas:
        return deduce(task.context.given, task.goal, effort=5 * 3**task.depth)
    for attempt in _attempts(task):
        with suppress(NoProof):
            return attempt()
    raise NoProof("no proof was found")


def _attempts(task: Task) -> Iterator[Attempt]:
    goal = task.goal
    if goal.op == "and":
        if not any(x.op in ("series", "product") for x in functions(goal)):
            yield from summation.by_closed_forms(task.context, goal, task.same_depth)
        yield lambda: deduce(task.context.given, goal, [_part(task, part) for part in goal.args])
        return
    yield partial(_once, task, thoroughly=False)
    if goal.depth:
        yield from _for_ranges(task)
    if goal.op == "or":
        yield from _by_disjunct(task)
    if goal.op == "not" and goal.args[0].op == "==":
        left, right = goal.args[0].args
        yield from (partial(task.from_lemma, side) for side in (left < right, left > right))
    if not task.context.search.lemmas:  # An author's own estimates come first.
        yield from estimates.by_estimates(task, "power")
    yield from substitution.by_new_variable(task)
    if task.depth:
        yield from induction.by_branches(task)
    if goal.op in COMPARISONS:
        yield from logarithms.by_logarithms(task, cleanly=True)
    yield from logarithms.by_vanishing_bases(task)
    yield partial(_once, task, thoroughly=True)
    if task.depth:
        yield from _further(task)


def _for_ranges(task: Task) -> Iterator[Attempt]:
    """For a goal with sums or products."""
    context, goal = task.context, task.goal
    yield from estimates.by_estimates(task, "product")
    yield from summation.by_closed_forms(context, goal, task.same_depth)
    if task.depth and induction.hypergeometric_sums(goal):
        if goal.op == "==":
            yield from induction.by_recurrences(task)
        yield from logarithms.by_vanishing_bases(task)
        yield from estimates.by_estimates(task, "sum")
        yield from estimates.by_complements(task)
    yield from summation.attempts(
        context, goal, task.same_depth, task.deeper if task.depth else None
    )


def _further(task: Task) -> Iterator[Attempt]:
    """These ask for lemmas that need not be simpler than the goal."""
    is_inequality = task.goal.op in ("<", "<=")
    if task.context.search.lemmas:
        yield from estimates.by_estimates(task, "power")
    if is_inequality:
        yield from estimates.by_falling_factorials(task)
        yield from slopes.by_derivatives(task)
    if task.goal.op in COMPARISONS:
        yield from logarithms.by_logarithms(task, cleanly=False)
    yield from induction.by_induction(task)
    yield from induction.by_edges(task)
    if task.depth > 1 and is_inequality:
        yield from slopes.by_reciprocal(task)


def _part(task: Task, part: Term) -> Theorem:
    is_plain = part is not task.goal.args[-1] and task.context.knows(part)
    return (
        task.context.side_condition(part) if is_plain else task.same_depth(task.context.given, part)
    )


def _once(task: Task, *, thoroughly: bool) -> Theorem:
    if task.context.memory.setdefault((task.goal, thoroughly), task) is not task:
        raise NoProof("tried before")
    return Algebra(task.context, task.goal).shown(thoroughly=thoroughly)


def _by_disjunct(task: Task) -> Iterator[Attempt]:
    parts = task.goal.args
    for part in sorted(parts, key=lambda part: -len(part.key)):
        yield partial(task.from_lemma, part, *(~other for other in parts if other is not part))
