"""The sum of the waiting times over a family's levels, in closed form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import congruence, deduce, instance, textbook
from semo_verify.proofs.kernel.sums import telescope
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    Term,
    all_of,
    between,
    bind,
    binomial,
    conjuncts,
    equal,
    fresh,
    harmonic,
    log,
    multiply,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows

SCALE, DELAY = variable("scale", "real"), variable("delay", "real")
_FIRST, _LAST, _OFFSET, _FLIPS, _ROOM, _INDEX = (fresh("m", "integer") for _ in range(6))
_WAYS = fresh("ways", "real")


@dataclass(frozen=True, eq=False)
class Span:
    """The levels from `first` to `last` in one block, with a lower bound on the ways to each.

    If it `is_sound`, the sum of one over those ways is at most `total`. `lemma` gives the theorem
    that the sum of SCALE / ways + DELAY is at most SCALE total + DELAY count.
    """

    index: Term
    first: Term
    last: Term
    ways: Term
    total: Term
    is_sound: Term
    lemma: Callable[[], Theorem]

    @property
    def is_single(self) -> bool:
        return self.first is self.last

    @property
    def count(self) -> Term:
        return self.last - self.first + 1


def steady_ways(index: Term, first: Term, last: Term, ways: Term, needs: Term = TRUE) -> Span:
    def lemma() -> Theorem:
        return instance(_steady_sum(), {_FIRST: first, _LAST: last, _WAYS: ways})

    total = (last - first + 1) / ways
    return Span(index, first, last, ways, total, needs & (first - 1 <= last), lemma)


def falling_ways(
    index: Term,
    first: Term,
    last: Term,
    offset: Term,
    slope: int,
    flips: Term,
    share: Fraction = Fraction(1),
) -> Span:
    """So many `flips` among offset + slope * index bits, where the slope is 1 or -1."""
    values = {_INDEX: index, _FIRST: first, _LAST: last, _OFFSET: offset, _FLIPS: flips}
    shape = _harmonic(slope, share) if flips is ONE else _telescoping(slope)
    ways, total, needs = (substitute(x, values) for x in shape[:3])
    return Span(index, first, last, ways, total, needs, lambda: instance(_summed(shape), values))


class _Shape(NamedTuple):
    """1 / ways at a room m is tail(m) - tail(m + 1), as `steps` shows. `ends` bounds the tails."""

    ways: Term
    total: Term
    needs: Term
    slope: int
    tail: Term
    steps: Callable[[], Theorem]
    ends: Callable[[], Sequence[Theorem]]


def _rooms(slope: int) -> tuple[Term, Term, Term]:
    """At the index, and the least and the greatest."""
    least, most = (_FIRST, _LAST)[::slope]
    return _OFFSET + slope * _INDEX, _OFFSET + slope * least, _OFFSET + slope * most


@cache
def _harmonic(slope: int, share: Fraction) -> _Shape:
    (room, least, most), tail = _rooms(slope), -harmonic(_ROOM - 1) / share

    def steps() -> Theorem:
        goal = equal(1 / (share * _ROOM), tail - substitute(tail, {_ROOM: _ROOM + 1}))
        return by_arithmetic((_ROOM >= 1,), goal, textbook(facts.harmonic_terms, _ROOM - 1, _ROOM))

    def ends() -> list[Theorem]:
        return [at(_harmonic_limits(), _ROOM, m) for m in (least - 1, most)]

    needs = (least >= 1) & (most >= 1) & (_FIRST - 1 <= _LAST)
    return _Shape(share * room, (1 + log(most)) / share, needs, slope, tail, steps, ends)


@cache
def _harmonic_limits() -> Theorem:
    """0 <= H_m, and H_m <= 1 + log m from m = 1 on."""
    known = [textbook(facts.harmonic_terms, 0, m) for m in (_ROOM, 1)]
    known += [textbook(facts.harmonic_by_integrals, 1, _ROOM), textbook(facts.log_rises, 1, _ROOM)]
    goal = (harmonic(_ROOM) >= 0) & ((_ROOM <= 0) | (harmonic(_ROOM) <= 1 + log(_ROOM)))
    known += [congruence(harmonic(_ROOM), harmonic(m)) for m in (0, 1)]
    return by_arithmetic((_ROOM >= 0,), goal, *known)


@cache
def _telescoping(slope: int) -> _Shape:
    (room, least, most), m, d = _rooms(slope), _ROOM, _FLIPS
    tail = d / (d - 1) / binomial(m - 1, d - 1)

    def steps() -> Theorem:
        known = [textbook(facts.binomial_step, top, d - 1) for top in (m, m - 1)]
        known += [textbook(facts.pascal, m - 1, d - 1), some_ways(m, d)]
        given, ways = (d >= 2, m >= d), binomial(m, d)
        fewer = by_arithmetic(given, equal(binomial(m - 1, d - 1), d * ways / m), *known)
        more = by_arithmetic(given, equal(binomial(m, d - 1), d * ways / (m - d + 1)), *known)
        goal = equal(1 / ways, tail - substitute(tail, {m: m + 1}))
        return deduce(fewer.premises, goal, known[-1:], [fewer, more], effort=10)

    def ends() -> list[Theorem]:
        is_positive = by_arithmetic((d >= 2, m >= d), tail >= 0, some_ways(m - 1, d - 1))
        return [at(is_positive, m, end) for end in (least, most + 1)]

    needs = (d >= 2) & (least >= d) & (_FIRST - 1 <= _LAST)
    return _Shape(binomial(room, d), substitute(tail, {m: least}), needs, slope, tail, steps, ends)


def some_ways(room: Term, flips: Term) -> Theorem:
    return textbook(facts.binomial_at_the_edges, room, flips)


@cache
def _summed(shape: _Shape) -> Theorem:
    room, given = _rooms(shape.slope)[0], (SCALE >= 0, *conjuncts(shape.needs))
    running = -shape.slope * substitute(shape.tail, {_ROOM: room + int(shape.slope > 0)})
    inverse, steps = 1 / shape.ways, shape.steps()
    plain = bind("sum", _INDEX, inverse, _FIRST, _LAST)
    told = termwise(
        given,
        [(1, plain)],
        "==",
        running=lambda i: substitute(running, {_INDEX: i}),
        facts=lambda i: [at(steps, _ROOM, substitute(room, {_INDEX: i}))],
    )
    bounded = follows(given, (plain <= shape.total) & (shape.total >= 0), told, *shape.ends())
    return _scaled(given, inverse, shape.total, bounded)


@cache
def _steady_sum() -> Theorem:
    given, inverse = (SCALE >= 0, _WAYS > 0, _FIRST - 1 <= _LAST), 1 / _WAYS
    plain, total = bind("sum", _INDEX, inverse, _FIRST, _LAST), (_LAST - _FIRST + 1) / _WAYS
    told = telescope(given, [(ONE, plain)], "==", inverse * _INDEX, _INDEX, by_arithmetic)
    bounded = by_arithmetic(given, (plain <= total) & (total >= 0), told)
    return _scaled(given, inverse, total, bounded)


def _scaled(given: Given, inverse: Term, total: Term, bounded: Theorem) -> Theorem:
    plain, waits = (
        bind("sum", _INDEX, x, _FIRST, _LAST) for x in (inverse, SCALE * inverse + DELAY)
    )
    sums = [(ONE, waits), (-SCALE, plain)]
    is_linear = termwise(given, sums, "==", running=lambda i: DELAY * i, linear=False)
    values = {_X: plain, _Y: total}
    goal = (waits <= SCALE * total + DELAY * (_LAST - _FIRST + 1)) & (total >= 0)
    counted = by_arithmetic((), equal(DELAY * (_LAST - _FIRST + 1), is_linear.conclusion.args[1]))
    rises = instance(by_arithmetic((SCALE >= 0, _X <= _Y), SCALE * _X <= SCALE * _Y), values)
    return follows(given, goal, is_linear, bounded, counted, rises)


_X, _Y = fresh("x", "real"), fresh("y", "real")


def signs_of(factors: Sequence[Term], divisors: Sequence[Term]) -> Theorem:
    """A quotient is not negative if no factor is, and each divisor is positive."""
    lemma, names = _signs(len(factors), len(divisors))
    return instance(lemma, dict(zip(names, [*factors, *divisors], strict=True)))


@cache
def _signs(factors: int, divisors: int) -> tuple[Theorem, list[Term]]:
    above, below = ([fresh("x", "real") for _ in range(k)] for k in (factors, divisors))
    given = *(x >= 0 for x in above), *(x > 0 for x in below)
    return by_arithmetic(given, multiply([*above, *(1 / x for x in below)]) >= 0), above + below


def weight_of(spans: Sequence[Span]) -> Term:
    return multiply([SCALE, *(1 / span.ways for span in spans)]) + DELAY


def in_range(spans: Sequence[Span]) -> Term:
    return all_of(between(x.first, x.index, x.last) for x in spans if not x.is_single)


def total_weight(given: Given, spans: Sequence[Span], *known: Theorem) -> Theorem:
    """A bound on the sum of `weight_of` over all levels. It is `known` that all have some ways."""
    given, ranges = (*given, SCALE >= 0), [span for span in spans if not span.is_single]
    single = [span.ways for span in spans if span.is_single]
    summed, delay = weight_of(spans), DELAY
    each = follows((), summed <= summed)
    totals: list[Term] = []
    signs: list[Theorem] = []
    while ranges:
        span = ranges.pop()
        divisors, outer = [*single, *(x.ways for x in ranges)], (*given, in_range(ranges))
        scale = multiply([SCALE, *totals, *(1 / ways for ways in divisors)])
        lemma = instance(span.lemma(), {SCALE: scale, DELAY: delay})
        closed = conjuncts(lemma.conclusion)[0]
        summed = bind("sum", span.index, summed, span.first, span.last)
        compared = termwise(
            outer,
            [(1, summed), (-1, closed.args[0])],
            "<=",
            facts=lambda i, e=each, j=span.index: [at(e, j, i)],  # type: ignore[misc]
        )
        helps = lemma, compared, signs_of([SCALE, *totals], divisors), *known, *signs
        each = follows(outer, summed <= closed.args[1], *helps)
        signs.append(at(span.lemma(), SCALE, 0))
        totals, delay = [*totals, span.total], delay * span.count
    return each
