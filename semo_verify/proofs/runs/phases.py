"""Upper bounds on the time to reach the front, and to spread along it."""

from functools import cache

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.rules import branches, instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import SIZE, N, candidate
from semo_verify.proofs.kernel.runs.probability import Runs, TimeAtMost
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    between,
    bind,
    choose,
    fresh,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import (
    at,
    by_arithmetic,
    congruent,
    follows,
    greatest,
    has_element,
)
from semo_verify.proofs.runs import invariants, parents
from semo_verify.proofs.runs.lemmas.block_counts import STRING
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    chance_of_parents,
    one_parent,
    picks_add_up,
)
from semo_verify.proofs.runs.lemmas.intervals import alone_until_the_front, stays_reached
from semo_verify.proofs.runs.lemmas.levels import Levels
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.progress import (
    WEIGHT,
    Attempt,
    Progress,
    can_climb,
    climbing,
    progress,
)
from semo_verify.proofs.runs.lemmas.times import at_a_rate
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import APPROACH, SPREAD, Chance, P, Time, assumed_chance


def only(formula: Term, *variables: Term) -> None:
    if not formula.variables <= {N, *variables}:
        raise NoProof(f"a formula may use only {', '.join(x.value[0] for x in (N, *variables))}")


def least_flip(reading: Reading, flip: Term | None) -> tuple[Term, list[Theorem]]:
    """A lower bound on the chance that one given bit flips alone, and why it is one."""
    if flip is None:
        return reading.chance(1), [reading.mutation(1)]
    only(flip)
    return flip, [reading.mutation(1), reading.need(domain(flip) & (flip <= reading.chance(1)))]


def approach(reading: Reading, bound: Term, flip: Term | None = None) -> Time:
    """The potential is the number of values of f1 + f2 that the best member has yet to leave."""
    only(bound)
    subject, line = reading.subject, reading.subject.line
    runs, reached = Runs(subject.process, subject.conditions), line.strings.front_is_reached
    is_time = reading.need(bound >= 0)
    if line.counts_ones:
        show = reading.using(is_time, _always_reached(line))
        return Time(subject, probability.drift_from_above(runs, TRUE, reached, ZERO, bound, show))

    runs, share, is_picked = _leading_parent(reading)
    least, known = least_flip(reading, flip)
    known += [is_time, reading.need(bound * (share * 2 * least) >= N - 1, N >= 2), is_picked]
    lemma, weight = _weight_of_a_level(share)
    values = {_BOUND: bound, _FLIP: least}
    found = climbing(line)
    potential, total = (substitute(x, {WEIGHT: substitute(weight, values)}) for x in found[:2])
    known += [at(x, WEIGHT, substitute(weight, values)) for x in (found.is_bounded, found.falls)]
    known += [instance(lemma, values), *at_a_rate(line.breeding, potential, total, share)]
    show = reading.using(*known)
    return Time(
        subject,
        probability.drift_from_above(runs, TRUE, reached, 1 / share * potential, bound, show),
    )


_BOUND, _FLIP = fresh("bound", "real"), fresh("flip", "real")


@cache
def _weight_of_a_level(share: Term) -> tuple[Theorem, Term]:
    """The bound, shared out among the n - 1 levels."""
    weight = choose(N >= 2, _BOUND * share / (N - 1), 0)
    given = (
        N >= 1,
        _BOUND >= 0,
        string_chance(1) >= _FLIP,
        implies(N >= 2, _BOUND * (share * 2 * _FLIP) >= N - 1),
    )
    goal = (weight >= 0) & (share > 0) & (WEIGHT * (N - 1) / share <= _BOUND)
    goal &= implies(N >= 2, multiply([weight, 2, string_chance(1)]) >= 1)
    return by_arithmetic(given, substitute(goal, {WEIGHT: weight}), branches(weight)), weight


@cache
def _always_reached(line: Line) -> Theorem:
    known = line.reached, line.listed, line.values, line.has_a_member
    return follows(line.given, line.strings.front_is_reached, *known)


def _leading_parent(reading: Reading) -> tuple[Runs, Term, Theorem]:
    """Off the front, a lower bound on the chance that the parent has the greatest f1 + f2."""
    subject, line = reading.subject, reading.subject.line
    runs = Runs(subject.process, subject.conditions)
    if subject.setting.parts.mating.leaders_only:
        return runs, ONE, _all_lead(line)
    if reading.locality:
        runs, _ = invariants.front_only(reading)
        return runs, ONE, _all_lead(line, alone_until_the_front(line))
    if not parents.is_uniform(reading):
        raise NoProof("nothing says how often the member nearest the front is the parent")
    places = Subset(PLACE, ONE, SIZE, TRUE)
    leader, is_leader = greatest(places, line.height(candidate(PLACE)))
    given, aims = (*runs.given, ~line.strings.front_is_reached), can_climb(line)
    known = is_leader, has_element(places, ONE), line.archive.candidates(), line.reached
    is_climbing = follows(given, places.has(leader) & substitute(aims, {PLACE: leader}), *known)
    is_small = follows(given, SIZE <= N, line.size, line.reached, at(line.covered, J, ZERO))
    picked = at(parents.uniform_pick(reading), PLACE, leader)
    known = is_climbing, is_small, picked, one_parent(line.breeding, aims, leader)
    return runs, 1 / N, by_arithmetic(given, chance_of_parents(aims) >= 1 / N, *known)


@cache
def _all_lead(line: Line, *assumed: Term) -> Theorem:
    given = *line.given, *assumed, ~line.strings.front_is_reached
    known = line.archive.candidates(), line.reached
    chance = chance_of_parents(can_climb(line))
    same = termwise(
        given, [(1, chance), (-1, chance_of_parents(TRUE))], "==", facts=lambda i: known
    )
    return follows(given, chance >= 1, same, picks_add_up(line.breeding), line.not_empty)


_spreading: dict[tuple[object, ...], Progress] = {}


def spreading(reading: Reading, weight: Term, jump: Term | None, flip: Term | None) -> Progress:
    """The potential is the weight of the missing points, with `jump` more for f1 = 2 and n - 2."""
    subject = reading.subject
    key = subject.line, subject.from_n, weight, jump, flip
    if key not in _spreading:
        _spreading[key] = _spread_by(reading, weight, jump, flip)
    return _spreading[key]


def _spread_by(reading: Reading, weight: Term, jump: Term | None, flip: Term | None) -> Progress:
    line = reading.subject.line
    given, f1 = (*line.given, *reading.subject.sizes), line.f1_at(PLACE)
    least, is_least = least_flip(reading, flip)
    points, attempts, signs = Levels(((J, ZERO, N),), line.is_point(STRING, J), weight), [], []
    for step, span in (1, (J >= 1, J <= N)), (-1, (J >= 0, J <= N - 1)):
        made = multiply([weight, line.ways(J - step, step), least])
        pays = reading.need(domain(weight) & (weight >= 0) & (made >= 1), *span)
        facts = [at(pays, J, f1 + step), *is_least]
        attempts.append(
            Attempt(line.lacks(PLACE, step), line.move(step), points, (f1 + step,), least, facts)
        )
        signs.append(pays)
    weighted = [(points, follows((*given, between(0, J, N)), weight >= 0, *signs))]
    for end, step in ((ZERO, 2), (N, -2)) if jump is not None else ():
        assert jump is not None
        far, exact = Levels((), line.is_point(STRING, end + step), jump), reading.chance(2, N >= 2)
        made = multiply([jump, line.ways(J, step), exact])
        facts = [reading.need(substitute(made, {J: end}) >= 1, N >= 2), reading.mutation(2, N >= 2)]
        facts.append(congruent(made, {J: f1}, {J: end}))
        attempts.append(Attempt(line.can_jump(PLACE, step), line.move(step), far, (), exact, facts))
        weighted.append((far, reading.need(jump >= 0)))
    return progress(line, given, weighted, line.aims(PLACE, jumps=jump is not None), attempts)


def spread(
    reading: Reading,
    chance: Chance,
    weight: Term,
    total: Term,
    jump: Term = ZERO,
    flip: Term | None = None,
) -> Time:
    subject, line = reading.subject, reading.subject.line
    if chance.where is not TRUE:
        raise NoProof("p_good must be bounded in every population that a run can reach")
    if chance.subject != subject:
        raise NoProof("a premise is about another setting")
    only(weight, J)
    only(jump + total)
    only(chance.bound, MU, *([P] * chance.is_assumed))
    supposed = assumed_chance(subject) if chance.is_assumed else ()
    found = spreading(reading, weight, jump if chance.jumps else None, flip)
    known = [
        found.is_bounded,
        found.falls,
        chance.theorem,
        line.size,
        line.not_empty,
        stays_reached(line),
    ]
    known += [
        reading.need(jump >= 0),
        reading.need(bind("sum", J, weight, 0, N) + 2 * jump <= total),
    ]
    least = substitute(chance.bound, {MU: N})
    falls = reading.need((least > 0) & (least <= chance.bound), MU >= 1, MU <= N, *supposed[:2])
    known += [
        at(falls, MU, SIZE),
        at(falls, MU, N),
        *at_a_rate(line.breeding, found.potential, total, least),
    ]

    always = [invariant.theorem for invariant in chance.invariants]
    if line.parents_are_on_front in chance.theorem.premises:
        runs, on_front = invariants.front_only(reading)
        always, known = [*always, *runs.known], [*known, on_front]
    runs, strings = Runs(subject.process, (*subject.conditions, *supposed), always), line.strings
    within, goal, potential = (
        strings.front_is_reached,
        strings.front_is_covered,
        1 / least * found.potential,
    )
    return Time(
        subject,
        probability.drift_from_above(
            runs, within, goal, potential, total / least, reading.using(*known)
        ),
    )


def in_sequence(reading: Reading, first: Time, second: Time) -> Time:
    """Expectations add, since the second bound holds wherever the first phase ends."""
    if [(t.phase, t.is_upper) for t in (first, second)] != [(APPROACH, True), (SPREAD, True)]:
        raise NoProof("the phases are the approach and then the spread")
    assert isinstance(first.theorem, TimeAtMost)
    assert isinstance(second.theorem, TimeAtMost)
    runs, show = _runs_of(reading, first, second), reading.using()
    return Time(reading.subject, probability.phases(runs, first.theorem, second.theorem, show))


def relaxed(reading: Reading, time: Time, bound: Term, from_n: int) -> Time:
    """A weaker bound, perhaps from a later n on."""
    only(bound, *([P] * time.is_assumed))
    runs = _runs_of(reading, time, from_n=from_n)
    return Time(reading.subject, probability.relaxed(runs, time.theorem, bound, reading.using()))


def _runs_of(reading: Reading, *times: Time, from_n: int = 1) -> Runs:
    subject = reading.subject
    if any(time.subject != subject for time in times):
        raise NoProof("a premise is about another setting")
    start = max(from_n, *(time.from_n for time in times))
    supposed = assumed_chance(subject) if any(time.is_assumed for time in times) else ()
    return Runs(subject.process, (start <= N, *supposed))
