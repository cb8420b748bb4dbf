"""A potential for the first half of Theorem 8.1: the prospect that no gap ever arises.

While the points are an interval, it is (1 + 8/n)^-k for k missing points, and otherwise 0. A jump
may lose it all, which is paid for by the steps of good parents.
"""

from functools import cache

from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    N,
    afterwards,
    is_place,
    mean,
    parent,
    pick,
    probability,
)
from semo_verify.proofs.kernel.runs.probability import drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    between,
    choose,
    equal,
    every,
    fresh,
    implies,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, congruent, follows, for_every
from semo_verify.proofs.runs import premises
from semo_verify.proofs.runs.gaps import front, landings
from semo_verify.proofs.runs.gaps.earnings import earned, earns, rise
from semo_verify.proofs.runs.gaps.instances import from_instances
from semo_verify.proofs.runs.gaps.landings import DISTANCE, IS_LARGE, NOWHERE, jumps, lands
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    chance_of_parents,
    mean_at_least,
    over_parents,
    picks_add_up,
)
from semo_verify.proofs.runs.lemmas.intervals import ends_of, next_time
from semo_verify.proofs.runs.lemmas.line import J, Line

_MISSING = variable("k", "integer")
_GROWTH = 8 / N


def value(missing: Term) -> Term:
    return (1 + _GROWTH) ** -missing


def missing(line: Line) -> Term:
    low, high = ends_of(line)
    return low + N - high


def is_interval(line: Line) -> Term:
    low, high = ends_of(line)
    return every(lambda j: implies(between(low, j, high), line.is_present(j)))


@cache
def prospect(line: Line) -> Term:
    on_the_front = choose(is_interval(line), value(missing(line)), 0)
    return choose(line.strings.front_is_reached, on_the_front, value(N))


@cache
def _values() -> Theorem:
    """They lie from 0 to 1, and grow by the share _GROWTH with each point."""
    given, now = (IS_LARGE, _MISSING >= 0), value(_MISSING)
    parts = now > 0, now <= 1, equal(value(_MISSING - 1), now + _GROWTH * now)
    shown = [premises.show(given, part) for part in parts]
    return by_arithmetic(given, parts[0] & parts[1] & parts[2] & (_GROWTH * now > 0), *shown)


def _same_value(first: Term, second: Term) -> Theorem:
    return congruent(value(_MISSING), {_MISSING: first}, {_MISSING: second})


@cache
def is_bounded(line: Line) -> Theorem:
    known = [at(_values(), _MISSING, k) for k in (missing(line), N)]
    goal = between(0, prospect(line), 1)
    return from_instances(front.always(line), goal, *known, front.ends_are_present(line))


@cache
def of_a_point(line: Line) -> Theorem:
    given = *front.always(line), implies(line.strings.front_is_reached, equal(*ends_of(line)))
    known = front.ends_are_present(line), _same_value(missing(line), N)
    return follows(given, prospect(line) >= value(N), *known)


@cache
def is_lost_with_a_gap(line: Line) -> Theorem:
    (j, is_missing), strings = line.missing, line.strings
    given = *front.always(line), front.has_extremes(line), ~strings.front_is_covered
    known = is_missing, front.extremes_are_ends(line), specialise(is_interval(line), j)
    return from_instances(given, prospect(line) <= 0, *known)


def _in_an_interval(line: Line) -> Given:
    return *front.once_reached(line), is_interval(line)


def _next_point(line: Line) -> Term:
    """A missing neighbour of the candidate at PLACE, if it is good."""
    f1 = line.f1_at(PLACE)
    return choose(line.lacks(PLACE, 1), f1 + 1, choose(line.lacks(PLACE, -1), f1 - 1, NOWHERE))


def _steps_keep_the_interval(line: Line) -> Theorem:
    is_step = equal(parent(1), PLACE), ~jumps(line)
    given = *_in_an_interval(line), is_place(PLACE), IS_OUTCOME, *is_step
    known = [front.ends_follow_the_offspring(line), front.only_the_offspring_is_new(line)]
    known += [front.candidate_is_between(line), specialise(is_interval(line), J)]
    low, high = ends_of(line)
    each = from_instances(
        (*given, afterwards(between(low, J, high))), afterwards(line.is_present(J)), *known
    )
    return follows(given, afterwards(is_interval(line)), for_every(each, J))


def _earnings(line: Line) -> Theorem:
    """The candidate at PLACE loses all by a jump, and gains by making its missing neighbour."""
    given, k = (*_in_an_interval(line), is_place(PLACE)), missing(line)
    known = [_steps_keep_the_interval(line), next_time(is_bounded(line))]
    known += [front.ends_follow_the_offspring(line), front.candidate_is_between(line)]
    known += [at(_values(), _MISSING, k), *(_same_value(afterwards(k), x) for x in (k, k - 1))]
    known += [specialise(is_interval(line), line.f1_at(PLACE) + side) for side in (1, -1)]
    gains = [(-value(k), jumps(line)), (_GROWTH * value(k), lands(line, _next_point(line)))]
    return earns(line.breeding, given, prospect(line), gains, known)


_NAMES = [fresh(name, "real") for name in ("value", "jump", "step", "good")]


def _rate(now: Term) -> Term:
    """What a good parent gains by its step, on average. Any parent loses at most half as much."""
    return _GROWTH * now * string_chance(1)


@cache
def _balance() -> Theorem:
    now, jump, step, good = _NAMES
    is_good = equal(step, landings.share(1)) & equal(good, pick(PLACE))
    given = IS_LARGE, now > 0, N * jump <= 4 * landings.share(1)
    goal = _GROWTH * now * step - now * jump >= _rate(now) * good - _rate(now) * pick(PLACE) / 2
    return by_arithmetic((*given, is_good | (equal(step, 0) & equal(good, 0))), goal)


def _of_a_parent(line: Line) -> Theorem:
    now, point = value(missing(line)), _next_point(line)
    good = choose(line.is_good(PLACE), pick(PLACE), 0)
    values = now, probability(jumps(line)), probability(lands(line, point)), good
    known = [instance(_balance(), dict(zip(_NAMES, values, strict=True))), _earnings(line)]
    known += [landings.landing_at(line, point, ONE), at(landings.no_landing(line), J, point)]
    known += [landings.jumps_are_rare(line), front.candidate_is_between(line)]
    known.append(at(_values(), _MISSING, missing(line)))
    goal = mean(earned(prospect(line))) >= _rate(now) * good - _rate(now) * pick(PLACE) / 2
    return from_instances((*_in_an_interval(line), is_place(PLACE)), goal, *known)


def _rises_in_an_interval(line: Line) -> Theorem:
    breeding, given, now = line.breeding, _in_an_interval(line), value(missing(line))
    good, everyone = chance_of_parents(line.is_good(PLACE)), chance_of_parents(TRUE)
    bounds = [(_rate(now), good), (-_rate(now) / 2, everyone)]
    summed = over_parents(breeding, given, rise(prospect(line)), bounds, _of_a_parent(line))
    signs = IS_LARGE, now > 0, string_chance(1) > 0, equal(everyone, 1), front.mostly_good(line)
    known = [by_arithmetic(signs, _rate(now) * good >= _rate(now) * everyone / 2), summed]
    known += [at(_values(), _MISSING, missing(line)), at(landings.rarity(breeding), DISTANCE, 1)]
    known += [picks_add_up(breeding), line.not_empty, front.ends_are_present(line)]
    return follows((*given, front.mostly_good(line)), mean(rise(prospect(line))) >= 0, *known)


@cache
def never_falls(line: Line) -> Theorem:
    """On average, if p_good >= 1/2 on the front."""
    reached = line.strings.front_is_reached
    idle = *front.always(line), ~(reached & is_interval(line))
    known = front.arrives_as_a_point(line), next_time(of_a_point(line)), next_time(is_bounded(line))
    otherwise = mean_at_least(line.breeding, idle, rise(prospect(line)), [], *known)
    given = *front.always(line), implies(reached, front.mostly_good(line))
    return follows(given, drift(1 - prospect(line)) >= 0, otherwise, _rises_in_an_interval(line))
