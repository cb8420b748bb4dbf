"""Families of moves. Each has fitness levels of its own, and a lower bound on its chance."""

import operator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    add,
    all_of,
    between,
    binomial,
    multiply,
    substitute,
    variable,
)
from semo_verify.proofs.runs.counts.space import (
    Box,
    Vector,
    at_counts,
    covers,
    is_in,
    named,
    sought,
    value,
    whole_box,
)
from semo_verify.proofs.runs.counts.sums import Span, falling_ways, steady_ways
from semo_verify.proofs.runs.lemmas.block_counts import STRING

DEFICIT = variable("deficit", "integer")
Part = TypeVar("Part")


@dataclass(frozen=True)
class Family:
    """A parent whose counts meet `applies` flips bits so that it has the counts `target`.

    In each block they rise (1), fall (-1) or stay (0), by at most `distance` flips in all. There is
    a level for each value of the indices of the `spans`, and the STRING may `reach` it. The
    offspring reaches `level`, in at least as many ways as the spans have there.
    """

    kind: str
    sources: Box
    applies: Term
    target: Vector
    signs: tuple[int, ...]
    distance: Term
    spans: tuple[Span, ...]
    level: Vector
    reach: Term
    landing: Vector
    """Counts with the value of the target, by which its level is known."""

    @cached_property
    def total(self) -> Term:
        """At least the sum over the levels of one over their ways."""
        return multiply(span.total for span in self.spans)

    @cached_property
    def count(self) -> Term:
        return multiply(span.count for span in self.spans)

    def amounts(self, strings: Strings) -> Vector:
        """The flips in each block."""
        moves = zip(self.signs, strings.unknowns, self.target, strict=True)
        return tuple(sign * (new - old) for sign, old, new in moves)

    def is_sound(self, strings: Strings) -> Term:
        """What it asks of n."""
        inside = (
            between(0, limit, length)
            for limits, length in zip(self.sources, strings.lengths, strict=True)
            for limit in limits
        )
        spans = (span.is_sound for span in self.spans)
        return all_of([*inside, *spans, between(1, self.distance, N)])


def _covering(
    strings: Strings,
    kind: str,
    sources: Box,
    target: Vector,
    signs: tuple[int, ...],
    distance: Term,
    spans: tuple[Span, ...],
) -> Family:
    """A level is a vector of counts, and is reached once its value is covered."""
    moves = zip(signs, strings.unknowns, target, strict=True)
    directed = all_of(sign * (new - old) >= 0 for sign, old, new in moves)
    applies = is_in(sources, strings.unknowns) & directed
    counts = [span.first if span.is_single else span.index for span in spans]
    reach = covers(strings.fitness(STRING), value(strings, counts))
    landing = tuple(x.first if x.is_single else c for x, c in zip(spans, target, strict=True))
    return Family(kind, sources, applies, target, signs, distance, spans, target, reach, landing)


def step(
    strings: Strings, sources: Box, signs: tuple[int, ...], amounts: Vector, *, is_steady: bool
) -> Family:
    """By a fixed vector. If it `is_steady`, all levels count the ways of the worst source."""
    spans, indices = [], named("j", strings)
    for k, (low, high) in enumerate(sources):
        sign, amount, length = signs[k], amounts[k], strings.lengths[k]
        is_falling = sign and not is_steady and low is not high
        if is_falling:
            low, high = _widened(low, high, length, sign, amount)
            sources = replaced(sources, k, (low, high))
        first, last = low + sign * amount, high + sign * amount
        least = length - high if sign > 0 else low
        if not is_falling:
            ways = ONE if not sign or least is amount else binomial(least, amount)
            is_possible = between(1, amount, least) if sign else all_of([])
            spans.append(steady_ways(indices[k], first, last, ways, is_possible))
        else:
            offset = amount + (length if sign > 0 else 0)
            spans.append(falling_ways(indices[k], first, last, offset, -sign, amount))
    target = tuple(c + s * a for c, s, a in zip(strings.unknowns, signs, amounts, strict=True))
    return _covering(strings, "step", sources, target, signs, add(amounts), tuple(spans))


def _widened(low: Term, high: Term, length: Term, sign: int, amount: Term) -> tuple[Term, Term]:
    """As far as the bound on the sum stays the same. More moves serve smaller n too."""
    if sign > 0:
        return ZERO, length - 1 if amount is ONE else high
    return ONE if amount is ONE else low, length


def leap(strings: Strings, sources: Box, block: int, sign: int, landmark: Term) -> Family:
    """To one count in a block, from several."""
    low, high = sources[block]
    sources = replaced(sources, block, (low, landmark - 1) if sign > 0 else (landmark + 1, high))
    landings = replaced(sources, block, (landmark, landmark))
    is_inside = between(0, landmark, strings.lengths[block])
    spans = tuple(
        steady_ways(j, *ends, ONE, is_inside)
        for j, ends in zip(named("j", strings), landings, strict=True)
    )
    target = replaced(strings.unknowns, block, landmark)
    signs = replaced((0,) * len(sources), block, sign)
    distance = landmark - low if sign > 0 else high - landmark
    return _covering(strings, "leap", sources, target, signs, distance, spans)


def direct(strings: Strings, signs: tuple[int, ...]) -> Family:
    """From anywhere to the missing optimum."""
    box, indices = whole_box(strings), named("j", strings)
    spans = tuple(steady_ways(j, *ends, ONE) for j, ends in zip(indices, box, strict=True))
    return _covering(strings, "direct", box, sought(strings), signs, N, spans)


class Climb(NamedTuple):
    """Towards the face on which each block with a positive weight is full, and each with a
    negative one is empty. A string that covers another must not have a greater deficit.
    """

    weights: tuple[int, ...]

    def rooms(self, strings: Strings) -> Vector:
        blocks = zip(self.weights, strings.unknowns, strings.lengths, strict=True)
        return tuple(length - c if weight > 0 else c for weight, c, length in blocks)

    def deficit(self, strings: Strings) -> Term:
        return add(abs(w) * room for w, room in zip(self.weights, self.rooms(strings), strict=True))

    def face(self, strings: Strings) -> Box:
        return tuple(
            (length if weight > 0 else ZERO, ZERO if weight < 0 else length)
            for weight, length in zip(self.weights, strings.lengths, strict=True)
        )

    def families(self, strings: Strings) -> list[Family]:
        return [self._in(strings, block) for block, weight in enumerate(self.weights) if weight]

    def _in(self, strings: Strings, block: int) -> Family:
        """Some block has at least its share of the deficit."""
        weights, deficit = list(map(abs, self.weights)), self.deficit(strings)
        sign, share = self.weights[block] // weights[block], Fraction(1, sum(weights))
        most = add(w * length for w, length in zip(weights, strings.lengths, strict=True))
        spans = [steady_ways(j, ZERO, ZERO, ONE) for j in named("j", strings)]
        spans[block] = falling_ways(DEFICIT, ONE, most, ZERO, 1, ONE, share)
        target = replaced(strings.unknowns, block, strings.unknowns[block] + sign)
        return Family(
            "climb",
            whole_box(strings),
            (deficit >= 1) & (self.rooms(strings)[block] >= share * deficit),
            target,
            replaced((0,) * len(weights), block, sign),
            ONE,
            tuple(spans),
            replaced((ZERO,) * len(weights), block, deficit),
            at_counts(strings, deficit, strings.numbers(STRING)) < DEFICIT,
            target,
        )

    def slides(self, strings: Strings) -> list[Family]:
        """If the value depends on the deficit alone, there is a level for each value.

        One block with the weight 1 or -1 takes the whole deficit, and may go past its end for that.
        """
        unit = list(map(abs, self.weights)).index(1)
        corner = tuple(low for low, _ in self.face(strings))
        found = []
        for family in self.families(strings):
            deficit = DEFICIT - sum(map(operator.mul, self.weights, family.signs))
            counts = replaced(corner, unit, corner[unit] - self.weights[unit] * deficit)
            reach = covers(strings.fitness(STRING), value(strings, counts))
            landing = tuple(substitute(c, {DEFICIT: self.deficit(strings)}) for c in counts)
            found.append(replace(family, kind="slide", reach=reach, landing=landing))
        return found


def replaced(parts: tuple[Part, ...], index: int, part: Part) -> tuple[Part, ...]:
    return *parts[:index], part, *parts[index + 1 :]
