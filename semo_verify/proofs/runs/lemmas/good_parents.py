"""Counting ranks: from the order of a few scores to the chance of a parent that aims.

All candidates are on the front, which is not covered. One that does not aim is idle.
"""

from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel.counting import Subset
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import branches, instance
from semo_verify.proofs.kernel.runs.archive import place_of
from semo_verify.proofs.kernel.runs.language import SIZE, candidate, has, is_place, pick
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
    TRUE,
    Term,
    add,
    all_of,
    any_of,
    choose,
    conjuncts,
    count_of,
    equal,
    every,
    fresh,
    implies,
    substitute,
    subterms,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import (
    at,
    by_arithmetic,
    congruent,
    follows,
    greatest,
    has_element,
    witness,
)
from semo_verify.proofs.runs.lemmas import picks
from semo_verify.proofs.runs.lemmas.expectations import PLACE, chance_of_parents, pick_is_a_chance
from semo_verify.proofs.runs.lemmas.line import Line
from semo_verify.proofs.runs.lemmas.picks import OTHER

Case = tuple[int, int]
"""How many idle ends rank above the best aiming candidate, and how many tie with it."""
CASES = [(higher, equals) for higher in range(3) for equals in range(3 - higher)]
ENDS = ONE, SIZE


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
    line: Line
    jumps: bool

    def aims(self, place: Term) -> Term:
        return self.line.aims(place, jumps=self.jumps)

    @cached_property
    def chance(self) -> Term:
        """p_good."""
        return chance_of_parents(self.aims(PLACE))

    @cached_property
    def given(self) -> Given:
        line = self.line
        return *line.given, line.parents_are_on_front, ~line.strings.front_is_covered

    @cached_property
    def best(self) -> Term:
        return self._best[0]

    @cached_property
    def _best(self) -> tuple[Term, Theorem]:
        return greatest(_places(self.aims(PLACE)), standing(PLACE))

    @cached_property
    def lowest(self) -> tuple[Term, Theorem]:
        """A place with the least score, and that it is one."""
        place, is_least = greatest(_places(TRUE), -standing(PLACE))
        goal = is_place(place) & every(
            lambda i: implies(is_place(i), standing(place) <= standing(i))
        )
        return place, follows(
            self.line.given, goal, is_least, self.line.listed, has_element(_places(TRUE), ONE)
        )

    def _alike(self, first: Term, second: Term) -> Theorem:
        return congruent(self.aims(PLACE), {PLACE: first}, {PLACE: second})

    @cached_property
    def _best_is_best(self) -> Theorem:
        """It aims, and the candidate at PLACE does not both aim and score more."""
        aiming, (best, is_greatest) = _places(self.aims(PLACE)), self._best
        good, is_good = some_good_member(self.line)
        reached = follows(
            self.given,
            self.line.strings.front_is_reached,
            self.line.reached,
            self.line.listed,
            specialise(self.line.parents_are_on_front, ONE),
        )
        any_aims = follows(
            self.given, is_greatest.premises[0], is_good, reached, has_element(aiming, good)
        )
        each = _the_quantifier_in(is_greatest.conclusion)
        is_behind = implies(is_place(PLACE) & self.aims(PLACE), standing(PLACE) <= standing(best))
        goal = is_place(best) & self.aims(best) & is_behind
        return follows(self.given, goal, any_aims, is_greatest, specialise(each, PLACE))

    @cached_property
    def order(self) -> Theorem:
        """The best aims. The candidate at PLACE scores no more if it aims, and less if it is bad
        and no extreme: from there, walk to a good one that is no extreme either.
        """
        line, best = self.line, self._best_is_best
        favouring = favours_diversity(line)
        given, known = (*self.given, favouring), [best]
        for side in 1, -1:
            good, is_good = nearest_to_missing(line, side)
            row = specialise(favouring, PLACE)
            known += [is_good, at(best, PLACE, good), row, specialise(row.conclusion, good)]
            known.append(congruent(line.is_good(PLACE), {PLACE: PLACE}, {PLACE: good}))
        known += [line.missing[1], line.listed, line.staircase, line.values]
        is_crowded = is_place(PLACE) & ~line.is_good(PLACE) & ~line.is_extreme(PLACE)
        goal = best.conclusion & implies(is_crowded, standing(PLACE) < standing(self.best))
        return follows(given, goal, *known)

    def idle_ends(self, meets: Term) -> Term:
        """How many of the two ends are idle and meet a condition on their PLACE."""
        return add(
            choose(substitute(~self.aims(PLACE) & meets, {PLACE: end}), 1, 0) for end in ENDS
        )

    def _only_ends(self, given: Given, meets: Term, *facts: Theorem) -> Theorem:
        """The idle candidates that meet the condition are just such ends, if it takes a score that
        only an extreme can have.
        """
        line, idle = self.line, ~self.aims(PLACE) & meets
        known = self.order, line.staircase, line.values, line.listed, *facts
        is_end = follows(
            (*given, is_place(PLACE), idle), equal(PLACE, 1) | equal(PLACE, SIZE), *known
        )
        counted = count_of(lambda i: substitute(idle, {PLACE: i}), 1, SIZE)
        points = [(end, choose(substitute(idle, {PLACE: end}), 1, 0)) for end in ENDS]
        single = [self.order, self._alike(ONE, self.best), self._alike(SIZE, self.best)]
        summed = termwise(
            given,
            [(1, counted)],
            "==",
            points=points,
            facts=lambda i: [at(is_end, PLACE, i), *single],
        )
        return follows(given, equal(counted, self.idle_ends(meets)), summed, line.listed)

    def _aiming(self, given: Given, meets: Term, *facts: Theorem) -> tuple[Term, Theorem]:
        """How many candidates aim and meet a condition on their PLACE that the best meets, and
        that gives them its chance. They have that many times its chance together.
        """
        best = self.best
        counted = count_of(lambda i: substitute(self.aims(PLACE) & meets, {PLACE: i}), 1, SIZE)
        one = termwise(
            given, [(-1, counted)], "<=", points=[(best, -1)], facts=lambda i: [self.order, *facts]
        )
        flag = choose(self.aims(PLACE) & meets, 1, 0)
        product = by_arithmetic(
            (), implies(equal(_X, 1), equal(_Y * _X, _Y)) & implies(equal(_X, 0), equal(_Y * _X, 0))
        )
        each = [
            instance(product, {_X: flag, _Y: pick(best)}),
            pick_is_a_chance(self.line.breeding),
            *facts,
        ]
        sums = [(pick(best), counted), (-ONE, self.chance)]
        shared = termwise(given, sums, "<=", facts=lambda i: [at(x, PLACE, i) for x in each])
        goal = (counted >= 1) & (pick(best) * counted <= self.chance)
        return counted, follows(given, goal, one, shared, self.order)

    @cached_property
    def idle_ends_need_four(self) -> Theorem:
        """Of three, the one between two idle ends would have both its neighbours."""
        line, goal = self.line, self.aims(ONE) | self.aims(SIZE) | (SIZE >= 4)
        alike = (self._alike(place, self.best) for place in (ONE, ONE + 1, SIZE))
        known = self._best_is_best, line.staircase, line.values, line.listed, *alike
        return follows(self.given, goal, *known)

    def is_case(self, case: Case) -> Term:
        higher = self.idle_ends(standing(PLACE) > standing(self.best))
        equals = self.idle_ends(equal(standing(PLACE), standing(self.best)))
        return equal(higher, case[0]) & equal(equals, case[1])

    @cached_property
    def by_ranks(self) -> Theorem:
        """With a idle ends above the best and t beside it, p_good is at least the mean chance of
        the ranks a + 1 to a + t + 1. For g aiming ones in that tie get g / (g + t) of its ranks.
        """
        best, given = self.best, (*self.given, favours_diversity(self.line), BY_RANKS)
        is_above, is_tied = standing(PLACE) > standing(best), equal(standing(PLACE), standing(best))
        higher, equals = (self._only_ends(given, meets) for meets in (is_above, is_tied))
        same = instance(picks.ties_are_alike(), {OTHER: best})
        aiming, shared = self._aiming(given, is_tied, same, self.order)
        a, t = (x.conclusion.args[1] for x in (higher, equals))
        order = lambda i: [at(self.order, PLACE, i)]  # noqa: E731
        counts = [
            termwise(given, [(1, above(best)), (-1, higher.conclusion.args[0])], "==", facts=order),
            termwise(given, [(1, tied(best)), (-1, equals.conclusion.args[0]), (-1, aiming)], "=="),
        ]
        known = [higher, equals, shared, *counts, self.order, shared_ranks(best)]
        known += [
            at(picks.ranks_are_in_range(), PLACE, best),
            at(pick_is_a_chance(self.line.breeding), PLACE, best),
        ]
        known.append(more_ranks(a + t + 1, above(best) + tied(best)))
        cases = []
        for case in CASES:
            ranks = sum(case) + 1
            held = among_best(ONE * ranks) - among_best(ONE * case[0])
            cases.append(
                implies(self.is_case(case), (ranks <= SIZE) & ((case[1] + 1) * self.chance >= held))
            )
        known += [
            instance(_share_of_a_tie(k), {_X: pick(best), _Y: aiming, _Z: tied(best)})
            for k in range(3)
        ]
        return follows(
            given, all_of(cases) & any_of(map(self.is_case, CASES)), *known, self._alike(ONE, SIZE)
        )

    def is_kept(self, place: Term) -> Term:
        """By a selector that drops the least score. The best is among those, or else all are."""
        least = standing(self.lowest[0])
        return (standing(place) > least) | (standing(self.best) <= least)

    def is_case_of_dropping(self, case: Case) -> Term:
        """The idle ends that are kept tie with the aiming candidates, or else are above them."""
        least, best = standing(self.lowest[0]), standing(self.best)
        higher = self.idle_ends((standing(PLACE) > least) & (best <= least))
        return equal(higher, case[0]) & equal(self.idle_ends(self.is_kept(PLACE)) - higher, case[1])

    @cached_property
    def crowded_are_least(self) -> Term:
        """A bad candidate that is no extreme has the least score."""
        line, least = self.line, standing(self.lowest[0])

        def is_least(i: Term) -> Term:
            return implies(
                is_place(i) & ~line.is_good(i) & ~line.is_extreme(i), standing(i) <= least
            )

        return every(is_least)

    @cached_property
    def cases_of_dropping(self) -> Theorem:
        """Each population is in one of them, and has room for it. No chance is negative."""
        line, best = self.line, self.best
        given = *self.given, favours_diversity(line)
        signs = termwise(
            given,
            [(-1, self.chance)],
            "<=",
            facts=lambda i: [at(pick_is_a_chance(line.breeding), PLACE, i)],
        )
        goal = any_of(self.is_case_of_dropping(case) & (sum(case) < SIZE) for case in CASES)
        known = self.order, self._alike(ONE, best), self._alike(SIZE, best), signs
        return follows(given, goal & (self.chance >= 0), *known)

    def by_dropping(self, selector: Selector) -> Theorem:
        """If the parent is uniform among those kept, t idle ends among them leave 1 / (t + 1)."""
        return _by_dropping(self, selector)


good_parents = cache(GoodParents)
_X, _Y, _Z = (fresh(name, "real") for name in "xyz")


@cache
def _share_of_a_tie(idle: int) -> Theorem:
    """Of z candidates with the chance x each, all but so many aim: y of them."""
    given = _X >= 0, _Y >= 1, equal(_Z, _Y + idle)
    return by_arithmetic(given, (idle + 1) * _X * _Y >= _X * _Z)


@cache
def _by_dropping(parents: GoodParents, selector: Selector) -> Theorem:
    line, best, (lowest, is_lowest) = parents.line, parents.best, parents.lowest
    none_above = any_of(parents.is_case_of_dropping((0, idle)) for idle in range(3))
    given = (
        *parents.given,
        favours_diversity(line),
        selector.holds,
        parents.crowded_are_least,
        none_above,
    )
    is_kept, is_flat = parents.is_kept(PLACE), standing(best) <= standing(lowest)
    crowded = specialise(parents.crowded_are_least, PLACE)
    alike = [parents._alike(PLACE, end) for end in ENDS]
    known = parents.order, is_lowest, crowded, line.staircase, line.values, line.listed, *alike
    flat = follows(
        (*given, is_place(PLACE), is_flat), equal(standing(PLACE), standing(lowest)), *known
    )

    def each(i: Term) -> list[Theorem]:
        return [at(flat, PLACE, i), is_lowest]

    kept = count_of(parents.is_kept, 1, SIZE)
    counts = [
        termwise((*given, is_flat), [(1, kept)], "==", running=lambda i: i),
        termwise((*given, is_flat), [(1, LEAST)], "==", running=lambda i: i, facts=each),
        termwise(
            (*given, ~is_flat), [(1, LEAST), (1, kept)], "==", running=lambda i: i, facts=each
        ),
        termwise((*given, is_kept), [(1, above(PLACE)), (1, tied(PLACE)), (-1, kept)], "<="),
        termwise(given, [(-1, LEAST)], "<=", points=[(lowest, -1)], facts=each),
    ]
    is_formula = equal(kept, choose(LEAST < SIZE, SIZE - LEAST, SIZE))
    inside = *given, is_place(PLACE), is_kept
    sizes = follows(
        inside,
        is_formula & (above(PLACE) + tied(PLACE) <= kept),
        *counts,
        picks.ranks_are_in_range(),
        is_lowest,
    )
    shares = picks.share_by_formula(selector)
    choices = [
        branches(x)
        for x in subterms(sizes.conclusion, *(t.conclusion for t in shares))
        if x.op == "if"
    ]
    uniform = by_arithmetic(inside, equal(pick(PLACE) * kept, 1), sizes, *shares, *choices)
    of_best = at(uniform, PLACE, best)
    same = by_arithmetic(
        (*inside, is_place(best), parents.is_kept(best)),
        equal(pick(PLACE), pick(best)),
        uniform,
        of_best,
    )
    aiming, shared = parents._aiming(given, is_kept, same, parents.order, is_lowest)
    idle = parents._only_ends(given, is_kept, crowded, is_lowest)
    split = termwise(given, [(1, kept), (-1, aiming), (-1, idle.conclusion.args[0])], "==")
    known_ = [
        of_best,
        shared,
        idle,
        split,
        parents.order,
        at(pick_is_a_chance(line.breeding), PLACE, best),
    ]
    known_ += [
        instance(_share_of_a_tie(k), {_X: pick(best), _Y: aiming, _Z: kept}) for k in range(3)
    ]
    goal = all_of(
        implies(parents.is_case_of_dropping((0, k)), (k + 1) * parents.chance >= 1)
        for k in range(3)
    )
    return follows(given, goal, *known_, is_lowest)


def _the_quantifier_in(formula: Term) -> Term:
    return [part for part in conjuncts(formula) if part.op == "every"][-1]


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
