"""What the candidate at PLACE adds to a potential, on average."""

from collections.abc import Sequence

from semo_verify.proofs.kernel.facts import floor_bounds
from semo_verify.proofs.kernel.rules import branches, textbook
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, afterwards
from semo_verify.proofs.kernel.terms import Term, subterms
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import by_arithmetic
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    Gains,
    from_parent,
    gained,
    mean_at_least,
)


def rise(potential: Term) -> Term:
    return afterwards(potential) - potential


def earned(potential: Term) -> Term:
    """Its rise if the candidate is the parent, and otherwise 0."""
    return from_parent(PLACE, rise(potential))


def earns(
    breeding: Breeding, given: Given, potential: Term, gains: Gains, facts: Sequence[Theorem]
) -> Theorem:
    """It earns at least the expected gains. The facts must have every instance that this takes,
    since z3 gets lost among the quantifiers of a potential, and so does not see them.
    """
    goal = earned(potential) >= gained(gains)
    parts = list(subterms(goal, *given, *(x for f in facts for x in (*f.premises, f.conclusion))))
    known = [branches(x) for x in parts if x.op == "if"]
    known += [textbook(floor_bounds, *x.args) for x in parts if x.op == "floor"]
    surely = by_arithmetic((*given, IS_OUTCOME), goal, *facts, *known)
    return mean_at_least(breeding, given, earned(potential), gains, surely)
