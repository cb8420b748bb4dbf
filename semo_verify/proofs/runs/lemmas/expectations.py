"""The expectation over one generation is linear and monotone, and splits by cases."""

from collections.abc import Sequence
from functools import cache, lru_cache

from semo_verify.proofs.kernel.counting import double_counting
from semo_verify.proofs.kernel.rules import deduce, instance
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    MASS,
    OUTCOME,
    OUTCOMES,
    SIZE,
    is_place,
    mean,
    parent,
    pick,
    probability,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    add,
    between,
    choose,
    equal,
    fresh,
    implies,
    substitute,
    total,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, follows

PLACE = variable("place", "integer")
Gains = Sequence[tuple[Term, Term]]
"""Amounts that are known before the generation, each with the event in which it counts."""


def gained(gains: Gains) -> Term:
    return add(choose(event, amount, 0) for amount, event in gains)


def expected(gains: Gains) -> Term:
    return add(amount * probability(event) for amount, event in gains)


def mean_at_least(
    breeding: Breeding, given: Given, x: Term, gains: Gains, *facts: Theorem
) -> Theorem:
    """mean(x) >= expected(gains), if the facts show x >= gained(gains) in each outcome."""
    return _compared(breeding, given, x, gains, facts, ONE)


def mean_at_most(
    breeding: Breeding, given: Given, x: Term, gains: Gains, *facts: Theorem
) -> Theorem:
    return _compared(breeding, given, x, gains, facts, -ONE)


def _compared(
    breeding: Breeding, given: Given, x: Term, gains: Gains, facts: Sequence[Theorem], sign: Term
) -> Theorem:
    surely = follows((*given, IS_OUTCOME), sign * x >= sign * gained(gains), *facts)
    lemma, names = _weighted(len(gains), sign)
    values = [MASS, x]
    for amount, event in gains:
        values += [amount, choose(event, 1, 0), choose(event, amount, 0)]
    weighted = instance(lemma, dict(zip(names, values, strict=True)))
    outcomes = breeding.outcomes()
    each = follows((*given, IS_OUTCOME), weighted.conclusion, weighted, surely, outcomes)
    sums = [(-sign, mean(x)), *((sign * amount, probability(event)) for amount, event in gains)]
    summed = termwise(given, sums, "<=", facts=lambda outcome: [at(each, OUTCOME, outcome)])
    return follows(given, summed.conclusion, summed, outcomes)


@cache
def _weighted(count: int, sign: Term) -> tuple[Theorem, list[Term]]:
    """An inequality between gains stays true when it is multiplied by an outcome's mass."""
    mass, x = fresh("mass", "real"), fresh("x", "real")
    parts = [[fresh(name, "real") for name in ("amount", "flag", "gain")] for _ in range(count)]
    products = [equal(gain, amount * flag) for amount, flag, gain in parts]
    ordered = mass > 0, sign * x >= sign * add(gain for *_, gain in parts)
    goal = add([-sign * mass * x, *(sign * amount * mass * flag for amount, flag, _ in parts)]) <= 0
    given = *ordered, *products
    equations = [deduce(given, product) for product in products]
    general = deduce(given, goal, equations=equations)
    cases = [
        (equal(flag, 1) & equal(gain, amount)) | (equal(flag, 0) & equal(gain, 0))
        for amount, flag, gain in parts
    ]
    by_cases = [deduce((case,), product) for case, product in zip(cases, products, strict=True)]
    lemma = follows((*ordered, *cases), goal, general, *by_cases)
    return lemma, [mass, x, *(name for part in parts for name in part)]


def mean_within(
    breeding: Breeding, given: Given, x: Term, parts: Sequence[Term], *facts: Theorem
) -> Theorem:
    """mean(x) is at most the sum of the parts' means, if the facts show that in each outcome."""
    mass, whole, *shares = names = [fresh("x", "real") for _ in range(len(parts) + 2)]
    law = deduce((mass > 0, whole <= add(shares)), mass * whole <= add(mass * y for y in shares))
    weighted = instance(law, dict(zip(names, (MASS, x, *parts), strict=True)))
    surely, outcomes = follows((*given, IS_OUTCOME), x <= add(parts), *facts), breeding.outcomes()
    each = follows((*given, IS_OUTCOME), weighted.conclusion, weighted, surely, outcomes)
    sums = [(1, mean(x)), *((-1, mean(part)) for part in parts)]
    summed = termwise(given, sums, "<=", facts=lambda outcome: [at(each, OUTCOME, outcome)])
    return follows(given, summed.conclusion, summed, outcomes)


def mean_of_sum(breeding: Breeding, parts: Sequence[tuple[Term, Term]]) -> Theorem:
    """Linearity. Each part has a factor that is known before the generation."""
    factors = [fresh("factor", "real") for _ in parts]
    values = [fresh("x", "real") for _ in parts]
    mass = fresh("mass", "real")
    pairs = list(zip(factors, values, strict=True))
    law = deduce(
        (), equal(mass * add(c * x for c, x in pairs), add(c * mass * x for c, x in pairs))
    )
    named = {
        name: value
        for pair, part in zip(pairs, parts, strict=True)
        for name, value in zip(pair, part, strict=True)
    }
    each = instance(law, {mass: MASS, **named})
    sums = [(-ONE, mean(add(c * x for c, x in parts))), *((c, mean(x)) for c, x in parts)]
    summed = termwise((), sums, "==", facts=lambda outcome: [at(each, OUTCOME, outcome)])
    return follows((breeding.holds,), summed.conclusion, summed, breeding.outcomes())


def by_cases(breeding: Breeding, x: Term, key: Term, low: Term, high: Term) -> Theorem:
    """The law of total expectation, for the outcomes whose whole `key` is from `low` to `high`.

    The sum of mean(x if key == j else 0) is the mean of x where the key is in that range.
    """
    given = breeding.holds, low - 1 <= high
    inside = choose(between(low, key, high), x, 0)
    of_outcome = total(lambda j: MASS * choose(equal(key, j), x, 0), low, high)
    single = termwise(
        given,
        [(1, of_outcome)],
        "==",
        points=[(key, MASS * x)],
        facts=lambda j: [_scaled_choice(equal(key, j), x)],
    )
    scaled = _scaled_choice(between(low, key, high), x)
    single = follows(given, equal(of_outcome, MASS * inside), single, scaled)
    double = total(lambda outcome: substitute(of_outcome, {OUTCOME: outcome}), 1, OUTCOMES)
    same = termwise(
        given, [(1, double), (-1, mean(inside))], "==", facts=lambda o: [at(single, OUTCOME, o)]
    )
    turned = double_counting(double)
    goal = equal(turned.conclusion.args[1], mean(inside))
    return follows(given, goal, same, turned, breeding.outcomes())


def _scaled_choice(condition: Term, x: Term) -> Theorem:
    lemma, (mass, value, chosen) = _scaled()
    return instance(lemma, {mass: MASS, value: x, chosen: choose(condition, x, 0)})


@cache
def _scaled() -> tuple[Theorem, list[Term]]:
    mass, x, y = names = [fresh(name, "real") for name in ("mass", "x", "y")]
    goal = implies(equal(y, x), equal(mass * y, mass * x)) & implies(
        equal(y, 0), equal(mass * y, 0)
    )
    return deduce((), goal), names


def from_parent(place: Term, x: Term) -> Term:
    """x if the parent is at this place, and otherwise 0."""
    return choose(equal(parent(1), place), x, 0)


@lru_cache(maxsize=64)
def by_parents(breeding: Breeding, x: Term) -> Theorem:
    """mean(x) is the sum of mean(from_parent(i, x)) over the places i, if there is a place."""
    given, inside = (breeding.holds, SIZE >= 1), choose(is_place(parent(1)), x, 0)
    cases = by_cases(breeding, x, parent(1), ONE, SIZE)
    facts = breeding.birth(ONE), _scaled_choice(is_place(parent(1)), x)
    same = termwise(
        (*given, breeding.births >= 1),
        [(1, mean(x)), (-1, mean(inside))],
        "==",
        facts=lambda outcome: [at(fact, OUTCOME, outcome) for fact in facts],
    )
    goal = equal(cases.conclusion.args[0], mean(x))
    return follows((*given, breeding.births >= 1), goal, cases, same, breeding.outcomes())


def over_parents(
    breeding: Breeding, given: Given, x: Term, bounds: Sequence[tuple[Term, Term]], each: Theorem
) -> Theorem:
    """mean(x) is at least a combination of sums over the places, each with its factor.

    `each` shows that of mean(from_parent(PLACE, x)) and the terms of those sums at PLACE.
    """
    split = by_parents(breeding, x)
    sums = [(-ONE, split.conclusion.args[0]), *bounds]
    summed = termwise(given, sums, "<=", facts=lambda i: [at(each, PLACE, i)])
    goal = mean(x) >= add(factor * places for factor, places in bounds)
    return follows((*given, SIZE >= 1), goal, split, summed)


def chance_of_parents(condition: Term) -> Term:
    """That the parent's PLACE meets the condition."""
    return total(lambda i: substitute(choose(condition, pick(PLACE), 0), {PLACE: i}), 1, SIZE)


def one_parent(breeding: Breeding, condition: Term, place: Term) -> Theorem:
    """If the condition holds at this place, its chance is at least that of the place."""
    given = breeding.holds, is_place(place), substitute(condition, {PLACE: place})
    chance, signs = chance_of_parents(condition), pick_is_a_chance(breeding)
    points = [(place, -pick(place))]
    least = termwise(
        given, [(-1, chance)], "<=", points=points, facts=lambda i: [at(signs, PLACE, i)]
    )
    return follows(given, chance >= pick(place), least)


@cache
def picks_add_up(breeding: Breeding) -> Theorem:
    given, split = (breeding.holds, SIZE >= 1), by_parents(breeding, ONE)
    sums = [(1, split.conclusion.args[0]), (-1, chance_of_parents(TRUE))]
    same = termwise(given, sums, "==", facts=lambda i: [breeding.selected(i)])
    return follows(given, equal(chance_of_parents(TRUE), 1), split, same, breeding.outcomes())


@cache
def pick_is_a_chance(breeding: Breeding) -> Theorem:
    """At PLACE."""
    given, flag = (breeding.holds, is_place(PLACE)), from_parent(PLACE, ONE)
    least = mean_at_least(breeding, given, flag, [])
    most = mean_at_most(breeding, given, flag, [(ONE, TRUE)])
    facts = least, most, breeding.selected(PLACE), breeding.outcomes()
    return follows(given, between(0, pick(PLACE), 1), *facts)


@cache
def parent_can_be_picked(breeding: Breeding) -> Theorem:
    """If the parent is at PLACE, that place has a positive chance."""
    given = breeding.holds, IS_OUTCOME, is_place(PLACE), equal(parent(1), PLACE)
    is_here, outcomes = equal(parent(1), PLACE), breeding.outcomes()
    facts = outcomes, _scaled_choice(is_here, ONE)
    least = termwise(
        given,
        [(-1, probability(is_here))],
        "<=",
        points=[(OUTCOME, -MASS)],
        facts=lambda outcome: [at(fact, OUTCOME, outcome) for fact in facts],
    )
    return follows(given, pick(PLACE) > 0, least, outcomes, breeding.selected(PLACE))
