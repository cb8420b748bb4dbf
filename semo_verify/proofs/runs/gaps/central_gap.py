"""A potential for Lemma 8.5: the prospect that a gap from n/4 to 3n/4 arises, and stays.

Without such a gap, it is the number of central points outside the ends. Making the next of them
loses 1, and is paid for by the leap over it, which is n - 1 times as rare and leaves a gap.

With gaps, it is the worth of the best. An end that is near that gap may fill it, which is paid for
by its step outwards. What is not paid for is that a distant end fills it.
"""

from fractions import Fraction
from functools import cache

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import (
    SIZE,
    N,
    afterwards,
    is_place,
    mean,
    pick,
    probability,
)
from semo_verify.proofs.kernel.runs.probability import drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    all_of,
    any_of,
    between,
    ceiling,
    choose,
    conjuncts,
    equal,
    every,
    exists,
    fresh,
    implies,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, greatest, has_element
from semo_verify.proofs.runs.gaps import front, landings
from semo_verify.proofs.runs.gaps.earnings import earned, earns, rise
from semo_verify.proofs.runs.gaps.instances import from_instances
from semo_verify.proofs.runs.gaps.landings import (
    DISTANCE,
    FURTHER,
    LEAST_N,
    NOWHERE,
    distance_to,
    lands,
    share,
)
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    chance_of_parents,
    mean_at_most,
    over_parents,
    parent_can_be_picked,
    pick_is_a_chance,
    picks_add_up,
)
from semo_verify.proofs.runs.lemmas.intervals import ends_of, next_time
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.times import scaled_drift

FIRST = ceiling(N / 4)
LAST = N - FIRST
"""The least and the greatest f1 of a central point."""
AT_FIRST = LAST - FIRST
"""The prospect before the front is reached: all central points but one."""
SURE = 15 * N / 2
"""The worth of a gap that is far from both ends."""
SAFETY = {1: Fraction(9, 20), 2: Fraction(9, 10), 3: Fraction(49, 50)}
"""The factor by which an end at this distance lowers the worth."""
FAR = max(SAFETY) + 1
ONLY_ENDS_BREED = every(lambda i: implies(between(2, i, SIZE - 1), pick(i) <= 0))


def _lowered(worth: Term, distance: Term) -> Term:
    lowered = worth
    for near, factor in reversed(SAFETY.items()):
        lowered = choose(distance <= near, factor * worth, lowered)
    return lowered


def worth(line: Line, gap: Term) -> Term:
    low, high = ends_of(line)
    return _lowered(_lowered(SURE, gap - low), high - gap)


def central_gaps(line: Line) -> Subset:
    low, high = ends_of(line)
    return Subset(J, FIRST, LAST, (low < J) & (high > J) & ~line.is_present(J))


def has_gap(line: Line) -> Term:
    return exists(central_gaps(line).has)


def best_gap(line: Line) -> tuple[Term, Theorem]:
    return greatest(central_gaps(line), worth(line, J))


def next_central(line: Line, side: int) -> Term:
    """The first central point beyond the left (-1) or the right (1) end, if there is one."""
    low, high = ends_of(line)
    return choose(high < FIRST, FIRST, high + 1) if side > 0 else choose(low > LAST, LAST, low - 1)


def outside(line: Line) -> Term:
    """How many central points lie outside the ends."""
    below, above = next_central(line, -1) - FIRST + 1, LAST - next_central(line, 1) + 1
    return choose(below > 0, below, 0) + choose(above > 0, above, 0)


@cache
def prospect(line: Line) -> Term:
    on_the_front = choose(has_gap(line), worth(line, best_gap(line)[0]), outside(line))
    return choose(line.strings.front_is_reached, on_the_front, AT_FIRST)


@cache
def is_bounded(line: Line) -> Theorem:
    """Any gap is worth more than the points outside the ends."""
    now, reached = prospect(line), line.strings.front_is_reached
    goal = between(0, now, SURE) & implies(reached, now >= outside(line))
    return from_instances(front.always(line), goal, front.ends_are_present(line))


@cache
def of_a_point(line: Line) -> Theorem:
    given = *front.always(line), implies(line.strings.front_is_reached, equal(*ends_of(line)))
    return from_instances(given, prospect(line) >= AT_FIRST, best_gap(line)[1])


@cache
def is_lost_with_the_centre(line: Line) -> Theorem:
    (gap, is_gap), is_full = best_gap(line), front.centre_is_full(line)
    given = *front.always(line), front.has_extremes(line), is_full
    known = is_gap, specialise(is_full, gap), front.extremes_are_ends(line)
    return from_instances(given, prospect(line) <= 0, *known)


@cache
def _counts_every_gap(line: Line) -> Theorem:
    """In the next population, the prospect is at least the worth of a central gap J."""
    gaps, (_, is_best) = central_gaps(line), best_gap(line)
    known = is_best, specialise(conjuncts(is_best.conclusion)[-1], J), has_element(gaps, J)
    given = *front.once_reached(line), gaps.has(J)
    return next_time(from_instances(given, prospect(line) >= worth(line, J), *known))


def _placed(line: Line) -> Given:
    return *front.once_reached(line), is_place(PLACE)


def _income(line: Line) -> Term:
    return mean(earned(prospect(line)))


def _step(line: Line, *gaps: Term) -> list[Theorem]:
    """What a generation does to the ends, and to these points."""
    of_a_gap = _counts_every_gap(line), front.only_the_offspring_is_new(line)
    known = [front.ends_follow_the_offspring(line), next_time(is_bounded(line))]
    return [
        *known,
        front.candidate_is_between(line),
        *(at(x, J, j) for x in of_a_gap for j in gaps),
    ]


def _without_a_gap(line: Line) -> Theorem:
    given, gains, steps, chances = (*_placed(line), ~has_gap(line)), [], [], []
    for side in 1, -1:
        point = next_central(line, side)
        near, far = (choose(between(FIRST, point, LAST), j, NOWHERE) for j in (point, point + side))
        gains += [(-ONE, lands(line, near)), (N - 1, lands(line, far))]
        steps += [*_step(line, point), at(front.present_is_between(line), J, point)]
        chances.append(instance(landings.one_step_further(line), {J: near, FURTHER: far}))
    at_least = earns(line.breeding, given, prospect(line), gains, steps)
    return from_instances(
        given, _income(line) >= 0, at_least, *chances, front.candidate_is_between(line)
    )


def _near_the_gap(line: Line) -> Theorem:
    """An end at the distance d steps outwards (n - 1)^(d-1) times as often as it fills the gap."""
    (gap, is_gap), (low, high), now = best_gap(line), ends_of(line), prospect(line)
    distance, outwards = distance_to(line, gap), choose(equal(PLACE, 1), low - 1, high + 1)
    given = *_placed(line), has_gap(line), equal(PLACE, 1) | equal(PLACE, SIZE), distance < FAR
    gain = now
    for d in SAFETY:
        gain = choose(distance >= d, now / _odds(d), gain)
    fills, leaves = lands(line, gap), lands(line, outwards)
    gains = [(-now, fills), (gain, leaves)]
    at_least = earns(line.breeding, given, now, gains, [is_gap, *_step(line, gap)])

    values = now, gain, probability(fills), probability(leaves)
    known = [instance(_paid_for(), dict(zip(_NAMES, values, strict=True))), _shares_fall(line)]
    known += [landings.landing_at(line, gap, term(d)) for d in SAFETY]
    known += [landings.landing_at(line, outwards, ONE), front.candidate_is_between(line)]
    return from_instances(given, _income(line) >= 0, at_least, is_gap, is_bounded(line), *known)


def _odds(distance: int) -> int:
    """At most p_1 / p_d."""
    return int((LEAST_N - 1) ** (distance - 1))


def _shares_fall(line: Line) -> Theorem:
    known = [at(landings.decay(line.breeding), DISTANCE, d) for d in SAFETY]
    goal = all_of(_odds(d) * share(d) <= share(1) for d in SAFETY)
    return by_arithmetic(_placed(line), goal, *known, pick_is_a_chance(line.breeding))


_NAMES = [fresh(name, "real") for name in ("loss", "gain", "fills", "leaves")]


@cache
def _paid_for() -> Theorem:
    loss, gain, fills, leaves = _NAMES
    cases = (equal(gain, loss / _odds(d)) & (_odds(d) * fills <= leaves) for d in SAFETY)
    return by_arithmetic((loss >= 0, any_of(cases)), gain * leaves - loss * fills >= 0)


RISK = SURE * string_chance(DISTANCE)


def _far_from_the_gap(line: Line) -> Theorem:
    gap, is_gap = best_gap(line)
    given = *_placed(line), has_gap(line), between(0, DISTANCE, distance_to(line, gap))
    fills, steps = lands(line, gap), [is_gap, *_step(line, gap)]
    at_least = earns(line.breeding, given, prospect(line), [(-SURE, fills)], steps)
    is_rare = landings.IS_LARGE, probability(fills) <= share(DISTANCE)
    known = [by_arithmetic(is_rare, SURE * probability(fills) <= RISK * pick(PLACE)), is_gap]
    known += [at(landings.distant_landing(line), J, gap), front.candidate_is_between(line)]
    return from_instances(given, _income(line) >= -RISK * pick(PLACE), at_least, *known)


def _between_the_ends(line: Line) -> Theorem:
    given = *_placed(line), ONLY_ENDS_BREED, between(2, PLACE, SIZE - 1)
    known = parent_can_be_picked(line.breeding), specialise(ONLY_ENDS_BREED, PLACE)
    return earns(line.breeding, given, prospect(line), [], known)


@cache
def hardly_falls(line: Line) -> Theorem:
    """On the front, the drift is at most RISK. The DISTANCE is FAR, or FIRST from the extremes."""
    breeding, now, (low, high) = line.breeding, prospect(line), ends_of(line)
    is_kept_away = equal(DISTANCE, FAR) | (equal(DISTANCE, FIRST) & equal(low, 0) & equal(high, N))
    given = *front.once_reached(line), ONLY_ENDS_BREED, is_kept_away
    signs = landings.IS_LARGE, string_chance(DISTANCE) > 0, pick(PLACE) >= 0
    known = [by_arithmetic(signs, RISK * pick(PLACE) >= 0), landings.rarity(breeding)]
    known += [pick_is_a_chance(breeding), best_gap(line)[1], front.candidate_is_between(line)]
    known += [
        f(line) for f in (_without_a_gap, _near_the_gap, _far_from_the_gap, _between_the_ends)
    ]
    each = from_instances((*given, is_place(PLACE)), _income(line) >= -RISK * pick(PLACE), *known)
    everyone = chance_of_parents(TRUE)
    summed = over_parents(breeding, given, rise(now), [(-RISK, everyone)], each)
    in_all = by_arithmetic((equal(everyone, 1),), equal(RISK * everyone, RISK))
    known = [summed, in_all, picks_add_up(breeding), scaled_drift(breeding, now, -ONE)]
    return from_instances(given, drift(now) <= RISK, *known, line.not_empty)


@cache
def waits_for_the_front(line: Line) -> Theorem:
    given, now = (*front.always(line), ~line.strings.front_is_reached), prospect(line)
    known = front.arrives_as_a_point(line), next_time(of_a_point(line))
    return mean_at_most(line.breeding, given, now - afterwards(now), [], *known)
