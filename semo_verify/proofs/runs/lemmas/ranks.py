"""Counting ranks: from the order of a few scores to the chance of a set of candidates.

The candidates in the set AIMING aim, and the others are idle. BEST is one with the highest score
among those that aim. Only the two ends may be idle and score as much.
"""

from functools import cache

from semo_verify.proofs.kernel.counting import is_element
from semo_verify.proofs.kernel.rules import branches, instance
from semo_verify.proofs.kernel.runs.language import SIZE, is_place, pick
from semo_verify.proofs.kernel.runs.selection import (
    BY_RANKS,
    LEAST,
    Selector,
    above,
    among_best,
    more_ranks,
    shared_ranks,
    standing,
    tied,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    add,
    any_of,
    bind,
    choose,
    equal,
    fresh,
    implies,
    substitute,
    subterms,
    term,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows
from semo_verify.proofs.runs.lemmas import picks
from semo_verify.proofs.runs.lemmas.expectations import PLACE, chance_of_parents

Case = tuple[int, int]
"""How many idle ends rank above the best aiming candidate, and how many tie with it."""
CASES = [(higher, equals) for higher in range(3) for equals in range(3 - higher)]

AIMING, BEST, LOWEST = (variable(name, "integer") for name in ("aiming", "best", "lowest"))
AIMS = is_element(AIMING, PLACE)
CHANCE = chance_of_parents(AIMS)
IS_IDLE_INSIDE = ~AIMS & (PLACE > 1) & (PLACE < SIZE)
IS_ABOVE, IS_TIED = standing(PLACE) > standing(BEST), equal(standing(PLACE), standing(BEST))
IS_FLAT = standing(BEST) <= standing(LOWEST)
IS_KEPT = (standing(PLACE) > standing(LOWEST)) | IS_FLAT
"""By a selector that drops the least score, unless all scores are equal."""


def every_place(formula: Term) -> Term:
    return bind("every", PLACE, implies(is_place(PLACE), formula))


ORDER = (
    is_place(BEST),
    is_element(AIMING, BEST),
    every_place(implies(AIMS, ~IS_ABOVE) & implies(IS_IDLE_INSIDE, ~IS_ABOVE & ~IS_TIED)),
    every_place(pick(PLACE) >= 0),
)
"""The premises of all lemmas here."""
IS_LOWEST = is_place(LOWEST), every_place(standing(LOWEST) <= standing(PLACE))
IDLE_ARE_LOWEST = every_place(implies(IS_IDLE_INSIDE, standing(PLACE) <= standing(LOWEST)))


def _count(condition: Term) -> Term:
    return bind("sum", PLACE, choose(condition, 1, 0), 1, SIZE)


def _idle_ends(condition: Term) -> Term:
    return add(substitute(choose(~AIMS & condition, 1, 0), {PLACE: end}) for end in (ONE, SIZE))


def is_case(case: Case) -> Term:
    return equal(_idle_ends(IS_ABOVE), case[0]) & equal(_idle_ends(IS_TIED), case[1])


def is_case_of_dropping(case: Case) -> Term:
    """The idle ends that are kept tie with the aiming candidates, or else are above them."""
    higher = _idle_ends(IS_FLAT & (standing(PLACE) > standing(LOWEST)))
    return equal(higher, case[0]) & equal(_idle_ends(IS_KEPT) - higher, case[1])


def _only_ends(given: Given, condition: Term) -> Theorem:
    """No idle candidate but an end meets the condition, so their number is that of such ends."""
    flag = choose(~AIMS & condition, 1, 0)
    points = [(end, substitute(flag, {PLACE: end})) for end in (ONE, SIZE)]
    summed = termwise(given, [(1, _count(~AIMS & condition))], "==", points=points)
    return follows(given, equal(_count(~AIMS & condition), _idle_ends(condition)), summed)


_X, _Y, _Z = (fresh(name, "real") for name in "xyz")


def _share(given: Given, condition: Term, group: Term, alike: Theorem) -> list[Theorem]:
    """The `group` is the number of candidates that meet a condition, as BEST does. They are `alike`
    in their chance. So with t idle ones in it, the others have 1 / (t + 1) of its chance or more.
    """
    aiming, idle = _count(AIMS & condition), _count(~AIMS & condition)
    scaled = instance(_flag(), {_X: choose(AIMS & condition, 1, 0), _Y: pick(BEST)})
    together = termwise(
        given,
        [(pick(BEST), aiming), (-ONE, CHANCE)],
        "<=",
        facts=lambda i: [at(scaled, PLACE, i), at(alike, PLACE, i)],
    )
    return [
        together,
        termwise(given, [(-1, aiming)], "<=", points=[(BEST, -1)]),
        termwise(given, [(1, group), (-1, aiming), (-1, idle)], "=="),
        _only_ends(given, condition),
        *(instance(_part_of_a_group(t), {_X: pick(BEST), _Y: aiming, _Z: group}) for t in range(3)),
    ]


@cache
def _flag() -> Theorem:
    goal = implies(equal(_X, 1), equal(_Y * _X, _Y)) & implies(equal(_X, 0), equal(_Y * _X, 0))
    return by_arithmetic((), goal)


@cache
def _part_of_a_group(idle: int) -> Theorem:
    """Of z candidates with the chance x each, all but so many aim: y of them."""
    given = _X >= 0, _Y >= 1, equal(_Z, _Y + idle)
    return by_arithmetic(given, (idle + 1) * _X * _Y >= _X * _Z)


@cache
def by_ranks() -> Theorem:
    """With a idle ends above the best and t beside it, the chance is at least the mean chance of
    the ranks a + 1 to a + t + 1.
    """
    given = *ORDER, BY_RANKS
    higher, equals = _idle_ends(IS_ABOVE), _idle_ends(IS_TIED)
    known = [
        *_share(given, IS_TIED, tied(BEST), at(picks.ties_are_alike(), picks.OTHER, BEST)),
        termwise(given, [(1, above(BEST)), (-1, _count(~AIMS & IS_ABOVE))], "=="),
        _only_ends(given, IS_ABOVE),
        shared_ranks(BEST),
        more_ranks(higher + equals + 1, above(BEST) + tied(BEST)),
        at(picks.ranks_are_in_range(), PLACE, BEST),
    ]

    def has_its_share(a: int, t: int) -> Term:
        held = among_best(term(a + t + 1)) - among_best(term(a))
        return is_case((a, t)) & (a + t + 1 <= SIZE) & ((t + 1) * CHANCE >= held)

    return follows(given, any_of(has_its_share(*case) for case in CASES), *known)


@cache
def by_dropping(selector: Selector) -> Theorem:
    """If the parent is uniform among those kept, t idle ends among them leave 1 / (t + 1)."""
    everywhere = *ORDER, *IS_LOWEST, IDLE_ARE_LOWEST, selector.holds
    given = *everywhere, any_of(is_case_of_dropping((0, t)) for t in range(3))
    uniform = _uniform_among_kept(given, selector)
    of_best = at(uniform, PLACE, BEST)
    both_kept = *given, is_place(PLACE), IS_KEPT, substitute(IS_KEPT, {PLACE: BEST})
    alike = by_arithmetic(both_kept, equal(pick(PLACE), pick(BEST)), uniform, of_best)
    known = [of_best, *_share(given, IS_KEPT, _count(IS_KEPT), alike)]
    known.append(termwise(everywhere, [(-1, CHANCE)], "<="))

    def has_its_share(a: int, t: int) -> Term:
        enough = CHANCE >= 0 if a else (t + 1) * CHANCE >= 1
        return is_case_of_dropping((a, t)) & (a + t + 1 <= SIZE) & enough

    return follows(everywhere, any_of(has_its_share(*case) for case in CASES), *known)


def _uniform_among_kept(given: Given, selector: Selector) -> Theorem:
    """What the selector's formula gives a kept candidate at PLACE, if no idle end is above."""
    kept, here = _count(IS_KEPT), (*given, is_place(PLACE), IS_KEPT)
    flat, uneven = (*given, IS_FLAT), (*given, ~IS_FLAT)
    counts = [
        termwise(flat, [(1, kept)], "==", running=lambda i: i),
        termwise(flat, [(1, LEAST)], "==", running=lambda i: i),
        termwise(uneven, [(1, LEAST), (1, kept)], "==", running=lambda i: i),
        termwise(here, [(1, above(PLACE)), (1, tied(PLACE)), (-1, kept)], "<="),
        termwise(given, [(-1, LEAST)], "<=", points=[(LOWEST, -1)]),
        picks.ranks_are_in_range(),
    ]
    shares = picks.share_by_formula(selector)
    choices = [x for x in subterms(*(share.conclusion for share in shares)) if x.op == "if"]
    sizes = equal(kept, choose(LEAST < SIZE, SIZE - LEAST, SIZE)) & (
        above(PLACE) + tied(PLACE) <= kept
    )
    known = (
        follows(here, sizes, *counts),
        *shares,
        *map(branches, [*choices, sizes.args[0].args[1]]),
    )
    return by_arithmetic(here, equal(pick(PLACE) * kept, 1), *known)
