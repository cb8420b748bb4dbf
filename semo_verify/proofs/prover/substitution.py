"""A goal about several variables may be about just one combination of them, such as n p."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from semo_verify.proofs.kernel import rules
from semo_verify.proofs.kernel.terms import (
    E,
    Term,
    fresh,
    ordered,
    split_coefficient,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.shapes import functions, linear, simplified
from semo_verify.proofs.prover.task import Attempt, Task

_T = fresh("t", "real")


def by_new_variable(task: Task) -> Iterator[Attempt]:
    """The combination is looked for in an exponent of e."""
    if task.goal.op not in ("<", "<=") or len(task.goal.variables) < 2 or task.goal.depth:
        return
    for x in (x for x in functions(task.goal) if x.op == "power" and x.args[0] is E):
        combination = split_coefficient(x.args[1])[1]
        for variable in ordered(combination.variables):
            with suppress(NoProof):
                if line := linear(combination, variable):
                    lemma = _tidied(substitute(task.goal, {variable: (_T - line[1]) / line[0]}))
                    if lemma.variables == {_T}:
                        yield partial(_in_new_variable, task, lemma, combination)
                        return


def _tidied(x: Term) -> Term:
    """Each part in lowest terms, so that a variable that cancels is gone."""
    inner = {part: _tidied(part) for part in x.args if part.args}
    x = substitute(x, inner)
    return simplified(x) if x.op in ("add", "multiply") else x


def _in_new_variable(task: Task, lemma: Term, combination: Term) -> Theorem:
    limits = _T > 0, _T >= 0, _T <= 0, _T >= 1, _T <= 1, 2 * _T <= 1
    given = tuple(x for x in limits if task.context.knows(substitute(x, {_T: combination})))
    shown = task.same_depth(given, lemma)
    return task.finish(task.context.settled(rules.instance(shown, {_T: combination})))
