"""Moves of mutation: how likely each is, and what it makes of a candidate."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.rules import instance, rewrite
from semo_verify.proofs.kernel.runs.breeding import (
    Breeding,
    Flips,
    is_flipped,
    string_chance,
)
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    N,
    is_place,
    parent,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    add,
    all_of,
    between,
    binomial,
    conjuncts,
    count_of,
    equal,
    every,
    exists,
    implies,
    multiply,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import follows, for_every, using, witness
from semo_verify.proofs.runs.lemmas.expectations import PLACE

BIRTH, POSITION = variable("birth", "integer"), variable("position", "integer")
IS_LOCAL = every(lambda d: implies(between(2, d, N), string_chance(d) <= 0))
"""Mutation never flips two bits."""


class Move(NamedTuple):
    """In the `event`, the candidate at PLACE has an offspring by certain flips.

    `ways` strings at the `distance` come of them. `chance` is the equation for the probability of
    the event, and `effect` says what that offspring is. Both have the premise `is_possible`.
    """

    event: Term
    is_possible: Term
    ways: Term
    distance: Term
    chance: Theorem
    effect: Theorem

    def at(self, values: Mapping[Term, Term]) -> "Move":
        terms = (
            substitute(x, values) for x in (self.event, self.is_possible, self.ways, self.distance)
        )
        return Move(*terms, instance(self.chance, values), instance(self.effect, values))  # type: ignore[call-arg, arg-type]


def move_of(
    breeding: Breeding,
    given: Given,
    is_possible: Term,
    flips: Flips,
    sizes: Sequence[Theorem],
    effect: Theorem,
) -> Move:
    """`sizes` has an equation for each set of positions. `effect` is about the offspring BIRTH."""
    given = conjuncts(all_of([*given, breeding.holds, is_place(PLACE), is_possible]))
    law = breeding.chance_of_flips(PLACE, flips)
    equations = [follows(given, size.conclusion, size) for size in sizes]
    counted = substitute(law.conclusion, dict(e.conclusion.args for e in equations))  # type: ignore[misc]
    chance = _rewritten(given, follows(given, law.conclusion, law, *equations), counted, equations)
    counts = [count for _, count in flips]
    ways = multiply(
        binomial(e.conclusion.args[1], count) for e, count in zip(equations, counts, strict=True)
    )
    event = breeding.in_some_birth(PLACE, flips)
    return Move(
        event,
        is_possible,
        ways,
        add(counts),
        chance,
        _in_some_birth(breeding, given, event, effect),
    )


def _rewritten(given: Given, theorem: Theorem, goal: Term, equations: Sequence[Theorem]) -> Theorem:
    """The goal is the theorem with the equations put in."""
    link = rewrite(given, implies(theorem.conclusion, goal), equations, using())
    return follows(given, goal, theorem, link)


def _in_some_birth(breeding: Breeding, given: Given, event: Term, effect: Theorem) -> Theorem:
    if breeding.births is ONE:
        only = instance(effect, {BIRTH: ONE})
        return follows((*given, event), only.conclusion, only)
    goal = exists(
        lambda k: between(1, k, breeding.births) & substitute(effect.conclusion, {BIRTH: k})
    )
    return follows((*given, event), goal, for_every(effect, BIRTH))


def flips_in(positions: Subset, birth: Term = BIRTH) -> Term:
    return count_of(lambda p: positions.has(p) & is_flipped(PLACE, birth, p), 1, N)


def size_of(positions: Subset) -> Term:
    return count_of(positions.has, 1, N)


@cache
def one_flip(breeding: Breeding) -> tuple[Term, Theorem]:
    """A position, and that local mutation of the parent at PLACE flips no other."""
    given = breeding.holds, N >= 1, IS_LOCAL, IS_OUTCOME, between(1, BIRTH, breeding.births)

    def flips(p: Term) -> Term:
        return between(1, p, N) & is_flipped(parent(BIRTH), BIRTH, p)

    chosen, is_flipped_if_any = witness(flips)
    distance = count_of(lambda p: is_flipped(parent(BIRTH), BIRTH, p), 1, N)
    two = flips(POSITION), flips(chosen), ~equal(POSITION, chosen)
    least = termwise(two, [(-1, distance)], "<=", points=[(POSITION, -1), (chosen, -1)])
    most = termwise((), [(1, distance)], "<=", running=lambda i: i)
    facts = least, most, is_flipped_if_any, breeding.birth(BIRTH)
    only = follows((*given, flips(POSITION)), equal(POSITION, chosen), *facts)
    return chosen, for_every(only, POSITION)
