"""The argument for a problem of block counts, as a paper would give it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy

from semo_verify._base.table import Sentence
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term, multiply, substitute
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.analysis import Analysis
from semo_verify.proofs.runs.counts.covering import Covering
from semo_verify.proofs.runs.counts.drift import Potential
from semo_verify.proofs.runs.counts.families import DEFICIT
from semo_verify.proofs.runs.counts.plans import BY_COUNTS, Plan
from semo_verify.proofs.runs.counts.space import Box, whole_box
from semo_verify.proofs.runs.counts.walls import Stagnation
from semo_verify.proofs.runs.lemmas.block_counts import STRING

_KEPT = (
    "A value is covered if some member is at least as good in every objective. What a member or an "
    "offspring covers stays covered."
)
_CLOSEST = (
    "Until the front is covered, {0}some member has one of these moves to a value that is not "
    "covered. To see this, take a missing optimum, and of the non-dominated members{1} the one {2}. "
    "The cases of the formula, which z3 has checked, show that it has a move whose target could "
    "only be covered by a string that covers the optimum, dominates this member, or is closer."
)
_CLOSENESS = "whose counts are closest to it", "whose values fall least short of it in all"
_DRIFT = (
    "Give each target, as its weight, the time that its move takes at most, the wait for the "
    "parent included. The weight of the targets that are not reached never rises, and falls by at "
    "least 1 a generation in expectation. By additive drift, the expected time is at most the "
    "total weight, "
)


class Words:
    """The counts are x, or x_1, x_2 and so on."""

    def __init__(self, strings: Strings) -> None:
        self.strings, self.blocks = strings, len(strings.lengths)
        names = [f"x_{k + 1}" for k in range(self.blocks)] if self.blocks > 1 else ["x"]
        self._symbols: dict[Term, Any] = {DEFICIT: sympy.Symbol("D")}
        for counts in strings.unknowns, strings.numbers(STRING):
            self._symbols |= zip(counts, map(sympy.Symbol, names), strict=True)

    def formula(self, x: Term) -> Any:
        return to_sympy(x, self._symbols)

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


def of_chains(found: Analysis) -> Sentence:
    """Why so few values can be mutually incomparable."""
    words = Words(found.subject.process.strings)
    text = ["Strings that agree in ", *words.listed([key.name for key in found.keys])]
    text += [" are comparable"]
    for key in found.keys:
        for group in key.merged:
            ranges = [words.range(key.name, *ends) for ends in group]
            text += [", and so are those with ", *_either(ranges, " or ")]
            text += [" that agree in the rest"] * (len(found.keys) > 1)
    return [
        *text,
        ". So there are at most ",
        words.formula(found.chains.count),
        " incomparable values. ",
    ]


def of_an_archive(found: Analysis) -> Sentence:
    chance = 1 / to_sympy(found.chains.count)
    return [
        *of_chains(found),
        "Each member is thus the parent with probability at least ",
        chance,
        ".",
    ]


def _either(parts: Sequence[Sentence], link: str) -> Sentence:
    return [x for k, part in enumerate(parts) for x in (*[link][:k], *part)]


def steps(covering: Covering, about_parents: Sentence, upper: Any) -> Iterator[Sentence]:
    """`about_parents` says how often a given member breeds."""
    plan, words = covering.plan, Words(covering.plan.strings)
    yield [*words.counts(), _KEPT]
    yield about_parents
    if any(plan.climb.weights):
        yield [
            *(
                "Call ",
                sympy.Eq(sympy.Symbol("D"), words.formula(plan.climb.deficit(plan.strings))),
            ),
            " the deficit. A string that covers another has no greater one, so the least deficit "
            "in the population never rises. While it is positive, the target is to lower it.",
        ]
    if any(family.kind == "slide" for family in plan.moves):
        yield ["Targets with the same value count as one."]
    yield from (_move(words, potential) for potential in covering.potentials)
    yield _closure(words, plan)
    yield [_DRIFT, upper, "."]


def _move(words: Words, potential: Potential) -> Sentence:
    family, strings = potential.family, words.strings
    chance = ["with probability at least ", _chance(words, potential)]
    total = [". For a given parent, the times of all these moves add up to at most "]
    total += [words.formula(potential.time), "."]
    if family.kind == "direct":
        kinds = _joined([["zeros" if sign > 0 else "ones"] for sign in family.signs])
        start = "Any member reaches the counts of an optimum that it needs to flip only "
        return [
            start,
            *kinds,
            " for, block by block," * (words.blocks > 1) or " for",
            " ",
            *chance,
            *total,
        ]
    moves = zip(family.signs, strings.unknowns, family.target, strict=True)
    flips = words.flips(family.signs, [sign * (new - old) for sign, old, new in moves])
    where = words.box(family.sources)
    if family.kind in ("climb", "slide"):
        where = [words.formula(family.applies.args[-1])]
    return [
        "A parent ",
        *(["with ", *where, " "] if where else []),
        "flips just ",
        *flips,
        " ",
        *chance,
        *total,
    ]


def _chance(words: Words, potential: Potential) -> Any:
    family = potential.family
    level: Mapping[Term, Term] = {
        span.index: j for span, j in zip(family.spans, family.level, strict=True)
    }
    ways = multiply(span.ways for span in family.spans)
    return words.formula(substitute(ways, level)) / words.formula(potential.slowness.factor)


def _closure(words: Words, plan: Plan) -> Sentence:
    if plan.is_direct:
        return ["Until the front is covered, every member has such a move to a missing optimum."]
    boxes = [box for box in map(words.box, plan.region) if box]
    region = [x for k, box in enumerate(boxes) for x in (", or with " if k else " with ", *box)]
    climbed = "either the least deficit is positive, or " * any(plan.climb.weights)
    text = _CLOSEST.format(climbed, "|", _CLOSENESS[plan.closeness != BY_COUNTS])
    before, after = text.split("|")
    return [before, *region, after]


def of_walls(found: Stagnation) -> Iterator[Sentence]:
    words = Words(found.theorem.process.strings)
    yield [*words.counts(), "An offspring differs from its parent in one bit."]
    for wall in found.walls:
        yield [
            *("Suppose that all members have ", *words.box(wall.box), ". An offspring that has "),
            "not is dominated by its parent, and is rejected. So this stays true, and no such "
            "string covers the optimum with ",
            *words.box(tuple((count, count) for count in wall.optimum)),
            ".",
        ]
    if found.is_certain:
        yield ["Every first string meets one of these suppositions."]


def starts_of(found: Stagnation) -> Sentence:
    words = Words(found.theorem.process.strings)
    boxes = [words.box(wall.box) for wall in found.walls]
    return [x for k, box in enumerate(boxes) for x in (*[", or "][:k], *box)]
