"""LOTZ by fitness levels, for any algorithm with `Guarantees`.

The levels are the sums of the objectives from 1 to n - 1, and the n + 1 points of the front. Until
the front is covered, one flip of some member reaches a level that none has reached.
"""

from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.rules import evaluate, instance
from semo_verify.proofs.kernel.runs.archive import every_pair
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import SIZE, N, afterwards, candidate, is_place
from semo_verify.proofs.kernel.runs.probability import drift
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    between,
    choose,
    equal,
    every,
    implies,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows, greatest, has_element
from semo_verify.proofs.runs.lemmas import ends
from semo_verify.proofs.runs.lemmas.block_counts import STRING
from semo_verify.proofs.runs.lemmas.expectations import PLACE, mean_at_least
from semo_verify.proofs.runs.lemmas.guarantees import Chains, Guarantees
from semo_verify.proofs.runs.lemmas.levels import Levels
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.moves import Move
from semo_verify.proofs.runs.lemmas.progress import can_climb


@cache
def by_first_objective(line: Line) -> Chains:
    f1, covers = line.f1, line.strings.covers
    in_range = every(lambda s: between(0, f1(s), N))
    chained = every_pair(lambda a, b: implies(equal(f1(a), f1(b)), covers(a, b) | covers(b, a)))
    return Chains(((f1, N + 1),), follows(line.given, in_range & chained, line.values))


@dataclass(frozen=True)
class LotzLevels:
    """The `facts` show that 0 < `flip` <= string_chance(1), and that no wait is negative."""

    line: Line
    given: Given
    guarantees: Guarantees
    flip: Term
    facts: tuple[Theorem, ...]

    @cached_property
    def heights(self) -> Levels:
        reach = self.line.height(STRING) >= J
        return Levels(((J, ONE, N - 1),), reach, self.guarantees.wait(2 * self.flip))

    @cached_property
    def points(self) -> Levels:
        reach = self.line.is_point(STRING, J)
        return Levels(((J, ZERO, N),), reach, self.guarantees.wait(self.flip))

    @cached_property
    def potential(self) -> Term:
        return self.heights.potential + self.points.potential

    def is_bounded(self) -> list[Theorem]:
        return [x.is_bounded(self.given, self._sign(x)) for x in (self.heights, self.points)]

    def falls(self) -> Theorem:
        """Until the front is covered, the drift is at least 1."""
        line, x = self.line, candidate(PLACE)
        raw = ends.lengthen(line.strings, line.breeding)
        climbs = self._earns(can_climb(line), raw, 2 * self.flip, self.heights, line.height(x) + 1)
        leader, is_leader = _leader(line, self.guarantees.breeds)
        known = [at(climbs, PLACE, leader), is_leader]
        nearest, is_nearest = _nearest(line, self.guarantees.breeds)
        for step in 1, -1:
            move = ends.slide(line.strings, line.breeding, step).at({ends.STEPS: ONE})
            lacks, point = line.lacks(PLACE, step), line.f1(x) + step
            known.append(
                at(self._earns(lacks, move, self.flip, self.points, point), PLACE, nearest)
            )
        given = *self.given, ~line.strings.front_is_covered
        return follows(given, drift(self.potential) >= 1, is_nearest, *known)

    def _sign(self, levels: Levels) -> Theorem:
        return follows(self.given, levels.weight >= 0, *self.facts)

    @cached_property
    def _gains(self) -> dict[Levels, Theorem]:
        kept = self.guarantees.keeps, self.line.values
        return {x: x.falls(self.given, self._sign(x), *kept) for x in (self.heights, self.points)}

    def _earns(
        self, condition: Term, move: Move, chance: Term, levels: Levels, level: Term
    ) -> Theorem:
        """The drift is at least 1 if the candidate at PLACE can reach a new level by a move."""
        line, given = self.line, (*self.given, is_place(PLACE), condition)
        meaning = line.values, line.strings.definition_of_fitness()
        possible = follows(given, move.is_possible, *meaning)
        gains = *self._gains.values(), instance(self._gains[levels], levels.at_level(level))
        known = *gains, move.effect, possible, self.guarantees.keeps, *meaning
        fall = self.potential - afterwards(self.potential)
        earned = mean_at_least(line.breeding, given, fall, [(levels.weight, move.event)], *known)
        is_likely = (chance > 0) & (chance <= move.ways * string_chance(move.distance))
        likely = by_arithmetic(self.given, is_likely, evaluate(move.ways), *self.facts)
        succeeds = self.guarantees.succeeds(move, chance)
        return follows(given, drift(self.potential) >= 1, earned, succeeds, likely, possible)


def _leader(line: Line, breeds: Theorem) -> tuple[Term, Theorem]:
    """Until the front is reached, the place of a member with the greatest sum of the objectives."""
    places = Subset(PLACE, ONE, SIZE, TRUE)
    leader, is_greatest = greatest(places, line.height(candidate(PLACE)))
    given = *line.given, *breeds.premises, ~line.strings.front_is_reached
    goal = is_place(leader) & substitute(can_climb(line), {PLACE: leader})
    return leader, follows(given, goal, is_greatest, has_element(places, ONE), breeds, line.reached)


def _nearest(line: Line, breeds: Theorem) -> tuple[Term, Theorem]:
    """On the front, the member that is nearest to a missing point is good."""
    (j, is_missing), f1, strings = line.missing, line.f1_at(PLACE), line.strings
    optima = Subset(PLACE, ONE, SIZE, line.is_on_front(candidate(PLACE)))
    nearest, is_nearest = greatest(optima, choose(f1 < j, f1 - j, j - f1))
    given = *line.given, *breeds.premises, strings.front_is_reached, ~strings.front_is_covered
    known = is_nearest, is_missing, breeds, line.reached, line.values
    return nearest, follows(given, is_place(nearest) & line.is_good(nearest), *known)
