"""Invariants of a run on the front."""

from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.language import (
    N,
    afterwards,
)
from semo_verify.proofs.kernel.runs.probability import Runs
from semo_verify.proofs.kernel.terms import (
    TRUE,
    Term,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.prover.logic import Unproved, using
from semo_verify.proofs.runs.lemmas import intervals
from semo_verify.proofs.runs.lemmas.named_members import SUBJECT
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import Invariant


def front_only(reading: Reading) -> tuple[Runs, Theorem]:
    """That only the front breeds once it is reached, and the runs with the invariant it takes."""
    subject, line = reading.subject, reading.subject.line
    runs = Runs(subject.process, subject.conditions)
    if line.counts_ones or subject.setting.parts.mating.leaders_only:
        return runs, intervals.breeding_on_the_front(line)
    if not reading.locality:
        raise NoProof("members off the front may be parents, and their ranks are not known")
    alone = intervals.alone_until_the_front(line)
    always = probability.invariant(
        runs, TRUE, alone, using(intervals.stays_alone(line), reading.locality)
    )
    return runs._replace(known=(always,)), intervals.breeding_on_the_front(line, alone)


def invariant(reading: Reading, formula: Term) -> Invariant:
    """Induction over the run. The front is entered at one point, and gains one point at a time."""
    places = N, SUBJECT.f1, SUBJECT.steps[0][0], SUBJECT.steps[1][0]
    if not formula.variables <= set(places) or not formula.is_total:
        raise NoProof("an invariant speaks only of n, and of one member's place and neighbours")
    subject, line = reading.subject, reading.subject.line
    runs, on_front = front_only(reading)
    given = *line.given, *subject.sizes
    alone = [x for always in runs.known for x in (always.formula, afterwards(always.formula))]
    local = [reading.locality] if reading.locality else []
    try:
        starts = intervals.holds_at_the_start(line, given, formula)
    except Unproved:
        raise NoProof("it was not shown of the first member on the front") from None
    try:
        kept = intervals.is_kept(line, (*given, *alone), formula, on_front, bool(local))
    except Unproved:
        raise NoProof("one step may break it") from None
    throughout = intervals.on_the_front(line, formula)
    return Invariant(
        subject, probability.invariant(runs, TRUE, throughout, using(starts, kept, *local)), formula
    )
