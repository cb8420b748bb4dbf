"""Finding the proofs that the rules about runs ask for. Equal questions are answered once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache

from semo_verify._base.deadline import OutOfTime, seconds_left, time_limit
from semo_verify.proofs.kernel.rules import Attempt, deduce
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.terms import Term, all_of, conjuncts
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.members.replay import Solution, decide
from semo_verify.proofs.numbers.counterexamples import Hunt, shown
from semo_verify.proofs.numbers.shapes import functions
from semo_verify.proofs.numbers.steps import proof_seconds
from semo_verify.proofs.printing.expressions import sentence, text
from semo_verify.proofs.prover.tactics import find_proof

_LONGEST_PREMISE = 300
_STEPS_IN_A_RULE = 3
_BRIEFLY = Attempt("linearising", True, 0.3)


class Unshown(NoProof):
    def __init__(self, given: Given, goal: Term) -> None:
        self.given, self.goal = given, goal

    def __str__(self) -> str:
        """Names the part that fails, with a counterexample if there is a plain one."""
        for part in conjuncts(self.goal):
            with time_limit(1):
                found = Hunt(self.given, part).run(1) if part.op in ("<", "<=", "==") else None
            if found is not None:
                values = ", ".join(f"{text(x)} = {shown(v)}" for x, v in found.items())
                return f"the premise {text(part)[:_LONGEST_PREMISE]} is false for {values}"
        variables = all_of([*self.given, self.goal]).variables
        needed = sentence(
            self.given, text(conjuncts(self.goal)[-1] if self.goal.args else self.goal), variables
        )
        return f"this premise was not shown: {needed[:_LONGEST_PREMISE]}"


class Violated(NoProof):
    """z3 has members for which a statement is false."""

    def __init__(self, members: Members, facts: Sequence[Term], solution: Solution) -> None:
        super().__init__("a premise about members is false")
        self.members, self.facts, self.solution = members, facts, solution


@contextmanager
def within_a_rules_time(steps: int = _STEPS_IN_A_RULE) -> Iterator[None]:
    """Each premise has a time limit of its own, but a rule may ask for many."""
    seconds = steps * proof_seconds()
    try:
        with own_context(), time_limit(seconds):
            yield
    except OutOfTime:
        raise NoProof(f"none was found in {seconds:g} s") from None


def show(
    given: Given, goal: Term, lemmas: tuple[Theorem, ...] = (), seconds: float | None = None
) -> Theorem:
    given = tuple(p for p in given if N in goal.variables or N not in p.variables)
    found = _proof(given, goal, lemmas, seconds or proof_seconds())
    if found is None:
        raise Unshown(given, goal)
    return found


@lru_cache(maxsize=2048)
def _proof(given: Given, goal: Term, lemmas: tuple[Theorem, ...], seconds: float) -> Theorem | None:
    with suppress(NoProof, OutOfTime), time_limit(seconds):
        return find_proof(given, goal, lemmas)
    seconds_left()  # If it is the rule's time that is up, the failure must not be remembered.
    return None


def from_earlier(given: Given, goal: Term, earlier: Sequence[Theorem]) -> Theorem | None:
    """By arithmetic alone from theorems about the same functions, which spares a search."""
    related = [t for t in dict.fromkeys(earlier) if _unknowns(goal) & _unknowns(t.conclusion)]
    for theorem in related:
        if theorem.conclusion is goal and set(theorem.premises) <= set(given):
            return theorem
    with suppress(NoProof):
        return deduce(given, goal, related, attempts=[_BRIEFLY]) if related else None
    return None


@lru_cache(maxsize=2048)
def _unknowns(formula: Term) -> frozenset[Term]:
    return frozenset(x for x in functions(formula) if x.variables)


_about_members: dict[tuple[object, ...], Theorem | Solution] = {}


def show_members(members: Members, premises: Given, goal: Term) -> Theorem:
    key = members.shape, *members.named, premises, goal
    if key not in _about_members:
        try:
            with time_limit(2 * proof_seconds()):
                _about_members[key] = decide(members, premises, goal)
        except OutOfTime:
            seconds_left()
            raise NoProof("z3 gave up on a premise about members") from None
    outcome = _about_members[key]
    if not isinstance(outcome, Theorem):
        raise Violated(members, [*premises, ~goal], outcome)
    return outcome
