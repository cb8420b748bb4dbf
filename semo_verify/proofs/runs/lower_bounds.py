"""A lower bound on the time, for an interval of the front that grows at its ends."""

from functools import cache
from typing import NamedTuple

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import (
    SIZE,
    N,
    afterwards,
    pick,
)
from semo_verify.proofs.kernel.runs.language import probability as chance_of
from semo_verify.proofs.kernel.runs.probability import Runs, drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    choose,
    equal,
    fresh,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.prover.logic import (
    at,
    both,
    by_arithmetic,
    combined,
    congruent,
    follows,
)
from semo_verify.proofs.runs import parents
from semo_verify.proofs.runs.invariants import front_only
from semo_verify.proofs.runs.lemmas import intervals
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    mean_at_most,
    pick_is_a_chance,
)
from semo_verify.proofs.runs.lemmas.intervals import next_time
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import HIGH, LOW, Invariant, Time


def slow_spread(reading: Reading, no_gaps: Invariant, potential: Term, bound: Term) -> Time:
    """The `potential` is one of the interval from LOW to HIGH. Off the front, it is the bound."""
    subject, line = reading.subject, reading.subject.line
    if not (potential.variables <= {N, LOW, HIGH} and bound.variables <= {N}):
        raise NoProof("a potential may use only n, low and high, and a bound only n")
    if no_gaps.subject != subject:
        raise NoProof("a premise is about another setting")
    if not reading.locality:
        raise NoProof("the population does not grow one step at a time")
    runs, _ = front_only(reading)
    runs = runs._replace(known=(*runs.known, no_gaps.theorem))
    whole = choose(line.strings.front_is_reached, substitute(potential, _ends(line)), bound)

    begins = _begins_at(reading, runs, potential, whole, bound)
    known = [
        combined(
            runs.at_the_start, whole >= bound, begins, intervals.starts_alone(line), _one_end(line)
        ),
        _ends_at_zero(reading, runs, potential, whole),
        _stays_off_the_front(line, runs, whole, begins),
        _slow_on_the_front(reading, runs, potential, whole),
    ]
    goal, show = line.strings.front_is_covered, reading.using(*known)
    return Time(subject, probability.drift_from_below(runs, goal, whole, bound, show))


def _ends(line: Line) -> dict[Term, Term]:
    return dict(zip((LOW, HIGH), intervals.ends_of(line), strict=True))


def _one_end(line: Line) -> Theorem:
    return combined((equal(SIZE, 1),), equal(*intervals.ends_of(line)))


def _begins_at(reading: Reading, runs: Runs, potential: Term, whole: Term, bound: Term) -> Theorem:
    """With a single point, the potential is at least the bound."""
    line = reading.subject.line
    low, high = intervals.ends_of(line)
    of_a_point = reading.need(bound <= substitute(potential, {LOW: J, HIGH: J}), J >= 0, J <= N)
    alike = congruent(potential, _ends(line), {LOW: low, HIGH: low})
    given = *runs.given, implies(line.strings.front_is_reached, equal(low, high))
    return follows(given, whole >= bound, at(of_a_point, J, low), alike, line.values)


def _ends_at_zero(reading: Reading, runs: Runs, potential: Term, whole: Term) -> Theorem:
    line, full = reading.subject.line, {LOW: ZERO, HIGH: N}
    known = [
        reading.need(substitute(potential, full) <= 0),
        congruent(potential, _ends(line), full),
    ]
    known += [at(line.covered, J, j) for j in (ZERO, N)]
    known += [line.listed, line.staircase, line.values, line.reached]
    return follows((*runs.given, line.strings.front_is_covered), whole <= 0, *known)


def _stays_off_the_front(line: Line, runs: Runs, whole: Term, begins: Theorem) -> Theorem:
    """The potential does not fall before the front is reached, which one candidate does alone."""
    known = [intervals.arrives_alone(line), next_time(_one_end(line)), next_time(begins)]
    known += [always.step for always in runs.known]
    given = *runs.given, ~line.strings.front_is_reached
    return mean_at_most(line.breeding, given, whole - afterwards(whole), [], *known)


class _End(NamedTuple):
    """An end of the interval: the way in which it grows, its place, and its variable."""

    side: int
    place: Term
    variable: Term

    def fall(self, potential: Term) -> Term:
        return potential - substitute(potential, {self.variable: self.variable + self.side})


_ENDS = _End(-1, ONE, LOW), _End(1, SIZE, HIGH)


def _slow_on_the_front(reading: Reading, runs: Runs, potential: Term, whole: Term) -> Theorem:
    """Only an end can extend the interval. It is the parent with a chance of at most 1, or of one
    over the interval's length under uniform selection.
    """
    line, here = reading.subject.line, _ends(reading.subject.line)
    picked = 1 / (HIGH - LOW + 1) if parents.is_uniform(reading) else ONE
    left, right = (
        multiply(
            [picked, reading.chance(1), line.ways(end.variable, end.side), end.fall(potential)]
        )
        for end in _ENDS
    )
    limits = [
        reading.need(left <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N),
        reading.need(right <= 1, LOW >= 0, LOW <= HIGH, HIGH <= N - 1),
        reading.need(left + right <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N - 1),
    ]
    known = [instance(limit, here) for limit in limits]
    known += [reading.mutation(1), line.not_empty, line.values, line.staircase]
    for end in _ENDS:
        known += _part_of_the_drift(reading, end, potential, substitute(picked, here))
    given = *runs.given, line.strings.front_is_reached
    gains = [_gain(line, end, potential) for end in _ENDS]
    steps = _steps(reading, runs, potential)
    known.append(mean_at_most(line.breeding, given, whole - afterwards(whole), gains, *steps))
    return follows(given, drift(whole) <= 1, *known)


def _gain(line: Line, end: _End, potential: Term) -> tuple[Term, Term]:
    """How much the potential falls if the end moves, and the event that it does."""
    move = line.move(end.side).at({PLACE: end.place})
    return choose(move.is_possible, substitute(end.fall(potential), _ends(line)), 0), move.event


def _steps(reading: Reading, runs: Runs, potential: Term) -> list[Theorem]:
    """What the potential can be after one generation on the front."""
    line, here = reading.subject.line, _ends(reading.subject.line)
    later = {variable: afterwards(value) for variable, value in here.items()}
    known = [intervals.ends_move_by_one(line), intervals.stays_reached(line)]
    known += [congruent(potential, later, here), *(always.step for always in runs.known)]
    for end in _ENDS:
        moved = here | {end.variable: here[end.variable] + end.side}
        known += [
            congruent(potential, later, moved),
            at(line.move(end.side).effect, PLACE, end.place),
        ]
    return [*known, *filter(None, [reading.locality])]


def _part_of_the_drift(reading: Reading, end: _End, potential: Term, picked: Term) -> list[Theorem]:
    """That this end's part lies between 0 and what it would be at the chance `picked`."""
    line = reading.subject.line
    move, (gain, event) = line.move(end.side).at({PLACE: end.place}), _gain(line, end, potential)
    values = {
        _PICK: pick(end.place),
        _MOST: picked,
        _FLIP: string_chance(1),
        _FORMULA: reading.chance(1),
        _WAYS: move.ways,
        _FALL: substitute(end.fall(potential), _ends(line)),
        _GAIN: gain,
        _CHANCE: chance_of(event),
    }
    known = [instance(_within_its_limit(), values), move.chance]
    known.append(at(pick_is_a_chance(line.breeding), PLACE, end.place))
    if parents.is_uniform(reading):
        low, high = intervals.ends_of(line)
        known += [
            at(parents.uniform_pick(reading), PLACE, end.place),
            intervals.interval_is_full(line),
        ]
        known.append(instance(_smaller_share(), {_MANY: SIZE, _FEW: high - low + 1}))
    return known


_PICK, _MOST, _FLIP, _FORMULA, _WAYS, _FALL, _GAIN, _CHANCE = (fresh("x", "real") for _ in range(8))
_MANY, _FEW = fresh("many", "real"), fresh("few", "real")


@cache
def _within_its_limit() -> Theorem:
    limit, part = multiply([_MOST, _FORMULA, _WAYS, _FALL]), _GAIN * _CHANCE
    given = between(0, _PICK, _MOST), equal(_FLIP, _FORMULA), equal(_GAIN, _FALL)
    is_within = by_arithmetic(
        (*given, equal(_CHANCE, _PICK * _WAYS * _FLIP)), (part <= limit) | (part <= 0)
    )
    return both(is_within, by_arithmetic((equal(_GAIN, 0),), equal(part, 0)))


@cache
def _smaller_share() -> Theorem:
    return by_arithmetic((_FEW >= 1, _FEW <= _MANY), 1 / _MANY <= 1 / _FEW)
