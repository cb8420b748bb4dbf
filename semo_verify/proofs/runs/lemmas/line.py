"""Problems whose front is the line of the points (j, n - j), as OneMinMax and LOTZ.

This file gives the paper's words their meaning for a run, and derives the front and its moves.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import congruence, instance, textbook
from semo_verify.proofs.kernel.runs.archive import Archive, every_pair, place_of
from semo_verify.proofs.kernel.runs.breeding import Breeding, string_chance
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    SIZE,
    N,
    candidate,
    has,
    is_place,
    offspring,
    parent,
    pick,
    probability,
)
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    FALSE,
    ONE,
    ZERO,
    Term,
    add,
    all_of,
    between,
    binomial,
    choose,
    conjuncts,
    equal,
    every,
    exists,
    iff,
    implies,
    substitute,
    term,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows, for_every, witness
from semo_verify.proofs.runs.lemmas import block_counts, ends, population_size
from semo_verify.proofs.runs.lemmas.block_counts import STRING, well_formed
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.moves import BIRTH, IS_LOCAL, Move

J = variable("j", "integer")


@dataclass(frozen=True)
class Line:
    population: Archive | FixedSize
    breeding: Breeding

    @property
    def archive(self) -> Archive:
        if not isinstance(self.population, Archive):
            raise NoProof("this rule knows no population of a fixed size")
        return self.population

    @property
    def strings(self) -> Strings:
        return self.population.strings

    @cached_property
    def given(self) -> Given:
        parts = *well_formed(self.strings), self.population.holds, self.breeding.holds
        return conjuncts(all_of(p for p in parts if p is not (N >= 0) and p is not (N <= N)))

    @property
    def counts_ones(self) -> bool:
        """Otherwise it reads the ends of a string."""
        return bool(self.strings.lengths)

    def f1(self, string: Term) -> Term:
        return self.strings.fitness(string)[0]

    def height(self, string: Term) -> Term:
        return add(self.strings.fitness(string))

    def is_on_front(self, string: Term) -> Term:
        return equal(self.height(string), N)

    def is_point(self, string: Term, j: Term) -> Term:
        return equal(self.f1(string), j) & self.is_on_front(string)

    def is_present(self, j: Term) -> Term:
        return substitute(self._is_present, {J: j})

    @cached_property
    def _is_present(self) -> Term:
        return exists(lambda s: has(s) & self.is_point(s, J))

    def f1_at(self, place: Term | int) -> Term:
        return self.f1(candidate(term(place)))

    def lacks(self, place: Term, step: int) -> Term:
        """The candidate is on the front, and the point so many steps from it is missing."""
        j = self.f1_at(place) + step
        return self.is_on_front(candidate(place)) & between(0, j, N) & ~self.is_present(j)

    def is_good(self, place: Term) -> Term:
        """Definition 4.1."""
        return self.lacks(place, -1) | self.lacks(place, 1)

    def is_extreme(self, place: Term) -> Term:
        return (self.f1_at(place) <= 0) | (self.f1_at(place) >= N)

    def can_jump(self, place: Term, step: int) -> Term:
        return equal(self.f1_at(place), 0 if step > 0 else N) & self.lacks(place, step)

    def aims(self, place: Term, *, jumps: bool) -> Term:
        """It is good; or with `jumps`, an extreme that lacks the point two steps from it."""
        far = self.can_jump(place, 2) | self.can_jump(place, -2) if jumps else FALSE
        return self.is_good(place) | far

    @cached_property
    def parents_are_on_front(self) -> Term:
        return every(lambda i: implies(is_place(i), self.is_on_front(candidate(i))))

    @cached_property
    def values(self) -> Theorem:
        """No string lies beyond the line, or just one below it."""
        strings, (f1, f2) = self.strings, self.strings.fitness(STRING)
        if self.counts_ones:
            numbers, off = block_counts.counts_are_in_range(strings), FALSE
        else:
            numbers, off = ends.ends_are_in_range(strings), f1 + f2 <= N - 2
        goal = (f1 >= 0) & (f2 >= 0) & (self.is_on_front(STRING) | off)
        return for_every(
            follows(self.given, goal, numbers, strings.definition_of_fitness()), STRING
        )

    @cached_property
    def _example(self) -> tuple[Term, Theorem]:
        if self.counts_ones:
            string, numbers = block_counts.with_counts(self.strings, [J])
        else:
            string, numbers = ends.sorted_string(self.strings)
            string, numbers = substitute(string, {ends.ONES: J}), at(numbers, ends.ONES, J)
        given, fitness = (*self.given, between(0, J, N)), self.strings.definition_of_fitness()
        return string, follows(given, self.is_point(string, J), numbers, fitness)

    def example(self, j: Term) -> Theorem:
        """Some string is the point j of the line."""
        return at(self._example[1], J, j)

    @cached_property
    def front(self) -> Theorem:
        """The optimal strings are those on the line."""
        goal = iff(self.strings.is_optimal(STRING), self.is_on_front(STRING))
        return for_every(
            follows(self.given, goal, self.values, self.example(self.f1(STRING))), STRING
        )

    @cached_property
    def reached(self) -> Theorem:
        is_reached = exists(lambda s: has(s) & self.is_on_front(s))
        return follows(self.given, iff(self.strings.front_is_reached, is_reached), self.front)

    @cached_property
    def covered(self) -> Theorem:
        """If the front is covered, the point J is present."""
        given = *self.given, self.strings.front_is_covered, between(0, J, N)
        return follows(given, self.is_present(J), self.front, self.values, self.example(J))

    @cached_property
    def missing(self) -> tuple[Term, Theorem]:
        """A point that is missing, unless the front is covered."""
        strings = self.strings
        string, is_left = witness(lambda s: strings.is_optimal(s) & ~strings.is_covered(s))
        j, given = self.f1(string), (*self.given, ~strings.front_is_covered)
        goal = between(0, j, N) & ~self.is_present(j)
        return j, follows(given, goal, is_left, self.front, self.values)

    @cached_property
    def listed(self) -> Theorem:
        """The candidates are members, and those on the front are all among them."""
        members = every(lambda i: implies(is_place(i), has(candidate(i))))
        there = place_of(STRING)
        is_there = is_place(there) & equal(candidate(there), STRING)
        optimal = implies(has(STRING) & self.is_on_front(STRING), is_there)
        listing = self.archive.candidates()
        each = for_every(follows(self.given, optimal, listing, self.values), STRING)
        return follows(self.given, (SIZE >= 1) & members & each.conclusion, listing, each)

    @cached_property
    def not_empty(self) -> Theorem:
        return follows(self.given, SIZE >= 1, self.listed)

    @cached_property
    def has_a_member(self) -> Theorem:
        return follows(self.given, has(candidate(ONE)), self.listed)

    @cached_property
    def staircase(self) -> Theorem:
        """From place to place, f1 rises and f2 falls."""

        def is_step(i: Term, j: Term) -> Term:
            (a1, a2), (b1, b2) = (self.strings.fitness(candidate(k)) for k in (i, j))
            return implies(is_place(i) & is_place(j) & (i < j), (a1 < b1) & (a2 > b2))

        known = self.archive.candidates(), self.archive.members(), self.archive.order()
        return follows(self.given, every_pair(is_step), *known)

    @cached_property
    def extremes_are_ends(self) -> Theorem:
        """At PLACE."""
        given = *self.given, is_place(PLACE), self.is_extreme(PLACE)
        ends = [specialise(self.values.conclusion, candidate(end)) for end in (ONE, SIZE)]
        goal = equal(PLACE, 1) | equal(PLACE, SIZE)
        return follows(given, goal, self.staircase, self.values, *ends)

    @cached_property
    def size(self) -> Theorem:
        """Until the front is covered, there are at most n candidates.

        Each falls short of the missing point (j, n - j) in f1, or else in f2.
        """
        j, is_missing = self.missing

        def key(string: Term) -> Term:
            f1, f2 = self.strings.fitness(string)
            return choose(f1 < j, f1, j + f2)

        given = *self.given, ~self.strings.front_is_covered
        return population_size.at_most(self.archive, given, [(key, N)], is_missing, self.values)

    def ways(self, f1: Term, step: int) -> Term:
        """How many strings |step| flips from the point f1 are the point f1 + step."""
        room = N - f1 if step > 0 else f1
        return (
            ONE if not self.counts_ones else room if abs(step) == 1 else binomial(room, abs(step))
        )

    def move(self, step: int) -> Move:
        """From the candidate at PLACE on the front, so many steps along it."""
        return _move(self, step)

    def slide(self, side: int) -> Move:
        """On LOTZ, from the candidate at PLACE to the point J on its left (-1) or right (1)."""
        steps = side * (J - self.f1_at(PLACE))
        raw = ends.slide(self.strings, self.breeding, side).at({ends.STEPS: steps})
        is_possible = self.is_on_front(candidate(PLACE)) & between(0, J, N) & (steps >= 0)
        return self._in_fitness(raw, is_possible, ONE, self.is_point(offspring(1), J))

    @cached_property
    def climb(self) -> Move:
        """From the candidate at PLACE off the front, to a greater sum of the objectives."""
        x, raw = candidate(PLACE), ends.lengthen(self.strings, self.breeding)
        is_higher = self.height(offspring(1)) > self.height(x)
        return self._in_fitness(raw, ~self.is_on_front(x), term(2), is_higher)

    def _in_fitness(self, raw: Move, is_possible: Term, ways: Term, effect: Term) -> Move:
        given = *self.given, is_place(PLACE), is_possible
        known = self.values, self.strings.definition_of_fitness()
        law = follows(given, raw.chance.conclusion, raw.chance, *known)
        counted = follows(given, equal(raw.ways, ways), *_binomial_is(raw.ways, ways), *known)
        made = pick(PLACE) * ways * string_chance(raw.distance)
        chance = by_arithmetic(given, equal(probability(raw.event), made), law, counted)
        result = follows((*given, raw.event), effect, raw.effect, *known)
        return Move(raw.event, is_possible, ways, raw.distance, chance, result)

    @cached_property
    def local_step(self) -> Theorem:
        """Under local mutation, the offspring of the parent at PLACE is comparable with it, unless
        one of the two moves of one step along the front has made it.
        """
        x, y, covers = candidate(PLACE), offspring(1), self.strings.covers
        given = *self.given, IS_LOCAL, IS_OUTCOME, is_place(PLACE), equal(parent(1), PLACE)
        kind = block_counts if self.counts_ones else ends
        known = [at(kind.local_step(self.strings, self.breeding), BIRTH, ONE)]
        known += [self.values, self.strings.definition_of_fitness()]
        goal = covers(x, y) | covers(y, x)
        for step in 1, -1:
            move = self.move(step)
            goal |= move.is_possible & move.event & self.is_point(y, self.f1(x) + step)
            if not self.counts_ones:
                only = ends.only_by_sliding(self.strings, step)
                known.append(instance(only, {ends.STEPS: ONE, BIRTH: ONE}))
        return follows(given, goal, *known)


line_of = lru_cache(maxsize=64)(Line)
"""Equal lines share their lemmas."""


@lru_cache(maxsize=64)
def _move(line: Line, step: int) -> Move:
    sign, steps = (1 if step > 0 else -1), term(abs(step))
    if line.counts_ones:
        raw = block_counts.shift(line.strings, line.breeding, [(sign, steps)])
    else:
        raw = ends.slide(line.strings, line.breeding, sign).at({ends.STEPS: steps})
    f1 = line.f1_at(PLACE)
    is_possible = line.is_on_front(candidate(PLACE)) & between(0, f1 + step, N)
    return line._in_fitness(
        raw, is_possible, line.ways(f1, step), line.is_point(offspring(1), f1 + step)
    )


def _binomial_is(coefficient: Term, value: Term) -> list[Theorem]:
    """What it takes to see that a binomial coefficient with a small lower index has this value."""
    m, k = coefficient.args
    if value.op == "binomial":
        return [congruence(coefficient, value)]
    edges = [textbook(facts.binomial_at_the_edges, m, lower) for lower in (ZERO, k)]
    first = by_arithmetic(
        (), equal(binomial(m, 1), m), edges[0], textbook(facts.binomial_step, m, 0)
    )
    return [*edges, first]
