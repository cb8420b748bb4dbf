"""Formulas in n for the counts at which something happens, from their values at a few sizes."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    Term,
    ceiling,
    floor,
    substitute,
    subterms,
)
from semo_verify.proofs.runs.counts.landscape import Landscape

_SHARES = [Fraction(1, 2), Fraction(1, 3), Fraction(2, 3), Fraction(1, 4), Fraction(3, 4)]
_WOBBLE = 3
_CLOSE = 8
"""A greater offset from a mark is likely to fit only the sizes that were seen."""
Seen = Mapping[Landscape, int]


@cache
def landmarks(strings: Strings, block: int) -> tuple[Term, ...]:
    """The ends of the block, and the counts at which the formula branches."""
    length = strings.lengths[block]
    return tuple(dict.fromkeys([ZERO, length, *_branchings(strings, strings.unknowns[block])]))


@cache
def places(strings: Strings, block: int) -> tuple[Term, ...]:
    """Also simple shares of the block, where a product may have its peak."""
    shares = (floor(share * strings.lengths[block]) for share in _SHARES)
    return tuple(dict.fromkeys([*landmarks(strings, block), *shares]))


def _branchings(strings: Strings, count: Term) -> Iterator[Term]:
    for x in subterms(*strings.formula):
        if x.op in ("<", "<=", "==") and x.variables & {*strings.unknowns} == {count}:
            difference = x.args[0] - x.args[1]
            rest = substitute(difference, {count: ZERO})
            slope = substitute(difference, {count: ONE}) - rest
            if slope.op == "number" and slope.value and difference is slope * count + rest:
                is_last_below = (x.op == "<") == (slope.value < 0)
                yield (floor if is_last_below else ceiling)(-rest / slope)


def limit(marks: Sequence[Term], seen: Seen, side: int) -> Term:
    """The closest mark plus a constant that is never below what was seen, or above for side -1."""

    def excesses(mark: Term) -> list[int]:
        return [side * (count - round(sample.number(mark))) for sample, count in seen.items()]

    def misfit(mark: Term) -> tuple[bool, int, int, int]:
        """A mark is worst if the counts seem to overtake it as n grows."""
        offset = max(found := excesses(mark))
        is_overtaken = found[-1] > found[0] + _WOBBLE
        return is_overtaken, max(abs(offset), _CLOSE), sum(offset - x for x in found), abs(offset)

    best = min(marks, key=misfit)
    return best + side * max(excesses(best))


def exactly(marks: Sequence[Term], seen: Seen) -> Term | None:
    above = limit(marks, seen, 1)
    return above if all(sample.number(above) == x for sample, x in seen.items()) else None


def through(marks: Sequence[Term], sample: Landscape, count: int) -> list[Term]:
    """Each mark that is close, moved so that it has this value."""
    offsets = {mark: count - round(sample.number(mark)) for mark in (ZERO, *marks)}
    return list(dict.fromkeys(mark + d for mark, d in offsets.items() if abs(d) <= _CLOSE))
