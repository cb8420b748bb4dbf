"""How offspring come about: the outcomes of a generation, mating and mutation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from semo_verify.model.parts.mating import Fair, Independent, Mating
from semo_verify.model.parts.mutation import Mutation
from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.execution import Outcome, as_term, run
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    MASS,
    OUTCOME,
    OUTCOMES,
    N,
    candidate,
    is_one,
    is_place,
    mean,
    offspring,
    parent,
    pick,
    probability,
    run_has,
)
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    add,
    all_of,
    any_of,
    between,
    binomial,
    count_of,
    equal,
    every,
    exists,
    function,
    iff,
    implies,
    multiply,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem

string_chance = function("chance of a string", "real")
"""That mutation makes one given string at this distance from the parent."""
Flips = Sequence[tuple[Subset, Term]]
"""Sets of positions, each with the number of them that flip. No other position does."""


def is_flipped(place: Term, birth: Term, position: Term) -> Term:
    return ~iff(is_one(candidate(place), position), is_one(offspring(birth), position))


def has_flips(place: Term, birth: Term, flips: Flips) -> Term:
    """This offspring comes from the candidate at this place, by just these flips."""

    def flips_in(positions: Subset) -> Term:
        return count_of(lambda p: positions.has(p) & is_flipped(place, birth, p), 1, N)

    def is_allowed(p: Term) -> Term:
        is_listed = any_of(positions.has(p) for positions, _ in flips)
        return implies(between(1, p, N) & is_flipped(place, birth, p), is_listed)

    counts = all_of(equal(flips_in(positions), count) for positions, count in flips)
    return equal(parent(birth), place) & counts & every(is_allowed)


@dataclass(frozen=True)
class Breeding:
    """`births` offspring a generation, each a mutation of a candidate."""

    mating: Mating
    mutation: Mutation
    births: Term

    @cached_property
    def holds(self) -> Term:
        if self.mating.remembers:
            raise NoProof(f"the rules know no mating that depends on {self.mating.remembers}")
        return run_has(self, N, self.births)

    def in_some_birth(self, place: Term, flips: Flips) -> Term:
        if self.births is ONE:
            return has_flips(place, ONE, flips)
        return exists(lambda k: between(1, k, self.births) & has_flips(place, k, flips))

    def outcomes(self) -> Theorem:
        """There are finitely many, each with a positive probability."""
        facts = (OUTCOMES >= 1) & equal(mean(ONE), 1) & implies(IS_OUTCOME, MASS > 0)
        return _theorem("definition of a step", [self.holds], facts)

    def birth(self, birth: Term) -> Theorem:
        """An offspring has a candidate for its parent, and a distance that mutation can make."""
        distance = count_of(lambda p: is_flipped(parent(birth), birth, p), 1, N)
        premises = self.holds, IS_OUTCOME, between(1, birth, self.births)
        facts = is_place(parent(birth)) & (string_chance(distance) > 0)
        return _theorem("definition of a step", premises, facts)

    def selected(self, place: Term) -> Theorem:
        """The parent is what selection returns."""
        if type(self.mating) is Fair:
            raise NoProof("fair mating selects nothing")
        is_picked = equal(probability(equal(parent(1), place)), pick(place))
        return _theorem("definition of a step", [self.holds, is_place(place)], is_picked)

    def chance(self, distance: Term) -> Outcome:
        """Of the mutation's own code."""
        OwnCode.of(self.mutation).check()
        return run(self.mutation.probability, N, distance)

    def definition_of_mutation(self, distance: Term) -> Theorem:
        outcome = self.chance(distance)
        premises = self.holds, between(0, distance, N), ~outcome.fails
        is_as_computed = equal(string_chance(distance), outcome.value(as_term))
        return _theorem("definition of the mutation", premises, is_as_computed)

    def chance_of_flips(self, place: Term, flips: Flips) -> Theorem:
        """A set of m positions has C(m, d) subsets of d (GKP 5.1). The births are independent."""
        named = [place, *(x for s, count in flips for x in (s.low, s.high, s.condition, count))]
        if any(OUTCOME in x.variables for x in named):
            raise NoProof("the flips must be named before the outcome is known")
        if not all(count.is_whole for _, count in flips):
            raise NoProof("a number of flips is whole")
        sizes = [count_of(positions.has, 1, N) for positions, _ in flips]
        counts = [count for _, count in flips]
        made: Any = multiply(map(binomial, sizes, counts)) * string_chance(add(counts))
        by_any = 1 - (1 - pick(place) * made) ** self.births
        pairs = combinations((positions for positions, _ in flips), 2)
        apart = [every(lambda p, a=a, b=b: ~(a.has(p) & b.has(p))) for a, b in pairs]  # type: ignore[misc]
        premises = [
            self.holds,
            is_place(place),
            *apart,
            *map(between, [0] * len(sizes), counts, sizes),
        ]
        chance = made if type(self.mating) is Fair else by_any
        is_exact = equal(probability(self.in_some_birth(place, flips)), chance)
        if type(self.mating) is Independent:
            is_exact &= made <= 1
        return _theorem("the number of subsets", premises, is_exact)
