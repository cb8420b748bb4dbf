"""Until the front is covered, some member has a new move. No formula for the front is needed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.language import SIZE, candidate, has, is_place
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    FALSE,
    ONE,
    TRUE,
    Term,
    add,
    all_of,
    any_of,
    body_at,
    conjuncts,
    every,
    exists,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.prover.logic import (
    at,
    follows,
    for_every,
    greatest,
    has_element,
    witness,
)
from semo_verify.proofs.runs.counts.families import Family, replaced
from semo_verify.proofs.runs.counts.landmarks import landmarks
from semo_verify.proofs.runs.counts.plans import Plan
from semo_verify.proofs.runs.counts.space import (
    Vector,
    at_counts,
    covers,
    dominates,
    named,
    sought,
    value,
)
from semo_verify.proofs.runs.counts.values import (
    about_counts,
    described,
    is_unbeaten,
    lands,
    optimal_counts,
    same_value,
)
from semo_verify.proofs.runs.lemmas.block_counts import STRING, are_counts
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.guarantees import ALL_BREED

_OTHER = variable("other string", "integer")


def deficit_of(plan: Plan, string: Term) -> Term:
    return at_counts(plan.strings, plan.climb.deficit(plan.strings), plan.strings.numbers(string))


def keeps_the_climb(plan: Plan, given: Given) -> Theorem:
    """Of every two strings: if one covers the other, its deficit is no greater."""
    strings, deficit = plan.strings, plan.climb.deficit(plan.strings)
    a, b = strings.unknowns, named("b", strings)
    premises = are_counts(strings, a), are_counts(strings, b)
    premises += (covers(value(strings, a), value(strings, b)),)  # type: ignore[assignment]
    lemma = about_counts((*given, *premises), deficit <= at_counts(strings, deficit, b))
    numbers = *strings.numbers(STRING), *strings.numbers(_OTHER)
    known = instance(lemma, dict(zip((*a, *b), numbers, strict=True)))
    goal = deficit_of(plan, STRING) <= deficit_of(plan, _OTHER)
    each = follows(
        (*given, strings.covers(STRING, _OTHER)),
        goal,
        known,
        *(described(strings, s) for s in (STRING, _OTHER)),
    )
    return for_every(each, STRING, _OTHER)


def no_dead_end(plan: Plan, given: Given) -> Theorem:
    """About counts alone: the members that cover the targets of all moves cannot all exist.

    A few rivals of the optimum mostly tell enough of it, and spare z3 a quantifier.
    """
    strings, optimum = plan.strings, sought(plan.strings)
    member, given = strings.unknowns, (*given, *_is_stuck(plan))
    rivals = [is_unbeaten(strings, optimum, rival) for rival in _rivals(plan)]
    alike = [same_value(strings, member, optimum)]
    with suppress(NoProof):
        return about_counts(given, FALSE, *alike)
    with suppress(NoProof):
        return about_counts((*given, *rivals), FALSE, *alike, tries=3)
    return about_counts((*given, *rivals, _is_optimal(strings, optimum)), FALSE, *alike)


def _is_optimal(strings: Strings, counts: Vector) -> Term:
    formula = is_unbeaten(strings, counts, named("rival", strings))
    for rival in reversed(named("rival", strings)):
        formula = every(lambda i, f=formula, r=rival: substitute(f, {r: i}))  # type: ignore[misc]
    return formula


def _is_stuck(plan: Plan) -> Iterator[Term]:
    strings = plan.strings
    member, optimum = strings.unknowns, sought(strings)
    yield from (are_counts(strings, member), are_counts(strings, optimum))
    yield from (plan.in_region(member), ~covers(strings.formula, value(strings, optimum)))
    yield from (_is_blocked(plan, k) for k in range(len(plan.moves)))


def _is_blocked(plan: Plan, k: int) -> Term:
    """If the move number k applies, its target is covered by a string that may be a member."""
    strings, family = plan.strings, plan.moves[k]
    member, optimum, other = strings.unknowns, sought(strings), named(f"cover {k} ", strings)
    found = value(strings, other)
    is_no_closer = plan.distance(other, optimum) >= plan.distance(member, optimum)
    facts = [are_counts(strings, other), covers(found, value(strings, family.target))]
    facts += [~covers(found, value(strings, optimum)), ~dominates(found, strings.formula)]
    return implies(family.applies, all_of(facts) & implies(plan.in_region(other), is_no_closer))


def _rivals(plan: Plan) -> list[Vector]:
    strings, optimum = plan.strings, sought(plan.strings)
    found = [strings.unknowns]
    for family in plan.moves:
        found += [family.target, tuple(at_counts(strings, c, optimum) for c in family.target)]
    for block, count in enumerate(optimum):
        marks = (mark + d for mark in (count, *landmarks(strings, block)) for d in (-1, 0, 1))
        found += [replaced(optimum, block, mark) for mark in marks]
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Witnesses:
    """The members that the argument names. Members may be dominated, and may repeat."""

    plan: Plan
    given: Given

    @property
    def _running(self) -> Given:
        return *self.given, ALL_BREED

    @cached_property
    def missing(self) -> tuple[Term, Theorem]:
        """An optimal string that no member covers."""
        is_covered = self.plan.strings.front_is_covered
        return witness(lambda s: ~body_at(is_covered, s))

    @cached_property
    def leader(self) -> tuple[Term, Theorem]:
        """The place of a member with the least deficit."""
        places = Subset(PLACE, ONE, SIZE, TRUE)
        place, leads = greatest(places, -deficit_of(self.plan, candidate(PLACE)))
        least = deficit_of(self.plan, candidate(place))
        goal = is_place(place) & every(lambda s: implies(has(s), least <= deficit_of(self.plan, s)))
        return place, follows(self._running, goal, leads, has_element(places, ONE))

    def _is_best(self, string: Term) -> Term:
        return every(lambda s: implies(has(s), ~self.plan.strings.dominates(s, string)))

    def best_cover(self, point: Vector) -> tuple[Term, Theorem]:
        """The place of a non-dominated member that covers a point, if any member does."""
        place, theorem, names = self._best_cover
        values = dict(zip(names, point, strict=True))
        return substitute(place, values), instance(theorem, values)

    @cached_property
    def _best_cover(self) -> tuple[Term, Theorem, Vector]:
        fitness = self.plan.strings.fitness
        point = tuple(variable(f"point {k}", f.value[1]) for k, f in enumerate(fitness(STRING)))
        places = Subset(PLACE, ONE, SIZE, covers(fitness(candidate(PLACE)), point))
        place, is_highest = greatest(places, add(fitness(candidate(PLACE))))
        is_covered = exists(lambda s: has(s) & covers(fitness(s), point))
        goal = places.has(place) & self._is_best(candidate(place))
        return place, follows((ALL_BREED, is_covered), goal, is_highest), point

    @cached_property
    def _eligible(self) -> Subset:
        member = candidate(PLACE)
        condition = self._is_best(member) & self.plan.in_region(self.plan.strings.numbers(member))
        return Subset(PLACE, ONE, SIZE, condition)

    @cached_property
    def closest(self) -> tuple[Term, Theorem]:
        """Of the non-dominated members in the region, to the missing optimum."""
        numbers = self.plan.strings.numbers
        distance = self.plan.distance(numbers(candidate(PLACE)), numbers(self.missing[0]))
        return greatest(self._eligible, -distance)

    def has_arrived(self, order: Sequence[Theorem]) -> Theorem:
        """Once the leader has no deficit, there is a closest member."""
        strings, (leader, leads) = self.plan.strings, self.leader
        place, is_best = self.best_cover(strings.fitness(candidate(leader)))
        given = *self._running, deficit_of(self.plan, candidate(leader)) <= 0
        known = leads, is_best, described(strings, candidate(place)), *order
        is_there = follows(given, self._eligible.has(place), *known)
        known = is_there, has_element(self._eligible, place), self.closest[1]
        return follows(given, self.closest[1].conclusion, *known)

    @cached_property
    def _counts(self) -> dict[Term, Term]:
        """Of the closest member and of the missing optimum, for the variables of the plan."""
        strings = self.plan.strings
        numbers = *strings.numbers(candidate(self.closest[0])), *strings.numbers(self.missing[0])
        return dict(zip((*strings.unknowns, *sought(strings)), numbers, strict=True))

    def some_move_is_new(self, lemma: Theorem, are_new: Sequence[Term]) -> Theorem:
        """`lemma` is `no_dead_end`. Each of `are_new` says of a family that it has a new move for
        the closest member.
        """
        strings, values = self.plan.strings, dict(self._counts)
        given = *self._running, ~strings.front_is_covered, self.closest[1].conclusion
        facts = [described(strings, s) for s in (self.missing[0], candidate(self.closest[0]))]
        facts.append(self.missing[1])
        blocked = []
        for k, (family, is_new) in enumerate(zip(self.plan.moves, are_new, strict=True)):
            counts, known = self._blocker(family)
            values |= zip(named(f"cover {k} ", strings), counts, strict=True)
            goal = substitute(_is_blocked(self.plan, k), values)
            blocked.append(follows((*given, ~is_new), goal, *facts, *known))
        rivals = self._optimality(lemma)
        return follows(given, any_of(are_new), instance(lemma, values), *blocked, *facts, *rivals)

    def _blocker(self, family: Family) -> tuple[Vector, list[Theorem]]:
        """The counts of a non-dominated member that covers the target, and what is known of it."""
        strings, is_closest = self.plan.strings, self.closest[1].conclusion
        landing = [substitute(count, self._counts) for count in family.landing]
        place, is_best = self.best_cover(value(strings, landing))
        known = [is_best, described(strings, candidate(place))]
        known += [instance(lands(strings, family), self._counts)]
        return strings.numbers(candidate(place)), [*known, specialise(is_closest.args[-1], place)]

    def _optimality(self, lemma: Theorem) -> list[Theorem]:
        """As much as the lemma asks for."""
        strings, optimum = self.plan.strings, sought(self.plan.strings)
        general = at(optimal_counts(strings), STRING, self.missing[0])

        def against(rival: Vector) -> Theorem:
            counts = (substitute(count, self._counts) for count in rival)
            return instance(general, dict(zip(strings.unknowns, counts, strict=True)))

        asked = set(lemma.premises)
        rivals = (
            x
            for x in _rivals(self.plan)
            if asked.issuperset(conjuncts(is_unbeaten(strings, optimum, x)))
        )
        found, anyone = list(map(against, rivals)), named("rival", strings)
        if _is_optimal(strings, optimum) in asked:
            found.append(for_every(against(anyone), *anyone))
        return found
