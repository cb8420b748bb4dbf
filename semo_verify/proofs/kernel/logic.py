"""The rules for quantifiers (Enderton, A Mathematical Introduction to Logic, chapter 2)."""

from collections.abc import Sequence

from semo_verify.proofs.kernel import solver
from semo_verify.proofs.kernel.quantifiers import FirstOrderScript
from semo_verify.proofs.kernel.rules import Attempt, GaveUp, _theorem
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    bind,
    body_at,
    conjuncts,
    exists,
    implies,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem


def by_logic(
    given: Given, goal: Term, theorems: Sequence[Theorem], attempts: Sequence[Attempt]
) -> Theorem:
    """The goal follows from the rest in first-order logic with arithmetic."""
    given = conjuncts(all_of(given))
    known = [
        implies(all_of(p for p in theorem.premises if p not in given), theorem.conclusion)
        for theorem in theorems
    ]
    for method, _, effort, seed in attempts:
        script = FirstOrderScript([*given, *known, ~goal], method)
        answer = solver.ask(script.text, method, effort, seed)
        if answer.is_unsatisfiable:
            return _theorem("z3", given, goal, theorems, [script.text])
    raise GaveUp


def generalise(theorem: Theorem, x: Term) -> Theorem:
    """What holds for a whole variable holds for every whole number that meets its premises."""
    if x.op != "variable":
        raise NoProof("only a variable stands for every number")
    about_x = [premise for premise in theorem.premises if x in premise.variables]
    others = [premise for premise in theorem.premises if x not in premise.variables]
    conclusion = bind("every", x, implies(all_of(about_x), theorem.conclusion))
    return _theorem("logic", others, conclusion, [theorem])


def specialise(formula: Term, value: Term) -> Theorem:
    """What holds for every whole number holds for this one."""
    if formula.op != "every" or not value.is_whole:
        raise NoProof("a formula about every whole number applies to a whole term")
    return _theorem("logic", [formula], body_at(formula, value))


def choice(chosen: Term) -> Theorem:
    """If any number meets a condition, then `some` number with that condition does."""
    if chosen.op != "some":
        raise NoProof("that number was not chosen")
    return _theorem("logic", [exists(lambda i: body_at(chosen, i))], body_at(chosen, chosen))
