"""The good candidates, and the best of them, once all are on the front and until it is covered."""

from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel.counting import Subset, comprehension, is_element
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.archive import place_of
from semo_verify.proofs.kernel.runs.language import SIZE, candidate, has, is_place
from semo_verify.proofs.kernel.runs.selection import (
    BY_RANKS,
    Selector,
    standing,
)
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    body_at,
    conjuncts,
    equal,
    every,
    implies,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import (
    at,
    combined,
    congruent,
    follows,
    for_every,
    greatest,
    has_element,
    witness,
)
from semo_verify.proofs.runs.lemmas import ranks
from semo_verify.proofs.runs.lemmas.expectations import PLACE, chance_of_parents, pick_is_a_chance
from semo_verify.proofs.runs.lemmas.line import J, Line
from semo_verify.proofs.runs.lemmas.ranks import AIMING, BEST, LOWEST


def _places(condition: Term) -> Subset:
    return Subset(PLACE, ONE, SIZE, condition)


def favours_pair(line: Line, bad: Term, good: Term) -> Term:
    inner = is_place(bad) & is_place(good) & ~line.is_extreme(bad) & ~line.is_extreme(good)
    differ = ~line.is_good(bad) & line.is_good(good)
    return implies(line.parents_are_on_front & inner & differ, standing(bad) < standing(good))


def favours_diversity(line: Line) -> Term:
    """Definition 4.2 on the front, apart from 0^n and 1^n."""
    return every(lambda bad: every(lambda good: favours_pair(line, bad, good)))


@dataclass(frozen=True)
class GoodParents:
    """Applies the counting of ranks to the candidates that aim."""

    line: Line
    jumps: bool

    @cached_property
    def aims(self) -> Term:
        """Of the candidate at PLACE."""
        return self.line.aims(PLACE, jumps=self.jumps)

    @cached_property
    def chance(self) -> Term:
        """p_good."""
        return chance_of_parents(self.aims)

    @cached_property
    def given(self) -> Given:
        line = self.line
        on_front = line.parents_are_on_front, ~line.strings.front_is_covered
        return *line.given, *on_front, favours_diversity(line)

    @cached_property
    def _aiming(self) -> tuple[Term, Theorem]:
        """The name of their set, and that it has the candidate at PLACE just if that aims."""
        is_named = comprehension(_places(self.aims))
        name, names = witness(lambda x: ~body_at(~is_named.conclusion, x))
        at_place = specialise(names.conclusion, PLACE)
        return name, combined((), at_place.conclusion, is_named, names, at_place)

    @property
    def is_aiming(self) -> Theorem:
        return self._aiming[1]

    @cached_property
    def _best(self) -> tuple[Term, Theorem]:
        return greatest(_places(is_element(self._aiming[0], PLACE)), standing(PLACE))

    @cached_property
    def lowest(self) -> tuple[Term, Theorem]:
        """A place, and that the candidate at PLACE scores no less."""
        places = _places(TRUE)
        place, is_least = greatest(places, -standing(PLACE))
        goal = is_place(place) & implies(is_place(PLACE), standing(place) <= standing(PLACE))
        known = is_least, self.line.not_empty, has_element(places, ONE)
        return place, follows(self.line.given, goal, *known)

    @cached_property
    def names(self) -> dict[Term, Term]:
        """What the variables of the counting stand for here."""
        return {AIMING: self._aiming[0], BEST: self._best[0], LOWEST: self.lowest[0]}

    @cached_property
    def _best_is_best(self) -> Theorem:
        """It aims, and the candidate at PLACE does not both aim and score more."""
        line, (name, is_aiming), (best, is_greatest) = self.line, self._aiming, self._best
        first = specialise(line.parents_are_on_front, ONE)
        reached = follows(
            self.given,
            line.strings.front_is_reached,
            line.reached,
            line.has_a_member,
            line.not_empty,
            first,
        )
        good, is_good = some_good_member(line)
        known = [
            reached,
            is_good,
            at(is_aiming, PLACE, good),
            at(is_aiming, PLACE, best),
            is_aiming,
        ]
        known += [is_greatest, has_element(_places(is_element(name, PLACE)), good)]
        known.append(specialise(conjuncts(is_greatest.conclusion)[-1], PLACE))
        is_behind = implies(is_place(PLACE) & self.aims, standing(PLACE) <= standing(best))
        return combined(self.given, is_place(best) & is_element(name, best) & is_behind, *known)

    @cached_property
    def idle_ends_need_four(self) -> Theorem:
        """Of three, the one between two idle ends would have both its neighbours."""
        line, (name, is_aiming) = self.line, self._aiming
        goal = is_element(name, ONE) | is_element(name, SIZE) | (SIZE >= 4)
        known = [at(is_aiming, PLACE, place) for place in (ONE, ONE + 1, SIZE)]
        known += [self._best_is_best, line.staircase, line.values, line.listed]
        return follows(self.given, goal, *known)

    @cached_property
    def order(self) -> Theorem:
        """Besides, the candidate at PLACE scores less than the best if it is bad and no extreme:
        from there, walk to a good one that is no extreme either.
        """
        line, best = self.line, self._best_is_best
        row, known = (
            specialise(favours_diversity(line), PLACE),
            [best, line.missing[1], _is_present(line)],
        )
        for side in 1, -1:
            good, is_good = nearest_to_missing(line, side)
            known += [is_good, at(best, PLACE, good), row, specialise(row.conclusion, good)]
            known.append(
                congruent(
                    line.is_present(J), {J: line.f1_at(PLACE) + side}, {J: line.f1_at(good) + side}
                )
            )
        known.append(congruent(line.is_present(J), {J: line.f1_at(PLACE)}, {J: line.missing[0]}))
        is_crowded = is_place(PLACE) & ~line.is_good(PLACE) & ~line.is_extreme(PLACE)
        goal = best.conclusion & implies(is_crowded, standing(PLACE) < standing(self._best[0]))
        return combined(self.given, goal, *known)

    @cached_property
    def crowded_are_least(self) -> Term:
        """A bad candidate that is no extreme has the least score."""
        is_crowded = ~self.line.is_good(PLACE) & ~self.line.is_extreme(PLACE)
        return ranks.every_place(implies(is_crowded, standing(PLACE) <= standing(self.lowest[0])))

    def _applied(self, given: Given, lemma: Theorem, *facts: Theorem) -> Theorem:
        """A lemma of the counting, for p_good. The facts are about the candidate at PLACE."""
        line, lemma = self.line, instance(lemma, self.names)
        known = (
            self.order,
            self.is_aiming,
            line.extremes_are_ends,
            pick_is_a_chance(line.breeding),
            self.lowest[1],
            *facts,
        )
        premises = [
            for_every(combined(given, body_at(premise, PLACE), *known), PLACE)
            for premise in lemma.premises
            if premise.op == "every"
        ]
        named = substitute(ranks.CHANCE, self.names)
        same = termwise(
            given,
            [(1, named), (-1, self.chance)],
            "==",
            facts=lambda i: [at(self.is_aiming, PLACE, i)],
        )
        goal = lemma.conclusion & equal(named, self.chance)
        return combined(given, goal, lemma, same, self.order, self.lowest[1], *premises)

    @cached_property
    def by_ranks(self) -> Theorem:
        return self._applied((*self.given, BY_RANKS), ranks.by_ranks())

    def by_dropping(self, selector: Selector) -> Theorem:
        return _by_dropping(self, selector)


good_parents = cache(GoodParents)


@cache
def _by_dropping(parents: GoodParents, selector: Selector) -> Theorem:
    given = *parents.given, parents.crowded_are_least, selector.holds
    crowded = specialise(parents.crowded_are_least, PLACE)
    return parents._applied(given, ranks.by_dropping(selector), crowded)


@cache
def _is_present(line: Line) -> Theorem:
    given = *line.given, line.parents_are_on_front, is_place(PLACE)
    goal = line.is_on_front(candidate(PLACE)) & line.is_present(line.f1_at(PLACE))
    return follows(given, goal, line.listed)


@cache
def nearest_to_missing(line: Line, side: int) -> tuple[Term, Theorem]:
    """A good candidate on the front, between PLACE and the missing point. The theorem needs that
    PLACE is on the front, and below (1) or above (-1) that point.
    """
    j, is_missing = line.missing
    before = _places(line.is_on_front(candidate(PLACE)) & (side * line.f1_at(PLACE) < side * j))
    nearest, is_nearest = greatest(before, side * line.f1_at(PLACE))
    given = *line.given, ~line.strings.front_is_covered, before.has(PLACE)
    is_between = before.has(nearest) & (side * line.f1_at(PLACE) <= side * line.f1_at(nearest))
    known = is_nearest, has_element(before, PLACE), is_missing, line.listed, line.values
    return nearest, follows(given, is_between & line.lacks(nearest, side), *known)


@cache
def some_good_member(line: Line) -> tuple[Term, Theorem]:
    """Once the front is reached, and until it is covered."""
    strings = line.strings
    good, is_good = witness(lambda i: is_place(i) & line.is_good(i))
    member, is_member = witness(lambda s: has(s) & line.is_on_front(s))
    known = [is_good, is_member, line.reached, line.listed, line.missing[1]]
    for side in 1, -1:
        nearest, is_nearest = nearest_to_missing(line, side)
        known += [
            at(is_nearest, PLACE, place_of(member)),
            specialise(~is_good.premises[0], nearest),
        ]
    given = *line.given, strings.front_is_reached, ~strings.front_is_covered
    return good, follows(given, is_good.conclusion, *known)
