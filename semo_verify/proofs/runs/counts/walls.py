"""Stagnation under one-bit mutation: counts that a population can never leave."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from semo_verify.proofs.kernel.logic import specialise
from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs import probability
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    NEXT,
    NOW,
    afterwards,
    candidate,
    has,
    offspring,
    parent,
)
from semo_verify.proofs.kernel.runs.probability import Always, Runs
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    all_of,
    any_of,
    equal,
    every,
    implies,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.prover.logic import follows, for_every, using
from semo_verify.proofs.runs.counts.archives import archive_of
from semo_verify.proofs.runs.counts.families import replaced
from semo_verify.proofs.runs.counts.landmarks import places
from semo_verify.proofs.runs.counts.landscape import Array, Landscape
from semo_verify.proofs.runs.counts.space import (
    Box,
    Vector,
    at_counts,
    covers,
    dominates,
    is_in,
    named,
    value,
    whole_box,
)
from semo_verify.proofs.runs.counts.values import about_counts, by_counts, described
from semo_verify.proofs.runs.lemmas.block_counts import (
    STRING,
    are_counts,
    local_step,
    well_formed,
    with_counts,
)
from semo_verify.proofs.runs.lemmas.expectations import PLACE
from semo_verify.proofs.runs.lemmas.moves import BIRTH, IS_LOCAL
from semo_verify.proofs.runs.reading import Reading

_MOST_WALLS = 4
_OFFSETS = 0, 1, -1, 2, -2, 3, -3


class Wall(NamedTuple):
    """Each step out of the `box` is dominated by its start, and nothing in it covers `optimum`."""

    box: Box
    optimum: Vector

    def stands(self, sample: Landscape) -> bool:
        inside = _inside(self.box, sample)
        return _is_closed(inside, sample) and _is_missed(self.optimum, inside, sample)


class Stagnation(NamedTuple):
    """A run whose first string is within one of the walls never covers the front."""

    theorem: Always
    walls: Sequence[Wall]

    @property
    def is_certain(self) -> bool:
        return self.theorem.start is TRUE


def _inside(box: Box, sample: Landscape) -> Array:
    return sample.each(is_in(box, sample.strings.unknowns))


def _is_closed(inside: Array, sample: Landscape) -> bool:
    exits = np.ix_(inside, ~inside)
    return bool(inside.any() and sample.dominates[exits][sample.flips[exits] == 1].all())


def _is_missed(optimum: Vector, inside: Array, sample: Landscape) -> bool:
    index = sample.index(optimum)[0]
    return bool(index in sample.optima and not sample.covers[inside, index].any())


def _near_landmarks(strings: Strings, block: int) -> list[Term]:
    return list(dict.fromkeys(x + d for d in _OFFSETS for x in places(strings, block)))


def _closed_boxes(samples: Sequence[Landscape]) -> Iterator[Box]:
    """Each limits one block, on one side or on both."""
    strings = samples[0].strings
    whole = whole_box(strings)

    def is_closed(box: Box) -> bool:
        return all(_is_closed(_inside(box, sample), sample) for sample in samples)

    for block, (first, last) in enumerate(whole):
        marks = _near_landmarks(strings, block)
        marks = [x for x in marks if 0 <= samples[0].number(x) <= samples[0].number(last)]
        lows = [x for x in marks if is_closed(replaced(whole, block, (x, last)))]
        highs = [x for x in marks if is_closed(replaced(whole, block, (first, x)))]
        yield from filter(
            is_closed, (replaced(whole, block, ends) for ends in product(lows, highs))
        )


def walls_of(samples: Sequence[Landscape]) -> list[Wall]:
    """The widest that stand at all these sizes, as long as each holds more strings."""
    strings, last = samples[0].strings, samples[-1]
    optima = product(*(_near_landmarks(strings, k) for k in range(len(strings.lengths))))
    optima = [x for x in optima if last.index(x)[0] in last.optima]  # type: ignore[assignment]
    found, held = [], np.zeros(len(last.points), bool)
    for box in sorted(_closed_boxes(samples), key=lambda box: -_inside(box, last).sum()):
        insides = [(_inside(box, sample), sample) for sample in samples]
        missed = (x for x in optima if all(_is_missed(x, *inside) for inside in insides))
        if (insides[-1][0] & ~held).any() and (optimum := next(missed, None)):
            found.append(Wall(box, optimum))
            held |= insides[-1][0]
    return found[:_MOST_WALLS]


def hold_all(walls: Sequence[Wall], sample: Landscape) -> bool:
    return bool(np.any([_inside(wall.box, sample) for wall in walls], axis=0).all())


def stagnation(reading: Reading, walls: Sequence[Wall], *, is_certain: bool) -> Stagnation:
    """If it `is_certain`, the walls must hold all strings between them."""
    subject, strings = reading.subject, reading.subject.process.strings
    if not (reading.locality and walls):
        raise NoProof("no counts were found that a run cannot leave")
    runs, formed = Runs(subject.process, subject.conditions), all_of(well_formed(strings))
    known = [about_counts((strings.holds, *subject.sizes), formed), reading.locality]
    proofs = [_Confinement(reading, wall, (*runs.given, formed)) for wall in walls]
    confined = any_of(x.formula for x in proofs)
    for x in proofs:
        known += [x.is_kept(), x.misses(), instance(x.misses(), {NOW: NEXT})]
    if is_certain:
        counts = strings.numbers(STRING)
        is_held = any_of(is_in(wall.box, counts) for wall in walls)
        each = for_every(
            follows((*runs.given, formed), is_held, described(strings, STRING)), STRING
        )
        known.append(follows((*runs.at_the_start, formed), confined, each))
    formula, start = confined & ~strings.front_is_covered, TRUE if is_certain else confined
    return Stagnation(probability.invariant(runs, start, formula, using(*known)), walls)


class _Confinement:
    def __init__(self, reading: Reading, wall: Wall, given: Given) -> None:
        self.process, self.wall, self.given = reading.subject.process, wall, given
        self.strings, self.sizes = self.process.strings, reading.subject.sizes

    def holds(self, string: Term) -> Term:
        return is_in(self.wall.box, self.strings.numbers(string))

    @cached_property
    def formula(self) -> Term:
        return every(lambda s: implies(has(s), self.holds(s)))

    def _of_strings(self, lemma: Theorem, a: Term, b: Term) -> list[Theorem]:
        strings = self.strings
        names, numbers = (
            (*strings.unknowns, *named("b", strings)),
            (*strings.numbers(a), *strings.numbers(b)),
        )
        values = dict(zip(names, numbers, strict=True))
        return [instance(lemma, values), described(strings, a), described(strings, b)]

    def is_kept(self) -> Theorem:
        strings, breeding, archive = self.strings, self.process.breeding, archive_of(self.process)
        a, b = strings.unknowns, named("b", strings)
        neighbours = (replaced(a, k, a[k] + d) for k in range(len(a)) for d in (1, -1))
        is_step = any_of(all_of(map(equal, b, x)) for x in neighbours)
        premises = are_counts(strings, a), are_counts(strings, b), is_step
        leaves = is_in(self.wall.box, a), ~is_in(self.wall.box, b)
        lemma = about_counts(
            (*self.sizes, *premises, *leaves), dominates(value(strings, a), value(strings, b))
        )

        old, new = candidate(parent(1)), offspring(1)
        step = instance(local_step(strings, breeding), {PLACE: parent(1), BIRTH: ONE})
        given = *self.given, IS_LOCAL, IS_OUTCOME, self.formula
        is_member = follows(given, has(old), breeding.birth(ONE), archive.candidates())
        known = is_member, step, specialise(self.formula, old), *self._of_strings(lemma, old, new)
        is_beaten = follows(given, self.holds(new) | strings.dominates(old, new), *known)
        return follows(given, afterwards(self.formula), is_beaten, is_member, archive.survival())

    def misses(self) -> Theorem:
        strings, optimum = self.strings, self.wall.optimum
        own, wanted = strings.formula, value(strings, optimum)
        corner = [low for low, _ in self.wall.box]
        is_inhabited = are_counts(strings, corner) & is_in(self.wall.box, corner)
        goal = is_inhabited & are_counts(strings, optimum) & ~dominates(own, wanted)
        goal &= implies(is_in(self.wall.box, strings.unknowns), ~covers(own, wanted))
        lemma = about_counts((*self.sizes, are_counts(strings, strings.unknowns)), goal)
        each = follows(
            self.given,
            at_counts(strings, goal, strings.numbers(STRING)),
            *self._of_strings(lemma, STRING, STRING),
        )
        string, has_them = with_counts(strings, optimum)
        has_value = instance(by_counts(strings), dict(zip(strings.unknowns, optimum, strict=True)))
        is_it = follows(
            self.given,
            all_of(map(equal, strings.fitness(string), wanted)),
            each,
            has_them,
            has_value,
        )
        goal = ~strings.dominates(STRING, string) & implies(
            self.holds(STRING), ~strings.covers(STRING, string)
        )
        each = follows(self.given, goal, each, is_it, described(strings, STRING))
        return follows(
            (*self.given, self.formula), ~strings.front_is_covered, for_every(each, STRING)
        )
