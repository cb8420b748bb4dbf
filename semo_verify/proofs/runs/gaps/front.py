"""The points of the front that are present, from the lowest f1 to the highest."""

from functools import cache

from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    SIZE,
    N,
    afterwards,
    candidate,
    is_place,
    offspring,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    choose,
    equal,
    every,
    iff,
    implies,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import at, follows, for_every
from semo_verify.proofs.runs.gaps.landings import IS_LARGE
from semo_verify.proofs.runs.lemmas.coverage import archive_loses_nothing
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.good_parents import good_parents
from semo_verify.proofs.runs.lemmas.intervals import (
    arrives_alone,
    breeding_on_the_front,
    ends_of,
    next_time,
    no_other_enters,
    stays_reached,
)
from semo_verify.proofs.runs.lemmas.line import J, Line


def always(line: Line) -> Given:
    return *line.given, IS_LARGE


def once_reached(line: Line) -> Given:
    return *always(line), line.strings.front_is_reached


def has_extremes(line: Line) -> Term:
    """0^n and 1^n are both present."""
    return line.is_present(ZERO) & line.is_present(N)


def centre_is_full(line: Line) -> Term:
    """No point with f1 from n/4 to 3n/4 is missing."""
    return every(lambda j: implies(between(N, 4 * j, 3 * N), line.is_present(j)))


def mostly_good(line: Line) -> Term:
    """p_good >= 1/2."""
    return 2 * good_parents(line, False).chance >= 1


@cache
def candidate_is_between(line: Line) -> Theorem:
    """The one at PLACE is on the front, between the ends."""
    (low, high), f1 = ends_of(line), line.f1_at(PLACE)
    goal = line.is_on_front(candidate(PLACE)) & line.is_present(f1)
    goal &= (low >= 0) & between(low, f1, high) & (high <= N)
    goal &= implies(equal(PLACE, 1), equal(f1, low)) & implies(equal(PLACE, SIZE), equal(f1, high))
    known = breeding_on_the_front(line), line.listed, line.staircase, line.values
    is_member = specialise(line.listed.conclusion.args[1], PLACE)
    return follows((*once_reached(line), is_place(PLACE)), goal, *known, is_member)


@cache
def ends_are_present(line: Line) -> Theorem:
    low, high = ends_of(line)
    goal = line.is_present(low) & line.is_present(high) & (low >= 0) & (low <= high) & (high <= N)
    known = [at(candidate_is_between(line), PLACE, end) for end in (ONE, SIZE)]
    return follows(once_reached(line), goal, *known, line.not_empty)


@cache
def present_is_between(line: Line) -> Theorem:
    """If the point J is present, the front is reached, and J lies between the ends."""
    low, high = ends_of(line)
    goal = line.strings.front_is_reached & between(low, J, high)
    known = line.reached, line.listed, line.staircase
    return follows((*always(line), line.is_present(J)), goal, *known)


@cache
def extremes_are_ends(line: Line) -> Theorem:
    low, high = ends_of(line)
    are_ends = line.strings.front_is_reached & equal(low, 0) & equal(high, N)
    known = [at(present_is_between(line), J, j) for j in (ZERO, N)]
    return follows(always(line), iff(has_extremes(line), are_ends), *known, ends_are_present(line))


@cache
def covered_has_all(line: Line) -> Theorem:
    given = *always(line), line.strings.front_is_covered
    each = follows((*given, between(N, 4 * J, 3 * N)), line.is_present(J), line.covered)
    extremes = [at(line.covered, J, j) for j in (ZERO, N)]
    return follows(given, has_extremes(line) & centre_is_full(line), for_every(each, J), *extremes)


@cache
def only_the_offspring_is_new(line: Line) -> Theorem:
    """The point J is present afterwards just if it was before, or if it is the offspring's."""
    is_there = line.is_present(J) | line.is_point(offspring(1), J)
    known = archive_loses_nothing(line.archive), no_other_enters(line), line.values
    return follows((*line.given, IS_OUTCOME), iff(afterwards(line.is_present(J)), is_there), *known)


@cache
def ends_follow_the_offspring(line: Line) -> Theorem:
    (low, high), j = ends_of(line), line.f1(offspring(1))
    given, counts = (*once_reached(line), IS_OUTCOME), line.is_on_front(offspring(1))
    goal = afterwards(line.strings.front_is_reached) & implies(counts, between(0, j, N))
    goal &= equal(afterwards(low), choose(counts & (j < low), j, low))
    goal &= equal(afterwards(high), choose(counts & (j > high), j, high))
    is_between = present_is_between(line)
    facts = only_the_offspring_is_new(line), is_between, next_time(is_between)
    known = [
        at(x, J, point) for x in facts for point in (low, high, j, *map(afterwards, (low, high)))
    ]
    known += [ends_are_present(line), next_time(ends_are_present(line)), stays_reached(line)]
    return follows(given, goal, *known, line.values)


@cache
def starts_as_a_point(line: Line) -> Theorem:
    given = *line.given, line.archive.is_start
    return follows(given, equal(*ends_of(line)), line.archive.candidates())


@cache
def arrives_as_a_point(line: Line) -> Theorem:
    reached = line.strings.front_is_reached
    given = *line.given, IS_OUTCOME, ~reached, afterwards(reached)
    known = arrives_alone(line), next_time(breeding_on_the_front(line))
    return follows(given, afterwards(equal(*ends_of(line))), *known)
