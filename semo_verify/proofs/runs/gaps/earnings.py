"""What the candidate at PLACE adds to a potential, on average."""

from collections.abc import Sequence

from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, afterwards
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.runs.gaps.instances import from_instances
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
    """It earns at least the expected gains, if the facts show that in each outcome."""
    surely = from_instances((*given, IS_OUTCOME), earned(potential) >= gained(gains), *facts)
    return mean_at_least(breeding, given, earned(potential), gains, surely)
