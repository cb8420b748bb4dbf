"""Where on the front the offspring of the candidate at PLACE lands, and with what chance.

p_d is the chance of one given string at the distance d (Definition 8.3).
"""

from functools import cache

from semo_verify.proofs.kernel.rules import induction, instance
from semo_verify.proofs.kernel.runs.breeding import Breeding, string_chance
from semo_verify.proofs.kernel.runs.language import (
    N,
    candidate,
    is_place,
    mean,
    offspring,
    parent,
    pick,
    probability,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    between,
    choose,
    equal,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, by_arithmetic, congruent, follows, using
from semo_verify.proofs.runs import premises
from semo_verify.proofs.runs.lemmas import ends
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    by_cases,
    mean_at_least,
    mean_at_most,
    mean_within,
    pick_is_a_chance,
)
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.moves import BIRTH

LEAST_N = 16
IS_LARGE = N >= LEAST_N
DISTANCE, FURTHER = variable("d", "integer"), variable("further", "integer")
NOWHERE = -ONE
"""No offspring lands there, so it stands in for a point that does not count."""


def _formula(breeding: Breeding, distance: Term, given: Given) -> tuple[Term, Theorem]:
    """The mutation's formula for p_d, and that it is p_d."""
    defined = breeding.definition_of_mutation(distance)
    shown = [premises.show(given, x) for x in defined.premises if x is not breeding.holds]
    is_formula = follows((breeding.holds, *given), defined.conclusion, defined, *shown)
    return defined.conclusion.args[1], is_formula


@cache
def decay(breeding: Breeding) -> Theorem:
    """p_d = (n - 1) p_(d+1) > 0."""
    given = IS_LARGE, DISTANCE >= 0, DISTANCE <= N - 1
    (near, is_near), (far, is_far) = (_formula(breeding, DISTANCE + k, given) for k in (0, 1))
    known = premises.show(given, equal(near, (N - 1) * far)), premises.show(given, far > 0)
    nearer, further = string_chance(DISTANCE), string_chance(DISTANCE + 1)
    goal = equal(nearer, (N - 1) * further) & (further > 0) & (nearer > further)
    return by_arithmetic((breeding.holds, *given), goal, is_near, is_far, *known)


@cache
def rarity(breeding: Breeding) -> Theorem:
    """0 < p_d <= n^-d."""
    given = IS_LARGE, DISTANCE >= 0, DISTANCE <= N
    formula, is_formula = _formula(breeding, DISTANCE, given)
    known = premises.show(given, formula > 0), premises.show(given, formula <= N**-DISTANCE)
    goal = (string_chance(DISTANCE) > 0) & (string_chance(DISTANCE) <= N**-DISTANCE)
    return follows((breeding.holds, *given), goal, is_formula, *known)


@cache
def _further_is_rarer(breeding: Breeding) -> Theorem:
    given = breeding.holds, IS_LARGE, DISTANCE >= 0
    claim = (FURTHER > N) | (string_chance(FURTHER) <= string_chance(DISTANCE))
    return induction(given, claim, FURTHER, DISTANCE, using(at(decay(breeding), DISTANCE, FURTHER)))


def from_the_front(line: Line) -> Given:
    return *line.given, IS_LARGE, is_place(PLACE), line.is_on_front(candidate(PLACE))


def lands(line: Line, j: Term) -> Term:
    return equal(parent(1), PLACE) & line.is_point(offspring(1), j)


def distance_to(line: Line, j: Term) -> Term:
    steps = j - line.f1_at(PLACE)
    return choose(steps >= 0, steps, -steps)


def share(distance: Term | int) -> Term:
    """The chance that the candidate is the parent, times p_d."""
    return pick(PLACE) * string_chance(distance)


def _same_chance(line: Line, given: Given, event: Term, other: Term, *facts: Theorem) -> Theorem:
    flag, gains = choose(event, 1, 0), [(ONE, other)]
    bounds = [f(line.breeding, given, flag, gains, *facts) for f in (mean_at_least, mean_at_most)]
    return follows(given, equal(probability(event), probability(other)), *bounds)


@cache
def landing(line: Line) -> Theorem:
    """At the DISTANCE from the candidate, the point J has the chance `share`."""
    given = *from_the_front(line), between(0, J, N), equal(DISTANCE, distance_to(line, J))
    known = []
    for side in 1, -1:
        move = line.slide(side)
        only = ends.only_by_sliding(line.strings, side)
        only = instance(only, {ends.STEPS: move.distance, BIRTH: ONE})
        facts = move.effect, only, line.values, line.strings.definition_of_fitness()
        sliding = *from_the_front(line), move.is_possible
        known += [_same_chance(line, sliding, lands(line, J), move.event, *facts), move.chance]
        known.append(congruent(share(DISTANCE), {DISTANCE: DISTANCE}, {DISTANCE: move.distance}))
    return follows(given, equal(probability(lands(line, J)), share(DISTANCE)), *known)


def landing_at(line: Line, j: Term, distance: Term) -> Theorem:
    return instance(landing(line), {J: j, DISTANCE: distance})


@cache
def no_landing(line: Line) -> Theorem:
    """The point J has no chance if it is NOWHERE."""
    given, flag = (*line.given, equal(J, NOWHERE)), choose(lands(line, J), 1, 0)
    bounds = [f(line.breeding, given, flag, [], line.values) for f in (mean_at_least, mean_at_most)]
    return follows(given, equal(mean(flag), 0), *bounds)


@cache
def distant_landing(line: Line) -> Theorem:
    """At the DISTANCE or beyond, the point J has at most the chance `share`."""
    given = *from_the_front(line), between(0, J, N), between(0, DISTANCE, distance_to(line, J))
    is_rarer = string_chance(FURTHER) <= string_chance(DISTANCE)
    scaled = by_arithmetic((pick(PLACE) >= 0, is_rarer), share(FURTHER) <= share(DISTANCE))
    known = [
        at(x, FURTHER, distance_to(line, J)) for x in (scaled, _further_is_rarer(line.breeding))
    ]
    known += [landing_at(line, J, distance_to(line, J)), pick_is_a_chance(line.breeding)]
    return follows(given, probability(lands(line, J)) <= share(DISTANCE), *known, line.values)


@cache
def one_step_further(line: Line) -> Theorem:
    """The point J is n - 1 times as likely as the point FURTHER, if that is one step further."""
    near, far = (probability(lands(line, j)) for j in (J, FURTHER))
    goal, distance = equal(near, (N - 1) * far), distance_to(line, J)
    are_points = between(0, J, N) & between(0, FURTHER, N)
    are_points &= equal(distance_to(line, FURTHER), distance + 1)
    are_nowhere = equal(J, NOWHERE) & equal(FURTHER, NOWHERE)
    shares = equal(near, share(DISTANCE)), equal(far, share(DISTANCE + 1))
    by_decay = by_arithmetic((*shares, *decay(line.breeding).premises), goal, decay(line.breeding))
    known = [at(by_decay, DISTANCE, distance), line.values]
    known += [landing_at(line, J, distance), landing_at(line, FURTHER, distance + 1)]
    known += [by_arithmetic((equal(near, 0), equal(far, 0)), goal)]
    known += [no_landing(line), at(no_landing(line), J, FURTHER)]
    return follows((*from_the_front(line), are_points | are_nowhere), goal, *known)


def jumps(line: Line) -> Term:
    """The offspring lands two or more steps from the candidate."""
    j = line.f1(offspring(1))
    return lands(line, j) & (distance_to(line, j) >= 2)


@cache
def jumps_are_rare(line: Line) -> Theorem:
    """2 p_2 + (n + 1) p_3 is at most 4 p_1 / n."""
    given, chance = from_the_front(line), probability(jumps(line))
    signs = [
        pick_is_a_chance(line.breeding),
        *(at(decay(line.breeding), DISTANCE, d) for d in (1, 2)),
    ]
    are_positive = by_arithmetic(given, (share(2) >= 0) & (share(3) >= 0), *signs)
    summed = _jumps_by_their_points(line, are_positive)
    return by_arithmetic(given, N * chance <= 4 * share(1), summed, *signs)


def _jumps_by_their_points(line: Line, are_positive: Theorem) -> Theorem:
    given, flag, key = from_the_front(line), choose(jumps(line), 1, 0), line.f1(offspring(1))
    cases, f1 = by_cases(line.breeding, flag, key, ZERO, N), line.f1_at(PLACE)
    there, is_far = choose(equal(key, J), flag, 0), distance_to(line, J) >= 2
    each = [
        mean_at_most(line.breeding, (*given, is_far), there, [(ONE, lands(line, J))]),
        mean_at_most(line.breeding, (*given, ~is_far), there, []),
        *(at(distant_landing(line), DISTANCE, d) for d in (2, 3)),
        by_arithmetic((), equal(share(3) * J - share(3) * (J - 1), share(3))),
        are_positive,
    ]

    def running(j: Term) -> Term:
        return share(3) * j + choose(f1 - 2 <= j, share(2), 0) + choose(f1 + 2 <= j, share(2), 0)

    sums = [(1, cases.conclusion.args[0])]
    summed = termwise(
        given, sums, "<=", running=running, facts=lambda j: [at(x, J, j) for x in each]
    )
    in_range = mean_within(
        line.breeding, given, flag, [choose(between(0, key, N), flag, 0)], line.values
    )
    goal = mean(flag) <= 2 * share(2) + N * share(3) + share(3)
    return follows(given, goal, cases, summed, in_range, are_positive)
