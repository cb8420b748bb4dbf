"""The time to cover the front of LOTZ, on top of what an algorithm guarantees."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.probability import Runs, TimeAtMost
from semo_verify.proofs.kernel.terms import TRUE, E, Term, between, fresh, substitute
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.numbers.shapes import simplified
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import by_arithmetic, follows, using
from semo_verify.proofs.runs.lemmas.guarantees import Guarantees
from semo_verify.proofs.runs.lemmas.lotz_levels import LotzLevels
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.subject import Subject

_STARTS = 1, 2, 3, 4, 6, 8, 16, 64, 1024
_SLOWNESS, _RIVALS = fresh("slowness", "real"), fresh("rivals", "integer")


class OneFlip(NamedTuple):
    """From the subject's n on, a given bit flips alone with a chance of at least 1 / `slowness`."""

    subject: Subject
    slowness: Term
    theorem: Theorem


def one_flip(subject: Subject) -> OneFlip:
    for n in _STARTS:
        with suppress(NoProof):
            return _one_flip(Reading(replace(subject, from_n=n), show))
    raise NoProof("mutation was not shown to flip just one bit with a positive chance")


def _one_flip(reading: Reading) -> OneFlip:
    subject, chance = reading.subject, reading.chance(1)
    reading.need(chance > 0)
    simple = (x for x in (N, E * N) if reading.has(1 / x <= chance))
    slowness = next(simple, simplified(1 / chance))
    is_positive = domain(slowness) & (slowness > 0)
    known = reading.need(is_positive), reading.need(1 / slowness <= chance), reading.mutation(1)
    given = subject.process.breeding.holds, *subject.sizes
    goal = is_positive & (1 / slowness <= string_chance(1))
    return OneFlip(subject, slowness, follows(given, goal, *known))


def time_on_lotz(subject: Subject, flip: OneFlip, guarantees: Guarantees) -> TimeAtMost:
    runs, line = Runs(subject.process, subject.conditions), subject.line
    given = *runs.given, *line.given
    general = guarantees._replace(rivals=_RIVALS)
    values = {_SLOWNESS: flip.slowness, _RIVALS: guarantees.rivals}
    bound, adds_up = _total(general)
    bound, adds_up = substitute(bound, values), instance(adds_up, values)
    known = adds_up, flip.theorem, guarantees.breeds, subject.fixed.members()
    numbers = follows(given, adds_up.conclusion & flip.theorem.conclusion, *known)
    levels = LotzLevels(line, given, guarantees, 1 / flip.slowness, (numbers,))
    totals = [
        termwise(given, [(1, x.total)], "==", running=lambda i, x=x: x.weight * i, linear=False)  # type: ignore[misc]
        for x in (levels.heights, levels.points)
    ]
    is_bounded = follows(
        given, between(0, levels.potential, bound), *levels.is_bounded(), *totals, numbers
    )
    is_defined = show(subject.sizes, domain(bound))
    answers = using(is_bounded, levels.falls(), is_defined)
    goal = line.strings.front_is_covered
    return probability.drift_from_above(runs, TRUE, goal, levels.potential, bound, answers)


def _total(guarantees: Guarantees) -> tuple[Term, Theorem]:
    """Over plain numbers: the sum of the weights, and that none is negative."""
    flip = 1 / _SLOWNESS
    height, point = guarantees.wait(2 * flip), guarantees.wait(flip)
    bound = _RIVALS * _SLOWNESS * (3 * N + 1) / 2 + guarantees.delay * 2 * N
    total = height * (N - 1) + point * N + point
    goal = (flip > 0) & (height >= 0) & (point >= 0) & (total <= bound)
    return bound, by_arithmetic((_SLOWNESS > 0, _RIVALS >= 0), goal)
