"""Steps of a proof that do not look into quantifiers."""

from semo_verify.proofs.kernel.facts import floor_bounds
from semo_verify.proofs.kernel.rules import Attempt, branches, deduce, textbook
from semo_verify.proofs.kernel.terms import Term, all_of, conjuncts, subterms
from semo_verify.proofs.kernel.theorem import Given, Theorem

_ATTEMPTS = [Attempt(method, True, 40) for method in ("linearising", "mixed", "cylinders")]


def from_instances(given: Given, goal: Term, *facts: Theorem) -> Theorem:
    """z3 gets lost among the quantifiers of a potential. Here they are mere truth values, so the
    facts must have every instance that the goal takes.
    """
    parts = list(subterms(goal, *given, *(x for f in facts for x in (*f.premises, f.conclusion))))
    known = [branches(x) for x in parts if x.op == "if"]
    known += [textbook(floor_bounds, *x.args) for x in parts if x.op == "floor"]
    return deduce(conjuncts(all_of(given)), goal, [*facts, *known], attempts=_ATTEMPTS)
