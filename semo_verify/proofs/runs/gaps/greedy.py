"""What the lemmas about gaps need of a setting's selection, and how its points spread."""

from dataclasses import replace
from typing import NamedTuple

from semo_verify.proofs.kernel.runs.language import SIZE, N, pick
from semo_verify.proofs.kernel.runs.probability import Runs, drift
from semo_verify.proofs.kernel.runs.selection import above, standing, tied
from semo_verify.proofs.kernel.terms import ONE, E, Term, between
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Members, any_score
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import (
    Unproved,
    at,
    by_arithmetic,
    follows,
    for_every,
)
from semo_verify.proofs.runs import parents, phases
from semo_verify.proofs.runs.gaps import front
from semo_verify.proofs.runs.gaps.central_gap import ONLY_ENDS_BREED
from semo_verify.proofs.runs.gaps.landings import LEAST_N
from semo_verify.proofs.runs.lemmas.expectations import PLACE, pick_is_a_chance
from semo_verify.proofs.runs.lemmas.intervals import breeding_on_the_front
from semo_verify.proofs.runs.lemmas.named_members import Placed
from semo_verify.proofs.runs.lemmas.picks import share_by_formula
from semo_verify.proofs.runs.premises import Violated
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import Chance

_MEMBERS = Members("front", any_score)
LACKS_AN_EXTREME = (_MEMBERS.first.f1 > 0) | (_MEMBERS.last.f1 < N)
FLIP = E**-1 / N
"""At most p_1."""
ALL_WEIGHT = 3 * N * (N + 1)
"""At least the weight of all points, which is e n for each."""


def only_ends_breed(reading: Reading) -> Theorem:
    """Lemma 8.4: an inner candidate is below an end, and only the best rank has a chance."""
    subject, line, selector = (
        reading.subject,
        reading.subject.line,
        reading.subject.process.selector,
    )
    members = Members("front", reading.scoring)
    x, placed = members.member("x"), Placed(line, members, {"x": PLACE})
    is_beaten = x.score.below(members.first.score) | x.score.below(members.last.score)
    given = *subject.process.given, *subject.sizes, line.parents_are_on_front
    inner = *given, between(2, PLACE, SIZE - 1)
    try:
        known = parents.by_scores(
            reading, placed, [~x.is_end], is_beaten, ("x", "first"), ("x", "last")
        )
        is_below = (standing(PLACE) < standing(ONE)) | (standing(PLACE) < standing(SIZE))
        known = [follows(inner, is_below, *known, line.staircase), *_ends_count_above()]
        known += share_by_formula(selector) if selector else []
        no_share = follows(
            inner, (pick(PLACE) * tied(PLACE) <= 0) & (tied(PLACE) >= 1), *known, tries=1
        )
    except (Violated, Unproved):
        raise NoProof("a member between the ends may be the parent") from None
    never = by_arithmetic(inner, pick(PLACE) <= 0, no_share)
    return follows(given, ONLY_ENDS_BREED, for_every(never, PLACE))


def _ends_count_above() -> list[Theorem]:
    return [
        termwise((standing(PLACE) < standing(end),), [(-1, above(PLACE))], "<=", points=[(end, -1)])
        for end in (ONE, SIZE)
    ]


def check_scope(reading: Reading) -> None:
    subject = reading.subject
    if subject.line.counts_ones or not subject.setting.parts.mating.leaders_only:
        raise NoProof("the lemmas about gaps know only the modified GSEMO on LOTZ")
    if subject.from_n < LEAST_N:
        raise NoProof(f"the lemmas about gaps need from_n >= {LEAST_N}")


class Greedy(NamedTuple):
    """`missing` is the weight of the missing points. Until both extremes are found, its drift is
    not negative, and on the front it is at least 1/2, as p_good is.
    """

    runs: Runs
    missing: Term
    missing_is_bounded: Theorem
    missing_falls: Theorem
    mostly_good: Theorem
    only_ends_breed: Theorem


def greedy(reading: Reading, ends_breed: Theorem, p_good: Chance) -> Greedy:
    """`p_good` must be 1/2 wherever the population LACKS_AN_EXTREME."""
    subject, line = reading.subject, reading.subject.line
    runs, reached = Runs(subject.process, subject.conditions), line.strings.front_is_reached
    on_front, seeking = breeding_on_the_front(line), (*runs.given, ~front.has_extremes(line))
    known = [p_good.theorem, on_front, front.extremes_are_ends(line), front.ends_are_present(line)]
    known.append(front.covered_has_all(line))
    mostly_good = follows((*seeking, reached), front.mostly_good(line), *known, line.not_empty)

    # For every n, this is the potential of Lemma 6.5, whose drift is then derived only once.
    found = phases.spreading(Reading(replace(subject, from_n=1), reading.show), E * N, None, FLIP)
    in_all = reading.need(found.total <= ALL_WEIGHT)
    is_bounded = follows(
        runs.given, between(0, found.potential, ALL_WEIGHT), found.is_bounded, in_all
    )
    signs = pick_is_a_chance(line.breeding)
    is_a_chance = termwise(
        line.given, [(-1, found.chance)], "<=", facts=lambda i: [at(signs, PLACE, i)]
    )
    fall = drift(found.potential)
    known = [found.falls, is_a_chance, mostly_good, line.not_empty]
    falls = follows(seeking, (fall >= 0) & (~reached | (2 * fall >= 1)), *known)
    ends_breed = follows((*runs.given, reached), ONLY_ENDS_BREED, ends_breed, on_front)
    return Greedy(runs, found.potential, is_bounded, falls, mostly_good, ends_breed)
