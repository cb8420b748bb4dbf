"""A population of a fixed size, as in SMS-EMOA and NSGA-II, with two objectives.

The pool lists the members and then the offspring. Its entries, such as i and j, count from 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from semo_verify.model.parts.crowding import widened
from semo_verify.model.parts.mating import Fair, Independent, Mating
from semo_verify.model.parts.measures import box_area
from semo_verify.model.parts.survival import Balanced, Crowding, LeastVolume, StableCut, Survival
from semo_verify.proofs.kernel.execution import as_term, run
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    NOW,
    OUTCOME,
    SIZE,
    afterwards,
    candidate,
    has,
    is_place,
    offspring,
    pick,
    run_has,
)
from semo_verify.proofs.kernel.runs.scores import Score
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    TRUE,
    ZERO,
    Term,
    all_of,
    any_of,
    between,
    choose,
    count_of,
    equal,
    every,
    exists,
    function,
    iff,
    implies,
    ordered,
    term,
)
from semo_verify.proofs.kernel.theorem import NoProof, Theorem

_RULE = "definition of a fixed size"
_MATINGS: dict[type, list[type]] = {LeastVolume: [Mating]}  # So it removes only one entry.
_MATINGS |= {rule: [Fair, Independent] for rule in (Crowding, StableCut, Balanced)}
OBJECTIVES, LEFT, RIGHT = (0, 1), -1, 1


def _of_the_step(name: str, sort: str) -> Callable[..., Term]:
    return lambda *arguments: function(name, sort)(NOW, OUTCOME, *arguments)


pooled = _of_the_step("pooled", "integer")
"""The string of an entry."""
stays, layer = _of_the_step("stays", "truth"), _of_the_step("layer", "integer")
rank = _of_the_step("rank", "integer")
"""Of an objective and an entry: where it stands when its layer is sorted, from 1 on."""
at_rank = _of_the_step("at rank", "integer")
"""Of an objective, a layer and a rank: the entry that stands there."""
length = _of_the_step("length", "integer")
"""Of a layer."""
unit = _of_the_step("unit", "real")
"""Of an objective and a layer: the factor that makes up for the spread of the values."""


def is_end(k: int, side: int, i: Term) -> Term:
    return equal(rank(k, i), 1 if side == LEFT else length(layer(i)))


def neighbour(k: int, side: int, i: Term) -> Term:
    return at_rank(k, layer(i), rank(k, i) + side)


@dataclass(frozen=True)
class FixedSize:
    """`size` members, among which selection is uniform. The start may be any population."""

    strings: Strings
    mating: Mating
    rule: Survival
    size: Term
    is_start = TRUE

    def __post_init__(self) -> None:
        if self.strings.objectives != 2:
            raise NoProof("at a fixed size, the rules know only two objectives")
        if type(self.rule) not in _MATINGS:
            raise NoProof(f"the rules do not know the survival {self.rule}")
        if type(self.mating) not in _MATINGS[type(self.rule)]:
            raise NoProof(f"the rules do not know {self.mating} mating")
        if not self.size.is_whole or self.size.variables & {NOW, OUTCOME}:
            raise NoProof("a size is whole, and the same in every generation")

    @cached_property
    def holds(self) -> Term:
        return run_has(self, *ordered(self.size.variables))

    @cached_property
    def births(self) -> Term:
        return term(self.mating.offspring(self.size))  # type: ignore[arg-type]

    def in_pool(self, i: Term) -> Term:
        return between(1, i, SIZE + self.births)

    def share_a_layer(self, i: Term, j: Term) -> Term:
        return self.in_pool(i) & self.in_pool(j) & equal(layer(i), layer(j))

    def value(self, k: int, i: Term) -> Term:
        return self.strings.fitness(pooled(i))[k]

    def members(self) -> Theorem:
        """Every member is a candidate, and they may repeat."""
        listed = every(
            lambda s: iff(has(s), exists(lambda i: is_place(i) & equal(candidate(i), s)))
        )
        return _theorem(_RULE, [self.holds], equal(SIZE, self.size) & listed)

    def uniform(self, place: Term) -> Theorem:
        return _theorem(_RULE, [self.holds, is_place(place)], equal(pick(place), 1 / self.size))

    def pool(self, i: Term) -> Theorem:
        string = choose(i <= SIZE, candidate(i), offspring(i - SIZE))
        return self._in_a_step(self.in_pool(i), equal(pooled(i), string))

    def survival(self) -> Theorem:
        """The next population is a part of the pool, of the same size."""

        def is_kept(s: Term) -> Term:
            return exists(lambda i: self.in_pool(i) & stays(i) & equal(pooled(i), s))

        is_full = equal(count_of(stays, 1, SIZE + self.births), SIZE)
        return self._in_a_step(TRUE, is_full & every(lambda s: iff(afterwards(has(s)), is_kept(s))))

    def layers(self, i: Term) -> Theorem:
        """An entry lies one layer behind the last of those that dominate it, or else in layer 1."""

        def beats(j: Term) -> Term:
            return self.in_pool(j) & self.strings.dominates(pooled(j), pooled(i))

        behind_all = every(lambda j: implies(beats(j), layer(j) < layer(i)))
        behind_one = exists(lambda j: beats(j) & equal(layer(j), layer(i) - 1))
        facts = (layer(i) >= 1) & behind_all & (equal(layer(i), 1) | behind_one)
        return self._in_a_step(self.in_pool(i), facts)

    def cut(self, kept: Term, removed: Term) -> Theorem:
        """Whole layers stay, best first. In the one that is cut, the greatest scores stay."""
        premise = self.in_pool(kept) & stays(kept) & self.in_pool(removed) & ~stays(removed)
        is_no_worse = ~self.score(kept).below(self.score(removed))
        by_score = equal(layer(kept), layer(removed)) & is_no_worse
        return self._in_a_step(premise, (layer(kept) < layer(removed)) | by_score)

    def ranks(self, k: int, i: Term) -> Theorem:
        """A sort gives each entry of a layer a rank of its own, and leaves no rank out."""
        facts = [between(1, rank(k, i), length(layer(i))), unit(k, layer(i)) > 0]
        facts.append(equal(at_rank(k, layer(i), rank(k, i)), i))
        for side in LEFT, RIGHT:
            j = neighbour(k, side, i)
            is_next = self.share_a_layer(i, j) & equal(rank(k, j), rank(k, i) + side)
            facts.append(is_end(k, side, i) | is_next)
        return self._in_a_step(self.in_pool(i), all_of(facts))

    def sorts(self, i: Term, j: Term) -> Theorem:
        """They ascend. Equal points stand in any order, which the second sort may follow."""
        earlier = [rank(k, i) < rank(k, j) for k in OBJECTIVES]
        facts = [implies(earlier[k], self.value(k, i) <= self.value(k, j)) for k in OBJECTIVES]
        are_equal = all_of(equal(self.value(k, i), self.value(k, j)) for k in OBJECTIVES)
        ties = self.rule.ties if isinstance(self.rule, Crowding) else "independent"
        if ties in ("stable", "stable-cut"):
            facts.append(implies(are_equal & earlier[0], earlier[1]))
        if ties == "mirrored":
            facts.append(implies(are_equal & earlier[0], rank(1, i) > rank(1, j)))
        return self._in_a_step(self.share_a_layer(i, j), all_of(facts))

    def score(self, i: Term) -> Score:
        return self._loss(i) if isinstance(self.rule, LeastVolume) else self._distance(i)

    def _loss(self, i: Term) -> Score:
        """The area that it alone dominates. The reference stands in for a missing neighbour."""

        def beside(side: int) -> tuple[Term, ...]:
            values = (self.value(k, neighbour(0, side, i)) for k in OBJECTIVES)
            return tuple(choose(is_end(0, side, i), LeastVolume.reference, x) for x in values)

        point = self.strings.fitness(pooled(i))
        return Score(box_area(beside(LEFT), point, beside(RIGHT)))

    def _distance(self, i: Term) -> Score:
        """The crowding distance, which is infinite at the ends of each sort."""
        distance = ZERO
        for k in OBJECTIVES:
            left, right = (self.value(k, neighbour(k, side, i)) for side in (LEFT, RIGHT))
            distance = run(widened, distance, left, right, unit(k, layer(i))).value(as_term)
        ends = (is_end(k, side, i) for k in OBJECTIVES for side in (LEFT, RIGHT))
        return Score(distance, is_top=any_of(ends))

    def _in_a_step(self, premise: Term, conclusion: Term) -> Theorem:
        return _theorem(_RULE, [self.holds, IS_OUTCOME, premise], conclusion)
