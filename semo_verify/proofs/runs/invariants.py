"""Invariants of a run on the front, and what follows from them: lower bounds, and stagnation."""

from functools import cache

from semo_verify.proofs.kernel.execution import as_term
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    SIZE,
    N,
    afterwards,
    has,
    parent,
    pick,
)
from semo_verify.proofs.kernel.runs.language import probability as chance_of
from semo_verify.proofs.kernel.runs.probability import Runs, drift
from semo_verify.proofs.kernel.runs.selection import (
    LAST,
    LEAST,
    MU,
    above,
    shared_ranks,
    standing,
    tied,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    all_of,
    between,
    choose,
    equal,
    every,
    fresh,
    implies,
    multiply,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import Unproved, at, by_arithmetic, congruent, follows, using
from semo_verify.proofs.runs import parents
from semo_verify.proofs.runs.lemmas import intervals
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    mean_at_most,
    parent_can_be_picked,
    pick_is_a_chance,
)
from semo_verify.proofs.runs.lemmas.intervals import next_time
from semo_verify.proofs.runs.lemmas.line import J
from semo_verify.proofs.runs.lemmas.named_members import SUBJECT, Placed
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import HIGH, LOW, Invariant, Stagnates, Time


def front_only(reading: Reading) -> tuple[Runs, Theorem]:
    """The runs with the invariants that it takes, and that only the front breeds once it is reached."""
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


def slow_spread(reading: Reading, no_gaps: Invariant, potential: Term, bound: Term) -> Time:
    """A lower bound, for an interval from LOW to HIGH that grows at its ends."""
    subject, line = reading.subject, reading.subject.line
    if not (potential.variables <= {N, LOW, HIGH} and bound.variables <= {N}):
        raise NoProof("a potential may use only n, low and high, and a bound only n")
    if no_gaps.subject != subject:
        raise NoProof("a premise is about another setting")
    if not reading.locality:
        raise NoProof("the population does not grow one step at a time")
    runs, _ = front_only(reading)
    runs = runs._replace(known=(*runs.known, no_gaps.theorem))
    reached, (low, high) = line.strings.front_is_reached, intervals.ends_of(line)
    here = {LOW: low, HIGH: high}
    whole = choose(reached, substitute(potential, here), bound)

    ends = reading.need(substitute(potential, {LOW: ZERO, HIGH: N}) <= 0)
    covered = [at(line.covered, J, j) for j in (ZERO, N)]
    known = [ends, congruent(potential, here, {LOW: ZERO, HIGH: N}), *covered]
    begins = at(
        reading.need(bound <= substitute(potential, {LOW: J, HIGH: J}), J >= 0, J <= N), J, low
    )
    single = follows(
        (*line.given, line.archive.is_start), equal(low, high), line.archive.candidates()
    )
    begins = follows(
        (*runs.given, equal(low, high), reached),
        whole >= bound,
        begins,
        line.values,
        congruent(potential, here, {LOW: low, HIGH: low}),
    )
    known += [single, begins, line.listed, line.staircase, line.values, line.reached]

    arrives = intervals.arrives_alone(line)
    known.append(
        mean_at_most(
            line.breeding,
            (*runs.given, ~reached),
            whole - afterwards(whole),
            [],
            arrives,
            next_time(begins),
            *(x.step for x in runs.known),
        )
    )
    known.append(_slow_on_the_front(reading, runs, potential, whole))
    goal = line.strings.front_is_covered
    return Time(
        subject, probability.drift_from_below(runs, goal, whole, bound, reading.using(*known))
    )


def _slow_on_the_front(reading: Reading, runs: Runs, potential: Term, whole: Term) -> Theorem:
    """Only an end can extend the interval. It is the parent with a chance of at most 1, or of one
    over the interval's length under uniform selection.
    """
    line, is_uniform = reading.subject.line, parents.is_uniform(reading)
    (low, high), given = intervals.ends_of(line), (*runs.given, line.strings.front_is_reached)
    here, picked = {LOW: low, HIGH: high}, 1 / (HIGH - LOW + 1) if is_uniform else ONE
    sides = (-1, ONE, LOW), (1, SIZE, HIGH)
    falls = {side: potential - substitute(potential, {end: end + side}) for side, _, end in sides}
    left, right = (
        multiply([picked, reading.chance(1), line.ways(end, side), falls[side]])
        for side, _, end in sides
    )
    limits = [
        reading.need(left <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N),
        reading.need(right <= 1, LOW >= 0, LOW <= HIGH, HIGH <= N - 1),
        reading.need(left + right <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N - 1),
    ]
    known = [*(instance(limit, here) for limit in limits), reading.mutation(1), line.not_empty]
    known += [line.values, line.staircase, *[intervals.interval_is_full(line)] * is_uniform]

    later = {LOW: afterwards(low), HIGH: afterwards(high)}
    steps = [
        intervals.ends_move_by_one(line),
        reading.locality,
        intervals.stays_reached(line),
        *(x.step for x in runs.known),
    ]
    steps.append(congruent(potential, later, here))
    gains = []
    for side, place, end in sides:
        move = line.move(side).at({PLACE: place})
        fall = choose(move.is_possible, substitute(falls[side], here), 0)
        gains.append((fall, move.event))
        steps += [congruent(potential, later, here | {end: here[end] + side}), move.effect]
        values = (
            pick(place),
            substitute(picked, here),
            string_chance(1),
            reading.chance(1),
            move.ways,
            substitute(falls[side], here),
            fall,
            chance_of(move.event),
        )
        known += [
            instance(_at_most_its_limit(), dict(zip(_NAMES, values, strict=True))),
            move.chance,
        ]
        known.append(at(pick_is_a_chance(line.breeding), PLACE, place))
        if is_uniform:
            known += [
                at(parents.uniform_pick(reading), PLACE, place),
                instance(_smaller_share(), {_NAMES[0]: SIZE, _NAMES[1]: high - low + 1}),
            ]
    known.append(mean_at_most(line.breeding, given, whole - afterwards(whole), gains, *steps))  # type: ignore[arg-type]
    return follows(given, drift(whole) <= 1, *known)


_NAMES = [fresh("x", "real") for _ in range(8)]


@cache
def _at_most_its_limit() -> Theorem:
    """An end's part of the drift lies between 0 and what it is at the greatest chance of a pick."""
    picked, most, flip, formula, ways, fall, counted, chance = _NAMES
    limit, part = multiply([most, formula, ways, fall]), counted * chance
    given = (
        between(0, picked, most),
        equal(flip, formula),
        equal(counted, fall),
        equal(chance, picked * ways * flip),
    )
    in_range = by_arithmetic(given, (part <= limit) | (part <= 0))
    nothing = by_arithmetic((equal(counted, 0),), equal(part, 0))
    goal = implies(all_of(given), in_range.conclusion) & implies(equal(counted, 0), equal(part, 0))
    return follows((), goal, in_range, nothing)


@cache
def _smaller_share() -> Theorem:
    many, few = _NAMES[:2]
    return by_arithmetic((few >= 1, few <= many), 1 / many <= 1 / few)


def stagnates(reading: Reading) -> Stagnates:
    """From 0^n, local mutation leads to f1 = 0 and 1. There, only 0^n can be the parent."""
    subject, line, selector = (
        reading.subject,
        reading.subject.line,
        reading.subject.process.selector,
    )
    if not (reading.locality and selector):
        raise NoProof("the rule needs one-bit mutation and a built-in selector")
    reading.need(N >= 2)
    start = every(lambda s: implies(has(s), line.is_point(s, ZERO)))
    formula = line.is_present(ZERO) & every(
        lambda s: implies(has(s), line.is_on_front(s) & (line.f1(s) <= 1))
    )
    runs = Runs(subject.process, subject.conditions)
    given, known = (*runs.given, formula), [line.listed, line.staircase, line.values]
    is_pair = follows(
        given,
        line.parents_are_on_front
        & equal(line.f1_at(1), 0)
        & (SIZE <= 2)
        & implies(SIZE >= 2, equal(line.f1_at(SIZE), 1)),
        *known,
        specialise(line.listed.conclusion.args[1], term(2)),
    )

    pair = Members("front", reading.scoring)
    scores = pair.last.score, pair.first.score
    is_ranked = scores[0].below(scores[1]) & ~scores[0].fails & ~scores[1].fails
    values = equal(pair.first.f1, 0), equal(pair.last.f1, 1)
    by_scores = parents.by_scores(
        reading, Placed(line, pair, {}), values, is_ranked, ("last", "first")
    )
    two = *given, SIZE >= 2
    order = follows(two, equal(SIZE, 2) & (standing(SIZE) < standing(ONE)), is_pair, *by_scores)
    counts = [
        termwise(two, [(1, x)], "==", points=[(place, 1)], facts=lambda i: [order])
        for x, place in ((above(SIZE), ONE), (tied(SIZE), SIZE), (LEAST, SIZE))
    ]
    counted = follows(
        two, equal(above(SIZE), 1) & equal(tied(SIZE), 1) & equal(LEAST, 1), *counts, order
    )
    chances = []
    for ranks in ONE, term(2):
        value = selector.chance(ranks).value(as_term)
        chances += [
            selector.definition(ranks),
            congruent(value, {MU: SIZE, LAST: LEAST}, {MU: term(2), LAST: ONE}),
        ]
        chances.append(reading.need(equal(substitute(value, {MU: term(2), LAST: ONE}), 1)))
    is_never = follows(
        two,
        equal(pick(SIZE), 0),
        counted,
        order,
        *chances,
        shared_ranks(SIZE),
        by_arithmetic((equal(tied(SIZE), 1),), equal(pick(SIZE) * tied(SIZE), pick(SIZE))),
    )

    steps = [
        *intervals.local_birth(line),
        reading.locality,
        at(parent_can_be_picked(line.breeding), PLACE, parent(1)),
    ]
    steps += [is_never, is_pair, line.values, line.archive.survival()]
    kept = follows((*given, IS_OUTCOME), afterwards(formula), *steps)
    show = using(kept, line.listed, line.has_a_member)
    return Stagnates(subject, probability.invariant(runs, start, formula, show))
