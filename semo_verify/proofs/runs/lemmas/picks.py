"""The chance of each place, under selection by ranks."""

from functools import cache

from semo_verify.proofs.kernel.rules import rewrite
from semo_verify.proofs.kernel.runs.language import SIZE, is_place, pick
from semo_verify.proofs.kernel.runs.selection import (
    BY_RANKS,
    Selector,
    above,
    shared_ranks,
    standing,
    tied,
)
from semo_verify.proofs.kernel.terms import all_of, conjuncts, equal, variable
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import by_arithmetic, follows, using
from semo_verify.proofs.runs.lemmas.expectations import PLACE

OTHER = variable("other place", "integer")


@cache
def ranks_are_in_range() -> Theorem:
    """Those of the candidate at PLACE."""
    given, higher, equals = (is_place(PLACE),), above(PLACE), tied(PLACE)
    counts = [
        termwise(given, [(-1, higher)], "<="),
        termwise(given, [(-1, equals)], "<=", points=[(PLACE, -1)]),
        termwise(given, [(1, higher), (1, equals)], "<=", running=lambda i: i),
    ]
    return follows(given, (higher >= 0) & (equals >= 1) & (higher + equals <= SIZE), *counts)


@cache
def ties_are_alike() -> Theorem:
    """If the candidates at PLACE and OTHER tie, they have the same chance."""
    is_tie = equal(standing(PLACE), standing(OTHER))
    given = conjuncts(all_of([BY_RANKS, is_place(PLACE), is_place(OTHER), is_tie]))
    alike = equal(above(PLACE), above(OTHER)) & equal(tied(PLACE), tied(OTHER))
    counts = rewrite(given, alike, [follows(given, is_tie)], using())
    shares = [shared_ranks(place) for place in (PLACE, OTHER)]
    products = equal(pick(PLACE) * tied(PLACE), pick(OTHER) * tied(OTHER))
    known = follows(
        given, products & alike & (tied(PLACE) >= 1), *shares, counts, ranks_are_in_range()
    )
    return by_arithmetic(given, equal(pick(PLACE), pick(OTHER)), known)


def share_by_formula(selector: Selector) -> list[Theorem]:
    """All that the selector's formula says of the candidate at PLACE."""
    before, through = above(PLACE), above(PLACE) + tied(PLACE)
    formulas = selector.definition(before), selector.definition(through)
    return [*formulas, shared_ranks(PLACE), ranks_are_in_range()]


@cache
def uniform_pick(selector: Selector) -> Theorem:
    """At PLACE, if the formula gives k ranks the chance k / mu."""
    given = selector.holds, is_place(PLACE)
    return by_arithmetic(given, equal(pick(PLACE), 1 / SIZE), *share_by_formula(selector))
