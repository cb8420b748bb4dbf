"""Compare products and powers by their logarithms."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from semo_verify.proofs.kernel import facts, rules
from semo_verify.proofs.kernel.rules import deduce, textbook
from semo_verify.proofs.kernel.terms import (
    ZERO,
    Term,
    compare,
    equal,
    fresh,
    log,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.shapes import (
    COMPARISONS,
    by_powers,
    factored,
    functions,
    live,
    occurring,
    simplified,
)
from semo_verify.proofs.prover.normal_form import NormalForm
from semo_verify.proofs.prover.task import Attempt, Task

_EXPONENTIAL = "power", "factorial", "binomial", "product"


def by_logarithms(task: Task, *, cleanly: bool) -> Iterator[Attempt]:
    """Cleanly, no sum of exponentials is left under a logarithm."""
    if not any(x.op in _EXPONENTIAL for x in live(task.goal)):
        return
    if all(side.op != "add" or not _is_exponential(side) for side in task.goal.args):
        yield partial(_compare_logarithms, task, task.goal.args[0], task.goal.args[1], cleanly)
    with suppress(NoProof):
        for surplus in dict.fromkeys([task.goal.args[1] - task.goal.args[0], task.surplus()]):
            core = task.core(surplus)
            for atom in (x for x in occurring(core) if x.op in _EXPONENTIAL):
                if (parts := by_powers(core, atom)) and len(parts) == 2:
                    a, b = (simplified(c) * (atom**k if k else 1) for k, c in parts.items())
                    yield partial(_compare_logarithms, task, -a, b, cleanly)
                    yield partial(_compare_logarithms, task, -b, a, cleanly)


def _compare_logarithms(task: Task, smaller: Term, larger: Term, cleanly: bool) -> Theorem:
    factors = (f for side in (smaller, larger) for f, _ in factored(side)[1])
    if cleanly == any(f.op == "add" and _is_exponential(f) for f in factors):
        raise NoProof("that is for another turn")
    if smaller is ZERO or not task.context.knows(larger > 0):
        raise NoProof("a logarithm needs a positive argument")
    is_positive = task.context.knows(smaller > 0)
    context = task.context if is_positive else task.context.assuming(smaller > 0)
    lemma = compare(task.goal.op, log(smaller), log(larger))
    if _size(NormalForm(context).of(lemma)[0]) >= _size(task.goal):
        raise NoProof("logarithms do not help")
    shown = (task.same_depth if cleanly else task.deeper)(context.given, lemma)
    u, v = fresh("u", "real"), fresh("v", "real")
    rising = [textbook(facts.log_rises, u, v), textbook(facts.log_rises, v, u)]
    premises = u > 0, v > 0, compare(task.goal.op, log(u), log(v))
    rule = deduce(premises, compare(task.goal.op, u, v), rising)
    applied = rules.discharge(
        rules.instance(rule, {u: smaller, v: larger}),
        context.given,
        lambda given, goal: shown if goal is lemma else context.side_condition(goal),
    )
    if applied.conclusion is task.goal and is_positive:
        return applied
    return task.finish(applied, task.context.side_condition(larger > 0))


def by_vanishing_bases(task: Task) -> Iterator[Attempt]:
    bodies = (x.args[0] for x in functions(task.goal) if x.op == "sum")
    for x in functions(task.goal, *bodies):
        if (
            x.op == "power"
            and not x.args[0].indices
            and not task.context.knows(x.args[0] > 0)
            and task.context.knows(x.args[0] >= 0)
        ) and not task.context.knows(equal(x.args[0], 0)):
            roots = [equal(f, 0) for f, k in factored(x.args[0])[1] if k > 0]
            yield partial(task.split, [*roots, x.args[0] > 0], task.same_depth)
            return


def _is_exponential(x: Term) -> bool:
    return any(y.op in _EXPONENTIAL and y.variables for y in functions(x))


def _size(formula: Term) -> int:
    """How many exponential functions stand outside any logarithm."""
    difference = formula.args[0] - formula.args[1] if formula.op in COMPARISONS else ZERO
    outer = [x for x in occurring(difference) if x.op in _EXPONENTIAL]
    inner = [
        x
        for x in occurring(difference)
        if x.op == "log" and x.args[0].op == "add" and _is_exponential(x)
    ]
    return len(outer) + len(inner)
