"""The drift towards the front, and along it: each parent that aims earns 1 in expectation."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import (
    N,
    afterwards,
    candidate,
    has,
    is_place,
    mean,
    pick,
    probability,
)
from semo_verify.proofs.kernel.runs.probability import drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    add,
    between,
    choose,
    equal,
    every,
    fresh,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import by_arithmetic, follows
from semo_verify.proofs.runs.lemmas.block_counts import STRING
from semo_verify.proofs.runs.lemmas.coverage import archive_loses_nothing
from semo_verify.proofs.runs.lemmas.expectations import (
    PLACE,
    chance_of_parents,
    from_parent,
    mean_at_least,
    over_parents,
    pick_is_a_chance,
)
from semo_verify.proofs.runs.lemmas.levels import Levels
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.moves import Move


class Attempt(NamedTuple):
    """Under a condition on its PLACE, a parent can reach a new level by a move.

    `flip` is at most the chance of one string at the move's distance. The `facts` show that, and
    that the level's weight times the move's ways times `flip` is at least 1.
    """

    condition: Term
    move: Move
    levels: Levels
    level: tuple[Term, ...]
    flip: Term
    facts: Sequence[Theorem]


class Progress(NamedTuple):
    """The potential lies from 0 to its levels' total, and its drift is at least `chance`."""

    potential: Term
    total: Term
    chance: Term
    is_bounded: Theorem
    falls: Theorem


def progress(
    line: Line,
    given: Given,
    weighted: Sequence[tuple[Levels, Theorem]],
    aims: Term,
    attempts: Sequence[Attempt],
) -> Progress:
    """Each family of levels comes with the theorem that no weight is negative. Whatever candidate
    `aims` must meet the condition of one of the attempts.
    """
    breeding, kept = line.breeding, (archive_loses_nothing(line.archive), line.values)
    potential = add(levels.potential for levels, _ in weighted)
    total = add(levels.total for levels, _ in weighted)
    bounds = [levels.is_bounded(given, weights) for levels, weights in weighted]
    falls = {levels: levels.falls(given, weights, *kept) for levels, weights in weighted}

    fall = potential - afterwards(potential)
    placed, earned = (*given, is_place(PLACE)), from_parent(PLACE, fall)
    known = [mean_at_least(breeding, placed, earned, [], *falls.values())]
    for attempt in attempts:
        level, move = attempt.levels.at_level(*attempt.level), attempt.move
        weight, trying = substitute(attempt.levels.weight, level), (*placed, attempt.condition)
        facts = *falls.values(), instance(falls[attempt.levels], level), move.effect, *kept
        gains = mean_at_least(breeding, trying, earned, [(weight, move.event)], *facts)
        numbers = weight, move.ways, attempt.flip, string_chance(move.distance)
        pays = instance(
            _pays(),
            dict(zip(_NAMES, (*numbers, pick(PLACE), probability(move.event)), strict=True)),
        )
        facts = gains, pays, move.chance, pick_is_a_chance(breeding), line.values, *attempt.facts
        known.append(follows(trying, mean(earned) >= pick(PLACE), *facts))
    each = follows(placed, mean(earned) >= choose(aims, pick(PLACE), 0), *known)
    chance = chance_of_parents(aims)
    summed = over_parents(breeding, given, fall, [(ONE, chance)], each)
    return Progress(
        potential,
        total,
        chance,
        follows(given, between(0, potential, total), *bounds),
        follows(given, drift(potential) >= chance, summed, line.listed),
    )


_NAMES = [fresh(name, "real") for name in ("weight", "ways", "flip", "exact", "pick", "chance")]


@cache
def _pays() -> Theorem:
    weight, ways, flip, exact, picked, chance = _NAMES
    given = equal(chance, picked * ways * exact), picked >= 0, multiply([weight, ways, flip]) >= 1
    is_less = (flip <= exact) & (weight >= 0) & (ways >= 0)
    return by_arithmetic((*given, equal(flip, exact) | is_less), weight * chance >= picked)


def can_climb(line: Line) -> Term:
    """The candidate at PLACE is off the front, and no member has a greater sum of objectives."""
    leads = every(lambda s: implies(has(s), line.height(s) <= line.height(candidate(PLACE))))
    return leads & ~line.is_on_front(candidate(PLACE))


WEIGHT = fresh("weight", "real")


@cache
def climbing(line: Line) -> Progress:
    """Towards the front, with the WEIGHT for each of the n - 1 sums of the objectives above 0."""
    pays = implies(N >= 2, multiply([WEIGHT, 2, string_chance(1)]) >= 1)
    given = *line.given, WEIGHT >= 0, pays
    levels = Levels(((J, ONE, N - 1),), line.height(STRING) >= J, WEIGHT)
    height = line.height(candidate(PLACE))
    aims = can_climb(line)
    attempt = Attempt(aims, line.climb, levels, (height + 1,), string_chance(1), ())
    found = progress(line, given, [(levels, follows(given, WEIGHT >= 0))], aims, [attempt])
    summed = termwise((), [(1, levels.total)], "==", running=lambda i: WEIGHT * i, linear=False)
    total = WEIGHT * (N - 1)
    exactly = by_arithmetic((N >= 1,), equal(levels.total, total), summed)
    is_bounded = follows(given, between(0, found.potential, total), found.is_bounded, exactly)
    return found._replace(total=total, is_bounded=is_bounded)
