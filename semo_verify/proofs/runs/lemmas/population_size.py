"""How many candidates an archive can have."""

from collections.abc import Sequence

from semo_verify.proofs.kernel.counting import Subset, pigeonholes
from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.language import SIZE, candidate
from semo_verify.proofs.kernel.terms import ONE, TRUE, multiply
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import follows
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.guarantees import Key


def at_most(archive: Archive, given: Given, keys: Sequence[Key], *facts: Theorem) -> Theorem:
    """SIZE is at most the product of the limits, if strings with the same keys are comparable."""
    places = Subset(PLACE, ONE, SIZE, TRUE)
    holes = pigeonholes(places, [(key(candidate(PLACE)), limit) for key, limit in keys])
    listed = archive.candidates()
    premises = [
        follows(given, premise, listed, archive.members(), *facts) for premise in holes.premises
    ]
    counted = termwise((), [(1, places.size())], "==", running=lambda i: i)
    return follows(
        given, multiply(limit for _, limit in keys) >= SIZE, holes, counted, listed, *premises
    )
