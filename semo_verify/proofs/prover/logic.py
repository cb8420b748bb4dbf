"""Small steps of first-order logic, from which the lemmas about runs are put together."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, reduce

from semo_verify.proofs.kernel.counting import Subset, extremal_element
from semo_verify.proofs.kernel.logic import by_logic, choice, generalise, specialise
from semo_verify.proofs.kernel.rules import Attempt, GaveUp, deduce, discharge, instance, rewrite
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    body_at,
    conjuncts,
    equal,
    exists,
    fresh,
    iff,
    implies,
    some,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.printing.expressions import text

_EFFORTS = 10, 20, 40, 100
_LONGEST_GOAL = 300


class Unproved(NoProof):
    def __init__(self, goal: Term) -> None:
        self.goal = goal

    def __str__(self) -> str:
        return f"z3 did not show this step: {text(self.goal)[:_LONGEST_GOAL]}"


def follows(
    given: Given, goal: Term, *theorems: Theorem, linear: bool = True, tries: int = len(_EFFORTS)
) -> Theorem:
    """With quantifiers, z3 is mostly instant or endless, so it starts again with new seeds."""
    method = "linearising" if linear else "mixed"
    attempts = [Attempt(method, True, effort, seed) for seed, effort in enumerate(_EFFORTS[:tries])]
    try:
        return by_logic(given, goal, theorems, attempts)
    except GaveUp:
        raise Unproved(goal) from None


def combined(given: Given, goal: Term, *theorems: Theorem) -> Theorem:
    """As `follows`, and quicker, if the theorems have all the instances that are needed."""
    try:
        return by_logic(given, goal, theorems, [Attempt("ground", True, _EFFORTS[-1])])
    except GaveUp:
        raise Unproved(goal) from None


def both(first: Theorem, second: Theorem) -> Theorem:
    """Each under its own premises."""
    parts = (implies(all_of(x.premises), x.conclusion) for x in (first, second))
    return combined((), all_of(parts), first, second)


def each_part(given: Given, goal: Term, *theorems: Theorem) -> Theorem:
    """For a conjunction whose parts are easier one by one."""
    return combined(given, goal, *(follows(given, part, *theorems) for part in conjuncts(goal)))


def attempt(given: Given, goal: Term, *theorems: Theorem, linear: bool = True) -> Theorem | None:
    """For a goal that may well be false."""
    with suppress(NoProof):
        return follows(given, goal, *theorems, linear=linear, tries=1)
    return None


def using(*theorems: Theorem) -> Show:
    """Answers a rule from these theorems."""

    def show(given: Given, goal: Term) -> Theorem:
        allowed = set(conjuncts(all_of(given)))
        for theorem in theorems:
            if theorem.conclusion is goal and allowed.issuperset(theorem.premises):
                return theorem
        with suppress(Unproved):
            return combined(given, goal, *theorems)
        return follows(given, goal, *theorems)

    return show


def settled(given: Given, theorem: Theorem, *facts: Theorem) -> Theorem:
    """The theorem, with its premises shown from what is given and the facts."""
    given = conjuncts(all_of(given))
    if set(given).issuperset(theorem.premises):
        return theorem
    return follows(given, theorem.conclusion, theorem, *facts)


def at(theorem: Theorem, variable: Term, value: Term | int) -> Theorem:
    return _instance(theorem, variable, term(value))


@lru_cache(maxsize=4096)
def _instance(theorem: Theorem, variable: Term, value: Term) -> Theorem:
    return instance(theorem, {variable: value})


def for_every(theorem: Theorem, *variables: Term) -> Theorem:
    return reduce(generalise, reversed(variables), theorem)


def witness(condition: Callable[[Term], Term]) -> tuple[Term, Theorem]:
    """A number, and that it meets the condition if any does."""
    chosen = some(condition)
    return chosen, choice(chosen)


@lru_cache(maxsize=256)
def greatest(subset: Subset, key: Term) -> tuple[Term, Theorem]:
    """An element, and that it has the greatest key if the subset has any elements."""
    extremal = extremal_element(subset, key)
    chosen, meets = witness(lambda i: ~body_at(~extremal.conclusion, i))
    return chosen, discharge(meets, extremal.premises, using(extremal))


def has_element(subset: Subset, element: Term) -> Theorem:
    """If this is an element, there is one."""
    none = ~exists(subset.has)
    return follows((subset.has(element),), exists(subset.has), specialise(none, element))


def congruent(x: Term, first: Mapping[Term, Term], second: Mapping[Term, Term]) -> Theorem:
    """A term or a formula is the same for two equal values of each of some variables."""
    theorem, copies = _congruent(x, tuple(first))
    return instance(theorem, {**first, **{copies[v]: second[v] for v in first}})


@lru_cache(maxsize=1024)
def _congruent(x: Term, variables: tuple[Term, ...]) -> tuple[Theorem, dict[Term, Term]]:
    copies = {v: fresh("copy", v.value[1]) for v in variables}
    given = tuple(equal(copy, v) for v, copy in copies.items())
    same = iff if _is_formula(x) else equal
    equations = [_by_logic_alone(given, equation) for equation in given]
    return rewrite(given, same(x, substitute(x, copies)), equations, _by_logic_alone), copies


def _is_formula(x: Term) -> bool:
    is_predicate = x.op == "apply" and x.value[1] == "truth"
    return is_predicate or x.op in ("and", "or", "not", "<", "<=", "==", "every")


def _by_logic_alone(given: Given, goal: Term) -> Theorem:
    return combined(given, goal)


def by_arithmetic(given: Given, goal: Term, *theorems: Theorem) -> Theorem:
    """For products and quotients. Whatever has a quantifier is a mere truth value here."""
    return deduce(conjuncts(all_of(given)), goal, theorems, effort=10)
