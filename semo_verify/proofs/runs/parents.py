"""Bounds on the chance of a good parent."""

from collections.abc import Callable, Sequence
from functools import cache

from flint import fmpq

from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import NonMinimum, Uniform
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.runs.language import SIZE, N, is_place
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.runs.selection import MU, among_best, more_ranks
from semo_verify.proofs.kernel.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Term,
    add,
    all_of,
    any_of,
    body_at,
    choose,
    equal,
    iff,
    implies,
    substitute,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Member, Members, any_score
from semo_verify.proofs.numbers.numerics import Numerics
from semo_verify.proofs.prover.logic import at, combined, follows, for_every
from semo_verify.proofs.runs.lemmas import picks
from semo_verify.proofs.runs.lemmas import ranks as counting
from semo_verify.proofs.runs.lemmas.expectations import PLACE, one_parent
from semo_verify.proofs.runs.lemmas.good_parents import (
    GoodParents,
    favours_diversity,
    favours_pair,
    good_parents,
    some_good_member,
)
from semo_verify.proofs.runs.lemmas.named_members import SUBJECT, Placed, at_every_place, beside
from semo_verify.proofs.runs.lemmas.picks import OTHER
from semo_verify.proofs.runs.lemmas.ranks import BEST, CASES, Case
from semo_verify.proofs.runs.premises import Violated, show_members
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import RANKS, Chance, Favours, Invariant, P, assumed_chance
from semo_verify.proofs.runs.subject import ANY, FAVOURING, RANKING


def is_enough(bound: Term, share: Term) -> Term:
    return domain(bound) & (bound <= share)


def on_the_front(reading: Reading) -> Given:
    """The premises of a bound on p_good, in any population and not only in those of a run."""
    subject = reading.subject
    line, ranks = subject.line, []
    if subject.selector == RANKING:
        ranks = [equal(among_best(term(k)), add(RANKS[:k])) for k in (1, 2, 3)]
    given = *subject.process.given, *subject.conditions, *ranks
    return *given, line.parents_are_on_front, ~line.strings.front_is_covered


def by_scores(
    reading: Reading, placed: Placed, premises: Sequence[Term], goal: Term, *pairs: tuple[str, str]
) -> list[Theorem]:
    """A theorem about members at their places, with what links the scores of pairs to standings."""
    subject, members = reading.subject, placed.members
    shown = show_members(members, (*subject.sizes, *reading.reference, *premises), goal)
    if not reading.reference:  # Any point below all members will do.
        shown = at(at(shown, R1, -1), R2, -1)
    known = [placed.theorem(shown), *placed.facts(), *reading.of_the_reference]
    if members.scoring is not any_score and subject.process.measure:
        known += [placed.order(subject.process.measure, *pair) for pair in pairs]
    return known


def favours(reading: Reading) -> Favours:
    subject = reading.subject
    line, given = subject.line, (*subject.process.given, *subject.conditions)
    if subject.measure == ANY:
        raise NoProof("nothing is known of the measure")
    if subject.measure == FAVOURING:
        return Favours(subject, follows(given, favours_diversity(line)))
    members = Members("front", reading.scoring)
    x, y = members.member("x"), members.member("y")
    show_members(members, (*subject.sizes, *reading.reference), ~x.score.fails)
    placed = Placed(line, members, {"x": PLACE, "y": OTHER})
    inner = x.bad, y.good, ~x.extreme, ~y.extreme
    known = by_scores(reading, placed, inner, x.score.below(y.score), ("x", "y"))
    each = combined(given, favours_pair(line, PLACE, OTHER), *known)
    return Favours(subject, for_every(each, PLACE, OTHER))


def assumed(reading: Reading) -> Chance:
    supposed = assumed_chance(reading.subject)
    return Chance(reading.subject, follows(supposed, supposed[-1]), P, is_assumed=True)


def is_uniform(reading: Reading) -> bool:
    return type(reading.subject.selector) is Uniform


def uniform_pick(reading: Reading) -> Theorem:
    """The candidate at PLACE is the parent with the chance 1 / SIZE."""
    if not is_uniform(reading) or reading.subject.process.selector is None:
        raise NoProof("the selector is not uniform")
    return picks.uniform_pick(reading.subject.process.selector)


def blindly(reading: Reading, bound: Term) -> Chance:
    """Some member is good, and uniform selection gives it 1/mu. Others may be off the front."""
    subject, line = reading.subject, reading.subject.line
    enough = at(reading.need(is_enough(bound, 1 / MU), MU >= 1, MU <= N), MU, SIZE)
    good, is_good = some_good_member(line)
    chance = good_parents(line, False).chance
    known = (
        is_good,
        at(uniform_pick(reading), PLACE, good),
        one_parent(line.breeding, line.is_good(PLACE), good),
    )
    strings = line.strings
    given = (
        *subject.process.given,
        *subject.conditions,
        strings.front_is_reached,
        ~strings.front_is_covered,
    )
    goal = chance >= substitute(bound, {MU: SIZE})
    return Chance(subject, follows(given, goal, *known, enough, line.size, line.listed), bound)


class Ranks:
    """Names the members that decide a population's case, so that z3 can say which cases occur."""

    def __init__(
        self,
        reading: Reading,
        members: Members,
        *,
        where: Term = TRUE,
        invariants: Sequence[Invariant] = (),
        jumps: bool = False,
    ) -> None:
        self.reading, self.members = reading, members
        self.where, self.invariants, self.jumps = where, tuple(invariants), jumps
        self.parents = good_parents(reading.subject.line, jumps)
        self.drops = type(reading.subject.selector) is NonMinimum
        self.best = members.member(" best")
        self._known: list[Term] = [where]
        self._jumpers: dict[Member, Term] = {}
        seconds = (members.first, " second", 1), (members.last, " second last", 0)
        for end, name, side in seconds if jumps or (self.drops and invariants) else ():
            near = members.member(name)
            self._known.append(equal(near.f1, (end.left, end.right)[side][0]))
            can_jump = end.extreme & (N >= 2) & ~equal(near.steps[side][0], 1)
            self._jumpers[end] = can_jump if jumps else FALSE
        self.least = members.member(" least") if self.drops else self.best

    def aims(self, x: Member) -> Term:
        return x.good | any_of(equal(x.f1, end.f1) & can for end, can in self._jumpers.items())

    def premises(self) -> Given:
        best, least = self.best.score, self.least.score
        known = [*self._known, self.aims(self.best)]
        for x in self.members.named.values():
            known.append(implies(self.aims(x), ~best.below(x.score)))
            known.append(implies(x.bad & ~x.extreme, x.score.below(best)))
            known += [~x.score.below(least)] * self.drops
            known += [invariant_of(invariant.formula, x) for invariant in self.invariants]
        return tuple(known)

    def condition(self, case: Case) -> Term:
        """For NMUAR, the idle ends that are kept tie with the aiming members, or else are above."""
        best, least = self.best.score, self.least.score
        above, tied = [], []
        for end in self.members.first, self.members.last:
            is_above = best.below(end.score)
            is_tied = ~is_above & ~end.score.below(best)
            if self.drops:
                is_kept, best_is_kept = least.below(end.score), least.below(best)
                is_above, is_tied = is_kept & ~best_is_kept, iff(is_kept, best_is_kept)
            above.append(~self.aims(end) & is_above)
            tied.append(~self.aims(end) & is_tied)
        return _count(above, case[0]) & _count(tied, case[1])

    def share(self, case: Case) -> tuple[Given, Term]:
        """The sizes that the case allows, and a lower bound on the chance there."""
        above, tied = case
        sizes = above + tied + 1 <= MU, MU <= N
        if self.drops:
            return sizes, ZERO if above else ONE / (tied + 1)
        mass = self.reading.top(above + tied + 1, *sizes) - self.reading.top(above, *sizes)
        if self._needs_four(case, mass):
            sizes = MU >= 4, MU <= N
        return sizes, mass / (tied + 1)

    def _needs_four(self, case: Case, mass: Term) -> bool:
        """Two idle ends need four members. That matters only where the third rank is cut off."""
        is_own = isinstance(self.reading.subject.selector, OwnPart)
        return is_own and case == (2, 0) and self.reading.has(mass <= 0, equal(MU, 3))

    def possible_cases(self, known: Sequence[Case], is_fatal: Callable[[Case], bool]) -> list[Case]:
        """The `known` ones, and every other that some population is in, until one is fatal."""
        cases, reading = list(known), self.reading
        premises = *reading.subject.sizes, *reading.reference, *self.premises()
        while not (set(CASES) <= set(cases) or any(map(is_fatal, set(cases) - set(known)))):
            try:
                show_members(self.members, premises, any_of(map(self.condition, cases)))
            except Violated as found:
                variables = all_of([*found.facts, *map(self.condition, CASES)]).variables
                values = {x: fmpq(*found.solution.get(x, 0).as_integer_ratio()) for x in variables}
                met = (c for c in CASES if Numerics(0).is_met(self.condition(c), values))
                new = [case for case in met if case not in cases]
                cases = [*new, *cases] if new else CASES
            else:
                break
        return cases

    def placed(self, best: Term | None = None) -> Placed:
        places = {
            " best": self.parents.names[BEST] if best is None else best,
            " least": self.parents.lowest[0],
            " second": choose(SIZE >= 2, 2, 1),
            " second last": choose(SIZE >= 2, SIZE - 1, 1),
        }
        return Placed(self.parents.line, self.members, places)

    def is_case(self, case: Case) -> Term:
        is_case = counting.is_case_of_dropping if self.drops else counting.is_case
        return substitute(is_case(case), self.parents.names)

    def one_of(self, given: Given, cases: Sequence[Case], favouring: Favours) -> Theorem:
        """Every population is in one of these cases."""
        placed, parents, line = self.placed(), self.parents, self.parents.line
        ranked = dict.fromkeys([self.best.name, self.least.name])
        pairs = [pair for x in self.members.named for y in ranked for pair in ((x, y), (y, x))]
        goal = any_of(map(self.condition, cases))
        known = by_scores(self.reading, placed, self.premises(), goal, *pairs)
        known += [favouring.theorem, line.not_empty]
        by_steps = _aims_by_steps(parents, self.placed(PLACE).formula(self.aims(self.best)))
        of_every_place = [
            parents.order,
            parents.is_aiming,
            by_steps,
            *[parents.lowest[1]] * self.drops,
        ]
        for place in placed.places.values():
            known += [at(theorem, PLACE, place) for theorem in of_every_place]
            known += [specialise(at_every_place(line, x.formula), place) for x in self.invariants]
        return combined(given, any_of(map(self.is_case, cases)), *known)


@cache
def _aims_by_steps(parents: GoodParents, formula: Term) -> Theorem:
    """The candidate at PLACE aims just if this formula about its steps and the ends' is true."""
    line = parents.line
    given = *line.given, line.parents_are_on_front, is_place(PLACE)
    places = PLACE, ONE, SIZE, term(2), SIZE - 1
    known = [at(beside(line), PLACE, place) for place in places]
    return follows(given, iff(parents.aims, formula), *known, line.staircase)


def invariant_of(formula: Term, x: Member) -> Term:
    names, values = ((y.f1, y.steps[0][0], y.steps[1][0]) for y in (SUBJECT, x))
    return substitute(formula, dict(zip(names, values, strict=True)))


def _count(pair: Sequence[Term], count: int) -> Term:
    a, b = pair
    return [~a & ~b, (a & ~b) | (~a & b), a & b][count]


def by_ranks(ranks: Ranks, favouring: Favours, cases: Sequence[Case], bound: Term) -> Chance:
    """Every population is in one of the `cases`, and in each the chance is at least `bound`."""
    reading, parents = ranks.reading, ranks.parents
    subject, line, selector = reading.subject, parents.line, reading.subject.process.selector
    placed = ranks.placed()
    named = [place for name, place in placed.places.items() if not name.startswith(" ")]
    given = *on_the_front(reading), *(at_every_place(line, x.formula) for x in ranks.invariants)
    given += (*map(is_place, named), placed.formula(ranks.where)) if ranks.where is not TRUE else ()

    known = [favouring.theorem, line.size, line.not_empty]
    if ranks.drops and selector:
        known += [
            parents.by_dropping(selector),
            _crowded_are_least(ranks),
        ]
    else:
        known += [parents.by_ranks, more_ranks(ZERO, ZERO)]
        known += [selector.definition(term(k)) for k in (1, 2, 3)] if selector else []
    for case in cases:
        sizes, share = ranks.share(case)
        known.append(at(reading.need(is_enough(bound, share), *sizes), MU, SIZE))
        if (MU >= 4) in sizes:
            known.append(parents.idle_ends_need_four)
    if not set(CASES) <= set(cases):
        known.append(ranks.one_of(given, cases, favouring))
    theorem = combined(given, parents.chance >= substitute(bound, {MU: SIZE}), *known)
    return Chance(
        subject, theorem, bound, ranks.jumps, ranks.where, ranks.invariants, cases=tuple(cases)
    )


def _crowded_are_least(ranks: Ranks) -> Theorem:
    reading, parents = ranks.reading, ranks.parents
    subject, (lowest, is_lowest) = reading.subject, parents.lowest
    pair = Members("front", reading.scoring)
    x, y = pair.member("x"), pair.member("y")
    placed = Placed(subject.line, pair, {"x": PLACE, "y": lowest})
    known = by_scores(reading, placed, (x.bad, ~x.extreme), ~y.score.below(x.score), ("y", "x"))
    given = *subject.process.given, *subject.sizes, subject.line.parents_are_on_front
    each = combined(given, body_at(parents.crowded_are_least, PLACE), *known, is_lowest)
    return for_every(each, PLACE)
