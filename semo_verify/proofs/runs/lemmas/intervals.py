"""What stays true of the candidates on the front, and how an interval of it grows."""

from contextlib import suppress
from functools import cache, lru_cache

from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import induction
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    NEXT,
    NOW,
    SIZE,
    afterwards,
    candidate,
    has,
    is_place,
    offspring,
    parent,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    all_of,
    between,
    choose,
    equal,
    every,
    implies,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.prover.logic import (
    at,
    combined,
    congruent,
    each_part,
    follows,
    for_every,
    using,
    witness,
)
from semo_verify.proofs.runs.lemmas.coverage import archive_loses_nothing
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.line import Line
from semo_verify.proofs.runs.lemmas.moves import IS_LOCAL
from semo_verify.proofs.runs.lemmas.named_members import NO_GAPS, SUBJECT, at_every_place, values_of


def next_time(theorem: Theorem) -> Theorem:
    """The same of the next population."""
    return at(theorem, NOW, NEXT)


def alone_until_the_front(line: Line) -> Term:
    """There is one member, or else all are on the front."""
    return line.archive.is_start | every(lambda s: implies(has(s), line.is_on_front(s)))


def local_birth(line: Line) -> list[Theorem]:
    """What local mutation makes of the parent, which is a member."""
    return [at(line.local_step, PLACE, parent(1)), line.breeding.birth(ONE), line.listed]


@cache
def stays_alone(line: Line) -> Theorem:
    """Local mutation keeps that so, as a string off the front is comparable with its neighbours."""
    formula = alone_until_the_front(line)
    given = *line.given, IS_LOCAL, IS_OUTCOME, formula
    known = *local_birth(line), line.archive.survival(), line.values
    return follows(given, afterwards(formula), *known)


def only_the_front_breeds(line: Line) -> Term:
    return implies(line.strings.front_is_reached, line.parents_are_on_front)


@cache
def breeding_on_the_front(line: Line, *assumed: Term) -> Theorem:
    """That is so of every population if all strings are optimal, or if only the leaders breed."""
    known = line.reached, line.values, line.archive.candidates()
    return follows((*line.given, *assumed), only_the_front_breeds(line), *known)


def on_the_front(line: Line, formula: Term) -> Term:
    """Once the front is reached, just its members are candidates, and each meets the formula."""
    every_one = line.parents_are_on_front & at_every_place(line, formula)
    return implies(line.strings.front_is_reached, every_one)


@cache
def starts_alone(line: Line) -> Theorem:
    return follows((*line.given, line.archive.is_start), equal(SIZE, 1), line.archive.candidates())


@lru_cache(maxsize=64)
def holds_at_the_start(line: Line, given: Given, formula: Term) -> Theorem:
    given = *given, line.archive.is_start
    single = starts_alone(line)
    return _by_any_means(
        given, on_the_front(line, formula), single, line.reached, line.listed, line.values
    )


@cache
def later_place(line: Line) -> tuple[Term, Theorem]:
    """Where the next population has the point of the candidate at PLACE on the front."""
    place, is_there = witness(lambda i: afterwards(is_place(i)) & _same_point(line, PLACE, i))
    given = *line.given, IS_OUTCOME, is_place(PLACE), line.is_on_front(candidate(PLACE))
    is_member = follows(given, has(candidate(PLACE)), line.listed)
    known = is_member, archive_loses_nothing(line.archive), next_time(line.listed), line.values
    return place, follows(given, is_there.conclusion, is_there, *known)


@cache
def earlier_place(line: Line) -> tuple[Term, Term, Theorem]:
    """Where the point at the next population's PLACE was, and whether the offspring has brought it
    instead. The places just outside the population stay outside.
    """
    place, is_there = witness(lambda i: is_place(i) & _same_point(line, i, PLACE))
    member = afterwards(candidate(PLACE))
    given = *line.given, IS_OUTCOME, afterwards(is_place(PLACE)), line.is_on_front(member)
    is_new = afterwards(is_place(PLACE)) & ~is_there.conclusion
    is_member = follows(given, afterwards(has(candidate(PLACE))), next_time(line.listed))
    known = is_there, is_member, no_other_enters(line), line.listed
    before = choose(PLACE < 1, 0, choose(afterwards(SIZE) < PLACE, SIZE + 1, place))
    return before, is_new, follows(given, implies(is_new, equal(member, offspring(1))), *known)


@cache
def stay_neighbours(line: Line, distance: int) -> Theorem:
    """Two old points at the next PLACE and `distance` after it were neighbours, if nothing but the
    offspring lies between them.
    """
    (before, is_new, _), (_, stays) = earlier_place(line), later_place(line)
    new = [substitute(is_new, {PLACE: PLACE + k}) for k in range(distance + 1)]
    given = *_on_the_front_twice(line), PLACE >= 0, PLACE + distance <= afterwards(SIZE) + 1
    given += ~new[0], *new[1:-1], ~new[-1]
    known = [
        line.staircase,
        next_time(line.staircase),
        line.not_empty,
        at(stays, PLACE, before + 1),
    ]
    known += [at(_is_old(line), PLACE, PLACE + k) for k in range(1, distance)]
    return follows(given, equal(substitute(before, {PLACE: PLACE + distance}), before + 1), *known)


@cache
def _is_old(line: Line) -> Theorem:
    """A point that the present population has somewhere is not new."""
    _, is_new, _ = earlier_place(line)
    _, is_there = witness(lambda i: is_place(i) & _same_point(line, i, PLACE))
    return follows((is_new,), ~is_there.premises[0], is_there)


def _on_the_front_twice(line: Line) -> Given:
    return *line.given, IS_OUTCOME, line.parents_are_on_front, afterwards(line.parents_are_on_front)


def _same_point(line: Line, now: Term, later: Term) -> Term:
    points = (
        line.strings.fitness(candidate(now)),
        line.strings.fitness(afterwards(candidate(later))),
    )
    return all_of(map(equal, *points))


@lru_cache(maxsize=64)
def is_kept(line: Line, given: Given, formula: Term, on_front: Theorem, is_local: bool) -> Theorem:
    """A member of the next population has the old neighbours, or the offspring for one."""
    now, reached = on_the_front(line, formula), line.strings.front_is_reached
    given = *given, IS_OUTCOME, now, *[IS_LOCAL] * is_local
    later = *given, afterwards(reached), afterwards(is_place(PLACE))
    goal = afterwards(substitute(formula, values_of(line, SUBJECT, PLACE)))
    first = _by_any_means(
        (*later, ~reached), goal, arrives_alone(line), next_time(on_front), line.values
    )

    # Only some instances are given, since z3 would walk from neighbour to neighbour for ever.
    before = earlier_place(line)[0]
    old = [substitute(before, {PLACE: PLACE + step}) for step in (-1, 0, 1)]
    instances = [specialise(at_every_place(line, formula), place) for place in old]
    premises = *_on_the_front_twice(line), *[IS_LOCAL] * is_local, afterwards(is_place(PLACE))
    premises += tuple(x.conclusion for x in instances)
    further = _by_any_means(premises, goal, *_surroundings(line, is_local))
    each = combined(later, goal, first, further, *instances, next_time(on_front))
    return follows(given, afterwards(now), for_every(each, PLACE), next_time(on_front))


@cache
def _surroundings(line: Line, is_local: bool) -> list[Theorem]:
    """All that links the points around the next population's PLACE to the present population."""
    _, _, is_offspring = earlier_place(line)
    known = [line.values, line.staircase, next_time(line.staircase)]
    known += [at(is_offspring, PLACE, PLACE + step) for step in range(-2, 3)]
    known += [at(stay_neighbours(line, 1), PLACE, PLACE + step) for step in (-1, 0)]
    known += [at(stay_neighbours(line, 2), PLACE, PLACE + step) for step in (-2, -1, 0)]
    return [*known, at(_is_old(line), PLACE, PLACE), *[local_offspring(line)] * is_local]


@cache
def local_offspring(line: Line) -> Theorem:
    """If both are on the front, the offspring is at most one step from its parent."""
    x, y = candidate(parent(1)), offspring(1)
    is_near = implies(
        line.is_on_front(x) & line.is_on_front(y), between(-1, line.f1(y) - line.f1(x), 1)
    )
    return follows(
        (*line.given, IS_LOCAL, IS_OUTCOME), is_place(parent(1)) & is_near, *local_birth(line)
    )


@cache
def arrives_alone(line: Line) -> Theorem:
    """The first population with candidates on the front has just one."""
    given = (
        *line.given,
        IS_OUTCOME,
        ~line.strings.front_is_reached,
        afterwards(line.parents_are_on_front),
    )
    known = line.reached, next_time(line.listed), next_time(line.staircase), no_other_enters(line)
    ends = [specialise(given[-1], afterwards(place)) for place in (ONE, SIZE)]
    return follows(given, afterwards(equal(SIZE, 1)), *known, *ends)


@cache
def stays_reached(line: Line) -> Theorem:
    reached = line.strings.front_is_reached
    known = archive_loses_nothing(line.archive), line.reached, next_time(line.reached), line.values
    return follows((*line.given, IS_OUTCOME, reached), afterwards(reached), *known)


def _by_any_means(given: Given, goal: Term, *known: Theorem) -> Theorem:
    with suppress(NoProof):
        return each_part(given, goal, *known)
    return follows(given, goal, *known, linear=False, tries=2)


@cache
def no_other_enters(line: Line) -> Theorem:
    goal = every(lambda s: implies(afterwards(has(s)), has(s) | equal(s, offspring(1))))
    return follows((*line.given, IS_OUTCOME), goal, line.archive.survival())


def ends_of(line: Line) -> tuple[Term, Term]:
    """The least and the greatest f1 of a candidate."""
    return line.f1_at(1), line.f1_at(SIZE)


def extends(line: Line, side: int) -> Term:
    """The end on the left (-1) or the right (1) has the next point for its offspring."""
    move = line.move(side).at({PLACE: SIZE if side > 0 else ONE})
    return move.is_possible & move.event


@cache
def ends_move_by_one(line: Line) -> Theorem:
    """Under local mutation on the front, an end moves just if it makes the next point."""
    on_front = line.parents_are_on_front
    given = *line.given, IS_LOCAL, IS_OUTCOME, on_front, afterwards(on_front)
    known = [line.staircase, next_time(line.staircase), next_time(line.listed), line.values]
    known += [*local_birth(line), archive_loses_nothing(line.archive), no_other_enters(line)]
    goals = []
    for side, place in (-1, ONE), (1, SIZE):
        end = line.f1_at(place)
        facts = at(line.move(side).effect, PLACE, place), _same_move(line, side, place)
        goals.append(
            follows(
                given,
                equal(afterwards(end), end + choose(extends(line, side), side, 0)),
                *known,
                *facts,
            )
        )
    return follows(given, all_of(x.conclusion for x in goals), *goals)


def _same_move(line: Line, side: int, place: Term) -> Theorem:
    return congruent(line.move(side).event, {PLACE: parent(1)}, {PLACE: place})


@cache
def interval_is_full(line: Line) -> Theorem:
    """Without gaps, there is a candidate for each f1 between the ends."""
    given, (low, high) = (*line.given, at_every_place(line, NO_GAPS)), ends_of(line)
    claim = implies(PLACE <= SIZE, line.f1_at(PLACE) - low <= PLACE - 1)
    each = induction(given, claim, PLACE, ONE, using(specialise(given[-1], PLACE)))
    return follows(given, high - low + 1 <= SIZE, at(each, PLACE, SIZE), line.listed)
