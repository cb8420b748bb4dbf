"""The argument for a problem of block counts, as a paper would give it."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from semo_verify._base.table import Sentence
from semo_verify.proofs.kernel.terms import Term, multiply, substitute
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.analysis import Analysis
from semo_verify.proofs.runs.counts.covering import counted
from semo_verify.proofs.runs.counts.drift import Potential
from semo_verify.proofs.runs.counts.families import Family
from semo_verify.proofs.runs.counts.plans import BY_COUNTS, BY_VALUES, Plan
from semo_verify.proofs.runs.counts.space import Box, whole_box
from semo_verify.proofs.runs.counts.walls import Stagnation
from semo_verify.proofs.runs.lemmas.block_counts import STRING
from semo_verify.proofs.runs.subject import Subject

_KEPT = (
    "A value is covered if some member is at least as good in every objective. What a member or an "
    "offspring covers stays covered."
)
_CLIMB = (
    "Call {} the deficit. A string that covers another has no greater one, so the least deficit in "
    "the population never rises. While it is positive, the target is to lower it."
)
_MOVE = "{} with probability at least {}. {}"
_TOTAL = "For a given parent, the times of all these moves add up to at most {}."
_SHARED = "These moves have the same targets as earlier ones, and add nothing."
_DIRECT = "If an optimum's counts are {} a parent's, that parent's offspring has them"
_CLOSEST = (
    "Until the front is covered, {}some member has one of these moves to a value that is not "
    "covered. To see this, take a missing optimum, and of the non-dominated members{} the one {}. "
    "The cases of the formula, which z3 has checked, show that it has a move whose target could "
    "only be covered by a string that covers the optimum, dominates this member, or is closer."
)
_CLOSENESS = {
    BY_COUNTS: "whose counts are closest to it",
    BY_VALUES: "whose objectives, taken together, fall least short of it",
}
_DRIFT = (
    "Give each target, as its weight, the time that its move takes at most, the wait for the "
    "parent included. The weight of the targets that are not reached never rises, and falls by at "
    "least 1 a generation in expectation. By additive drift, the expected time is at most the "
    "total weight, {}."
)
_WALL = (
    "Suppose that all members have {}. An offspring outside that range is dominated by its parent, "
    "and is rejected. So this stays true, and no such string covers the optimum with {}."
)


class Words:
    """The counts are x, or x_1, x_2 and so on."""

    def __init__(self, subject: Subject) -> None:
        self.strings = strings = subject.process.strings
        self.blocks = len(strings.unknowns)
        names = [f"x_{k + 1}" for k in range(self.blocks)] if self.blocks > 1 else ["x"]
        self._symbols: dict[Term, Any] = subject.scope.quotients
        for counts in strings.unknowns, strings.numbers(STRING):
            self._symbols |= zip(counts, map(sympy.Symbol, names), strict=True)

    def formula(self, x: Term) -> Any:
        return to_sympy(x, self._symbols)

    def filled(self, template: str, *parts: Term | Sentence) -> Sentence:
        """Each {} takes a formula or a piece of a sentence."""
        pieces = [[self.formula(x)] if isinstance(x, Term) else x for x in parts]
        pairs = zip(template.split("{}"), [*pieces, []], strict=True)
        return [x for text, piece in pairs for x in (text, *piece) if x != ""]

    def listed(self, terms: Sequence[Term]) -> Sentence:
        return _joined([[self.formula(x)] for x in terms])

    def counts(self) -> Sentence:
        counts, lengths = self.listed(self.strings.unknowns), self.listed(self.strings.lengths)
        if self.blocks == 1:
            return ["Let ", *counts, " be the number of ones of a string. "]
        return ["Let ", *counts, " be the ones in the blocks, of lengths ", *lengths, ". "]

    def box(self, box: Box) -> Sentence:
        """Nothing if it is the whole."""
        blocks = zip(self.strings.unknowns, box, whole_box(self.strings), strict=True)
        return _joined([self.range(count, *ends) for count, ends, whole in blocks if ends != whole])

    def boxes(self, boxes: Sequence[Box]) -> Sentence:
        return _either([self.box(box) for box in boxes], ", or ")

    def range(self, count: Term, low: Term, high: Term) -> Sentence:
        x, first, last = map(self.formula, (count, low, high))
        return [x, " = ", first] if low is high else [x, " from ", first, " to ", last]

    def flips(self, signs: Sequence[int], amounts: Sequence[Term]) -> Sentence:
        parts = [
            [self.formula(amount), f" of its {'zeros' if sign > 0 else 'ones'}"]
            + [f" in block {k}"] * (self.blocks > 1)
            for k, (sign, amount) in enumerate(zip(signs, amounts, strict=True), 1)
            if sign
        ]
        return _joined(parts)


def _joined(parts: Sequence[Sentence]) -> Sentence:
    links = [*[", "] * (len(parts) - 2), *[" and "][: len(parts) - 1], ""]
    return [x for part, link in zip(parts, links, strict=False) for x in (*part, link) if x != ""]


def _either(parts: Sequence[Sentence], link: str) -> Sentence:
    return [x for k, part in enumerate(parts) for x in (*[link][:k], *part)]


def of_chains(found: Analysis) -> Sentence:
    """Why so few values can be mutually incomparable."""
    words = Words(found.subject)
    names, merged = words.listed([key.name for key in found.keys]), []
    for key in found.keys:
        for group in key.merged:
            ranges = _either([words.range(key.name, *ends) for ends in group], " or ")
            merged += [", and so are those with ", *ranges]
            merged += [" that agree in the rest"] * (len(found.keys) > 1)
    template = "Strings that agree in {} are comparable{}. So at most {} values are incomparable. "
    return words.filled(template, names, merged, found.chains.count)


def of_an_archive(found: Analysis) -> Sentence:
    template = "{}Each member is thus the parent with probability at least {}."
    return Words(found.subject).filled(template, of_chains(found), 1 / found.chains.count)


def steps(found: Analysis, about_parents: Sentence) -> Iterator[Sentence]:
    """`about_parents` says how often a given member breeds."""
    plan, words = found.covering.plan, Words(found.subject)
    yield [*words.counts(), _KEPT]
    yield about_parents
    if any(plan.climb.weights):
        yield words.filled(_CLIMB, plan.climb.deficit(plan.strings))
    if any(family.kind == "slide" for family in plan.moves):
        yield ["Targets with the same value count as one."]
    firsts = counted(found.covering.potentials)
    for x in found.covering.potentials:
        total = words.filled(_TOTAL, x.time) if x in firsts else [_SHARED]
        yield words.filled(_MOVE, _move(words, x.family), _chance(x), total)
    yield _closure(words, plan)
    yield words.filled(_DRIFT, found.covering.theorem.bound)


def _move(words: Words, family: Family) -> Sentence:
    if family.kind == "direct":
        sides = [["at least" if sign > 0 else "at most"] for sign in family.signs]
        return words.filled(_DIRECT, _joined(sides))
    flips = words.flips(family.signs, family.amounts(words.strings))
    has_its_share = family.kind in ("climb", "slide")
    where = [words.formula(family.applies.args[-1])] if has_its_share else words.box(family.sources)
    is_limited = where not in ([], [sympy.true])
    return words.filled("A parent{} flips just {}", [" with ", *where] * is_limited, flips)


def _chance(potential: Potential) -> Term:
    family = potential.family
    level = {span.index: j for span, j in zip(family.spans, family.level, strict=True)}
    ways = multiply(span.ways for span in family.spans)
    return substitute(ways, level) / potential.slowness.factor


def _closure(words: Words, plan: Plan) -> Sentence:
    if plan.is_direct:
        return ["Until the front is covered, every member has such a move to a missing optimum."]
    has_climbed = any(plan.climb.weights)
    unless = ["either the least deficit is positive, or "] * has_climbed
    region = [" with ", *words.boxes(plan.region)] * has_climbed
    return words.filled(_CLOSEST, unless, region, [_CLOSENESS[plan.closeness]])


def of_walls(subject: Subject, found: Stagnation) -> Iterator[Sentence]:
    words = Words(subject)
    yield [*words.counts(), "An offspring differs from its parent in one bit."]
    for wall in found.walls:
        optimum = tuple((count, count) for count in wall.optimum)
        yield words.filled(_WALL, words.box(wall.box), words.box(optimum))
    if found.is_certain:
        yield ["Every first string meets one of these suppositions."]
