"""The potential of one family of moves: it never rises, and falls by 1 while a move is new."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import instance, textbook
from semo_verify.proofs.kernel.runs import language
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, afterwards, candidate, is_place
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    all_of,
    between,
    binomial,
    equal,
    fresh,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows
from semo_verify.proofs.runs.counts.chances import FLIPS, Slowness
from semo_verify.proofs.runs.counts.families import Family
from semo_verify.proofs.runs.counts.space import sought
from semo_verify.proofs.runs.counts.sums import (
    DELAY,
    SCALE,
    Span,
    in_range,
    signs_of,
    some_ways,
    total_weight,
    weight_of,
)
from semo_verify.proofs.runs.counts.values import by_counts, described, lands
from semo_verify.proofs.runs.lemmas.block_counts import are_counts, shift
from semo_verify.proofs.runs.lemmas.expectations import PLACE, mean_at_least
from semo_verify.proofs.runs.lemmas.guarantees import Guarantees
from semo_verify.proofs.runs.lemmas.levels import Levels
from semo_verify.proofs.runs.lemmas.moves import Move


@dataclass(frozen=True, eq=False)
class Potential:
    """What is `given` is about n alone. `order` shows that covering a string reaches its levels."""

    process: Process
    given: Given
    guarantees: Guarantees
    family: Family
    slowness: Slowness
    order: Sequence[Theorem]

    @cached_property
    def levels(self) -> Levels:
        spans = self.family.spans
        ranges = tuple((x.index, x.first, x.last) for x in spans if not x.is_single)
        return Levels(ranges, self.family.reach, substitute(weight_of(spans), self._times))

    @property
    def time(self) -> Term:
        """For all its levels, if the parent had no rivals."""
        return self.slowness.factor * self.family.total

    @cached_property
    def _times(self) -> Mapping[Term, Term]:
        return {SCALE: self.guarantees.rivals * self.slowness.factor, DELAY: self.guarantees.delay}

    @cached_property
    def _parent(self) -> Mapping[Term, Term]:
        strings = self.process.strings
        return dict(zip(strings.unknowns, strings.numbers(candidate(PLACE)), strict=True))

    @cached_property
    def _level(self) -> Mapping[Term, Term]:
        pairs = zip(self.family.spans, self.family.level, strict=True)
        return {x.index: substitute(j, self._parent) for x, j in pairs if not x.is_single}

    @cached_property
    def has_a_new_move(self) -> Term:
        """Of the candidate at PLACE."""
        is_reached = substitute(self.levels.is_reached, self._level)
        return is_place(PLACE) & substitute(self.family.applies, self._parent) & ~is_reached

    @cached_property
    def has_ways(self) -> list[Theorem]:
        def in_one_block(span: Span) -> Theorem:
            given = *self.given, in_range([span] * (span.index in span.ways.variables))
            return follows(given, span.ways > 0, *_binomials(span.ways))

        return [in_one_block(span) for span in self.family.spans if span.ways is not ONE]

    @cached_property
    def _signs(self) -> Theorem:
        """Of each level's weight, and of its parts."""
        rivals, factor, spans = self.guarantees.rivals, self.slowness.factor, self.family.spans
        known = signs_of([rivals, factor], [x.ways for x in spans]), self.slowness.is_positive
        given = *self.given, self.levels.in_range
        return follows(given, self.levels.weight >= 0, *known, *self.has_ways)

    def is_bounded(self) -> Theorem:
        """The potential lies from 0 to a closed formula."""
        summed = instance(total_weight(self.given, self.family.spans, *self.has_ways), self._times)
        scale = signs_of([self.guarantees.rivals, self.slowness.factor], [])
        known = self.levels.is_bounded(self.given, self._signs), scale, self.slowness.is_positive
        goal = between(0, self.levels.potential, summed.conclusion.args[1])
        return follows(self.given, goal, summed, *known)

    def drifts(self, running: Given) -> list[Theorem]:
        """At least 0, and at least 1 if a move is new. `running` is what holds in a step."""
        breeding, levels = self.process.breeding, self.levels
        falls = levels.falls(running, self._signs, self.guarantees.keeps, *self.order)
        fall = levels.potential - afterwards(levels.potential)
        given, move = (*running, self.has_a_new_move, self._seeks), self._move
        weight = substitute(levels.weight, self._level)
        known = instance(falls, self._level), self._arrives(given), self._is_in_range
        gains = mean_at_least(breeding, given, fall, [(weight, move.event)], *known)
        pays = follows(given, language.mean(fall) >= 1, gains, self._pays(given))
        return [mean_at_least(breeding, running, fall, [], falls), pays]

    @cached_property
    def _seeks(self) -> Term:
        return are_counts(self.process.strings, sought(self.process.strings))

    @cached_property
    def _target(self) -> tuple[Term, ...]:
        return tuple(substitute(count, self._parent) for count in self.family.target)

    @cached_property
    def _amounts(self) -> list[Term]:
        return [substitute(x, self._parent) for x in self.family.amounts(self.process.strings)]

    @cached_property
    def _move(self) -> Move:
        steps = list(zip(self.family.signs, self._amounts, strict=True))
        return shift(self.process.strings, self.process.breeding, steps)

    @cached_property
    def _is_in_range(self) -> Theorem:
        """The move is possible, and its level is one of the family's."""
        given = *self.given, substitute(self.family.applies, self._parent), self._seeks
        goal = self._move.is_possible & substitute(self.levels.in_range, self._level)
        goal &= between(self.slowness.fewest, self._move.distance, self.family.distance)
        return follows(given, goal, described(self.process.strings, candidate(PLACE)))

    def _arrives(self, given: Given) -> Theorem:
        """After the move, the level is reached."""
        strings = self.process.strings
        landing = dict(zip(strings.unknowns, self._target, strict=True))
        known = [self._move.effect, self._is_in_range, self.guarantees.keeps, *self.order]
        known.append(instance(by_counts(strings), landing))
        known.append(instance(lands(strings, self.family), self._parent))
        goal = substitute(afterwards(self.levels.is_reached), self._level)
        return follows((*given, IS_OUTCOME, self._move.event), goal, *known)

    def _pays(self, given: Given) -> Theorem:
        """The level's weight times the chance of the move is at least 1."""
        move, guarantees, slowness = self._move, self.guarantees, self.slowness
        rooms = zip(self.process.strings.lengths, self._parent.values(), strict=True)
        least, exact, known = [], [], [self._is_in_range, slowness.is_positive]
        for k, (length, count) in enumerate(rooms):
            if sign := self.family.signs[k]:
                least.append(substitute(self.family.spans[k].ways, self._level))
                exact.append(binomial(length - count if sign > 0 else count, self._amounts[k]))
                known.append(_enough_ways(given, least[-1], exact[-1], self._is_in_range))
        chance = language.probability(move.event)
        numbers = guarantees.rivals, guarantees.delay, slowness.factor, chance
        lemma, names, bound = _product_of_ways(len(least))
        values = (*numbers, string_chance(move.distance), *least, *exact)
        named = dict(zip(names, values, strict=True))
        known += [instance(lemma, named), at(slowness.theorem, FLIPS, move.distance)]
        known.append(guarantees.succeeds(move, substitute(bound, named)))
        return follows(given, substitute(self.levels.weight, self._level) * chance >= 1, *known)


def _binomials(ways: Term) -> list[Theorem]:
    return [some_ways(*ways.args)] if ways.op == "binomial" else []


def _enough_ways(given: Given, least: Term, exact: Term, *known: Theorem) -> Theorem:
    room, flips = exact.args
    helps = [*_binomials(least), *_binomials(exact)]
    helps.append(at(_one_flip(), FLIPS, room))
    if least.op == "binomial":
        helps.append(textbook(facts.binomial_rises, least.args[0], flips, room, flips))
    return follows(given, (least > 0) & (least <= exact), *helps, *known)


@cache
def _one_flip() -> Theorem:
    known = textbook(facts.binomial_step, FLIPS, 0), some_ways(FLIPS, ZERO)
    return by_arithmetic((), equal(binomial(FLIPS, 1), FLIPS), *known)


@cache
def _product_of_ways(blocks: int) -> tuple[Theorem, list[Term], Term]:
    """Lower bounds on the ways in each block, and on the chance of one, multiply."""
    names = [fresh("x", "real") for _ in range(5 + 2 * blocks)]
    rivals, delay, factor, chance, one = names[:5]
    least, exact = [1 / factor, *names[5 : 5 + blocks]], [one, *names[5 + blocks :]]
    given = factor > 0, *((a > 0) & (a <= b) for a, b in zip(least, exact, strict=True))
    bound = multiply(least)
    grown: list[Theorem] = []
    for k in range(1, blocks + 2):
        smaller, larger = multiply(least[:k]), multiply(exact[:k])
        values = multiply(least[: k - 1]), multiply(exact[: k - 1]), least[k - 1], exact[k - 1]
        step = instance(_products_rise(), dict(zip(_FACTORS, values, strict=True)))
        grown = [follows(given, (smaller > 0) & (smaller <= larger), step, *grown)]
    weight = multiply([rivals, factor, *(1 / ways for ways in least[1:])]) + delay
    same = by_arithmetic(given, equal(weight * chance, (rivals / bound + delay) * chance))
    parts = *grown, same, by_arithmetic((factor > 0,), 1 / factor > 0)
    premise = all_of([factor > 0, 1 / factor <= one, *given[2:]])
    goal = implies(premise, grown[0].conclusion & same.conclusion)
    return follows((), goal, *parts), names, bound


_FACTORS = [fresh("x", "real") for _ in range(4)]


@cache
def _products_rise() -> Theorem:
    a, b, c, d = _FACTORS
    return by_arithmetic((a > 0, a <= b, c > 0, c <= d), (a * c > 0) & (a * c <= b * d))
