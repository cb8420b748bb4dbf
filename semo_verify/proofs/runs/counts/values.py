"""From statements about the formula on counts to statements about strings."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import combinations, product

from semo_verify.proofs.kernel.logic import by_logic, specialise
from semo_verify.proofs.kernel.rules import Attempt, GaveUp, instance
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    equal,
    implies,
    split_coefficient,
    substitute,
    subterms,
    term,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import Unproved, at, congruent, follows, for_every
from semo_verify.proofs.runs.counts.families import Family
from semo_verify.proofs.runs.counts.space import Vector, dominates, value
from semo_verify.proofs.runs.lemmas.block_counts import (
    STRING,
    are_counts,
    counts_are_in_range,
    well_formed,
    with_counts,
)

_U, _V = variable("u", "integer"), variable("v", "integer")
_EFFORTS = 30, 150, 600
_MOST_SQUARES, _SMALL_BASES = 24, 6


def is_linear(*terms: Term) -> bool:
    products = (x for x in subterms(*terms) if x.op in ("multiply", "power"))
    return not any(split_coefficient(x)[1].op in ("multiply", "power") for x in products)


def about_counts(given: Given, goal: Term, *known: Theorem, tries: int = 2) -> Theorem:
    """z3 does far better with whole unknowns than with floors, so each floor gets a name."""
    facts = [implies(all_of(x.premises), x.conclusion) for x in known]
    floors = [x for x in subterms(*given, goal, *facts) if x.op == "floor"]
    if not floors:
        return _with_products(given, goal, known, tries)
    names = {x: variable(f"quotient {k}", "integer") for k, x in enumerate(floors)}
    remainders = [_remainder(x) for x in floors]
    premises = (*given, *facts, *(x.conclusion for x in remainders))
    general = _with_products(
        tuple(substitute(x, names) for x in premises), substitute(goal, names), (), tries
    )
    special = instance(general, {name: x for x, name in names.items()})
    return follows(given, goal, special, *known, *remainders)


@lru_cache(maxsize=1024)
def _remainder(quotient: Term) -> Theorem:
    """What division leaves, in whole numbers if the dividend is whole."""
    x = quotient.args[0]
    parts = x.args if x.op == "add" else [x]
    divisor = math.lcm(*(split_coefficient(part)[0].denominator for part in parts))
    rest = divisor * x - divisor * quotient
    return follows((), (rest >= 0) & (rest < divisor))


def _with_products(given: Given, goal: Term, known: Sequence[Theorem], tries: int) -> Theorem:
    """They are multiplied out only where that is needed."""
    is_plain = is_linear(*given, goal)
    squares = [] if is_plain else _of_squares(*given, goal)
    for seed, effort in enumerate(_EFFORTS[:tries]):
        with suppress(GaveUp):
            linearly = Attempt("linearising", True, effort, seed)
            return by_logic(given, goal, [*known, *squares], [linearly])
        with suppress(GaveUp):
            if not is_plain:
                return by_logic(given, goal, known, [Attempt("mixed", True, effort, seed)])
    raise Unproved(goal)


def _of_squares(*formulas: Term) -> list[Theorem]:
    """That they rise with their bases, which is mostly all that matters of them."""
    found = []
    for square in _U * _U, _U**2:
        products = (x for x in subterms(*formulas) if x.op == square.op)
        squares = ((x.args[-1 if x.op == "multiply" else 0], x) for x in products)
        bases = [u for u, x in squares if split_coefficient(x)[1] is substitute(square, {_U: u})]
        bases = list(dict.fromkeys(u for u in bases if u.is_whole))[:_MOST_SQUARES]
        pairs = [*combinations(bases, 2), *product(bases, map(term, range(_SMALL_BASES)))]
        found += [instance(_squares_rise(square), {_U: u, _V: v}) for u, v in pairs]
    return found


@cache
def _squares_rise(square: Term) -> Theorem:
    other = substitute(square, {_U: _V})
    rises = implies(_U <= _V, other - square >= _V - _U)
    falls = implies(_V <= _U, square - other >= _U - _V)
    return follows((_U >= 0, _V >= 0), rises & falls, linear=False)


def described(strings: Strings, string: Term) -> Theorem:
    """Its counts are in range, and its fitness is the formula's value for them."""
    return at(_described(strings), STRING, string)


@cache
def _described(strings: Strings) -> Theorem:
    general = strings.definition_of_fitness(), counts_are_in_range(strings)
    special = [specialise(theorem.conclusion, STRING) for theorem in general]
    return follows(well_formed(strings), all_of(x.conclusion for x in special), *general, *special)


@lru_cache(maxsize=1024)
def same_value(strings: Strings, a: Vector, b: Vector) -> Theorem:
    first, second = (dict(zip(strings.unknowns, x, strict=True)) for x in (a, b))
    goal = all_of(map(equal, value(strings, a), value(strings, b)))
    alike = (congruent(f, first, second) for f in strings.formula)
    return follows((), implies(all_of(map(equal, a, b)), goal), *alike)


@lru_cache(maxsize=256)
def lands(strings: Strings, family: Family) -> Theorem:
    """The value of its target is the one by which the level is known."""
    values = (value(strings, counts) for counts in (family.target, family.landing))
    alike = same_value(strings, family.target, family.landing)
    return about_counts((family.applies,), all_of(map(equal, *values)), alike)


@cache
def by_counts(strings: Strings) -> Theorem:
    """Every string whose counts are the `unknowns` has the formula's value."""
    numbers = strings.numbers(STRING)
    has_them = all_of(map(equal, numbers, strings.unknowns))
    goal = implies(has_them, all_of(map(equal, strings.fitness(STRING), strings.formula)))
    known = described(strings, STRING), same_value(strings, numbers, strings.unknowns)
    return for_every(follows(well_formed(strings), goal, *known), STRING)


def is_unbeaten(strings: Strings, counts: Vector, by: Vector) -> Term:
    return implies(are_counts(strings, by), ~dominates(value(strings, by), value(strings, counts)))


@cache
def optimal_counts(strings: Strings) -> Theorem:
    """If the STRING is optimal, the `unknowns` have no better value than its counts."""
    rival, has_them = with_counts(strings, strings.unknowns)
    is_optimal = strings.is_optimal(STRING)
    known = has_them, specialise(is_optimal, rival), by_counts(strings), described(strings, STRING)
    goal = is_unbeaten(strings, strings.numbers(STRING), strings.unknowns)
    return follows((*well_formed(strings), is_optimal), goal, *known)
