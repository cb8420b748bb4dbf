"""Bound a sum by a known series that starts with the same term and falls no faster.

The sum is read from either end. Its terms are compared by their ratios, which are rational. With
the binomial series, this gives both the union bound on a tail and the tilting of Chernoff's method.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

from semo_verify.proofs.kernel import rules, sums
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.rules import deduce, instance
from semo_verify.proofs.kernel.terms import (
    ONE,
    ZERO,
    E,
    Term,
    bind,
    binomial,
    body_at,
    equal,
    factorial,
    fresh,
    implies,
    multiply,
    substitute,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.shapes import factored, functions, simplified
from semo_verify.proofs.prover.algebra import plainly, simply
from semo_verify.proofs.prover.context import Context, Search
from semo_verify.proofs.prover.hypergeometric import monic_factors, ratio, shifted
from semo_verify.proofs.prover.normal_form import arithmetically
from semo_verify.proofs.prover.proposals import INDEX
from semo_verify.proofs.prover.ranges import along, compared
from semo_verify.proofs.prover.task import Estimate

J, LAST, BEFORE, AFTER = (fresh(name, "integer") for name in ("j", "last", "before", "after"))
W = fresh("w", "real")
Parameters = dict[Term, Term]


@dataclass(frozen=True)
class Series:
    """Under the conditions, its terms from J = 0 to LAST add up to at most the total."""

    each: Term
    first: Term
    total: Term
    conditions: Given

    @cached_property
    def context(self) -> Context:
        return Search((), simply).under((LAST >= 0, *self.conditions))

    @property
    def part(self) -> Term:
        return bind("sum", J, self.each, 0, LAST)

    @cached_property
    def bounded(self) -> Theorem:
        known = _totalled(self, self.context)
        return plainly(self.context, *known)(self.context.given, self.part <= self.total)

    @cached_property
    def stepping(self) -> Theorem:
        given = *self.context.given, J >= 0, J < LAST
        step = equal(shifted(self.each, J), ratio(self.each, J) * self.each)
        return plainly(self.context)(given, step)


_ROW = BEFORE + AFTER
CONSTANT = Series(ONE, ONE, LAST + 1, ())
GEOMETRIC = Series(W**J, ONE, 1 / (1 - W), (W > 0, W < 1))
EXPONENTIAL = Series(W**J / factorial(J), ONE, E**W, (W > 0,))
BINOMIAL = Series(
    binomial(_ROW, BEFORE + J) * W ** (BEFORE + J),
    binomial(_ROW, BEFORE) * W**BEFORE,
    (1 + W) ** _ROW,
    (W > 0, BEFORE >= 0, AFTER >= LAST),
)


def _totalled(series: Series, context: Context) -> list[Theorem]:
    given, show, part = context.given, plainly(context), series.part
    if series is CONSTANT:
        return [sums.telescope(given, [(ONE, part)], "<=", J, J, show)]
    if series is BINOMIAL:
        row = sums.over(part, -BEFORE, AFTER)
        whole = sums.known_sum(given, row, "binomial theorem", [1, 0, _ROW, W, 1], show)
        splits = sums.split(row, -ONE), sums.split(sums.over(part, 0, AFTER), LAST)
        others = sums.over(part, -BEFORE, -1), sums.over(part, LAST + 1, AFTER)
        return [whole, *splits, *(compared(context, [(-1, x)], "<=", show) for x in others)]
    endless = sums.over(part, 0)
    known = (
        ("geometric series", [1, 0, W]) if series is GEOMETRIC else ("exponential series", [1, W])
    )
    return [
        sums.known_sum(given, endless, *known, show),
        sums.partial_sum(given, endless, LAST, show),
    ]


def estimates(context: Context, x: Term) -> Iterator[Estimate]:
    """Upper bounds on a sum of at least two terms."""
    _, low, high = x.args
    for moved in sums.reindex(x, low, backwards=False), sums.reindex(x, high, backwards=True):
        with suppress(NoProof):
            step = ratio(body_at(moved.conclusion.args[1], INDEX), INDEX)
            for series, parameters in _guesses(step, high - low):
                test = _Test(context, moved, series, parameters | {LAST: high - low, J: INDEX})
                yield Estimate(test.value, test.shown, test.applies)


def _guesses(step: Term, last: Term) -> Iterator[tuple[Series, Parameters]]:
    yield CONSTANT, {}
    shapes: list[tuple[Series, Parameters]] = [(GEOMETRIC, {}), (EXPONENTIAL, {})]
    rows = list(_rows(step))
    for before, after in rows:
        starts = dict.fromkeys([ZERO, before, before - 1])
        shapes += [(BINOMIAL, {BEFORE: start, AFTER: after}) for start in starts]
    for series, shape in [*shapes, (BINOMIAL, {BEFORE: ZERO, AFTER: last})]:
        own = substitute(ratio(series.each, J), shape | {J: INDEX, W: ONE})
        yield from ((series, shape | {W: w}) for w in _extremes(simplified(step / own), last))
    yield GEOMETRIC, {W: ONE / 2}
    for before, after in rows:
        odds = substitute(simplified(step * (before + INDEX + 1) / (after - INDEX)), {INDEX: ZERO})
        for w in _tilts(before, after, odds):
            yield BINOMIAL, {BEFORE: before, AFTER: after, W: simplified(w)}


def _rows(step: Term) -> Iterator[tuple[Term, Term]]:
    """Numbers for which the ratio has the factor (after - i)/(before + i + 1)."""
    for above in dict.fromkeys(monic_factors(step, INDEX, 1)):
        for below in dict.fromkeys(monic_factors(step, INDEX, -1)):
            before, after = below - INDEX - 1, INDEX - above
            if before.is_whole and after.is_whole and INDEX not in (before * after).variables:
                yield before, after


def _extremes(x: Term, last: Term) -> list[Term]:
    """Where a monotone rational function is greatest: at an end, or at infinity."""
    values = [substitute(x, {INDEX: end}) for end in (ZERO, last - 1)]
    above, below = (monic_factors(x, INDEX, side) for side in (1, -1))
    if len(above) == len(below):
        values.append(x * multiply(below) / multiply(above))
    return list(dict.fromkeys(map(simplified, values)))


def _tilts(before: Term, after: Term, odds: Term) -> list[Term]:
    """Odds that move the mode to the first term: just so, and as simpler bounds are derived."""
    n, p = before + after, odds / (1 + odds)
    poisson = [n / after, before / n, before / (n * (1 - p)), n * p / after]
    return [*poisson, odds * E ** simplified(4 * (before / n - p)), before / after]


class _Test:
    """`moved` says that the sum is one from 0 on."""

    def __init__(self, context: Context, moved: Theorem, series: Series, at: Parameters) -> None:
        self.context, self.moved, self.series, self.at = context, moved, series, at
        self.sum = moved.conclusion.args[1]
        self.term, self.model = body_at(self.sum, INDEX), substitute(series.each, at)
        self.scale = body_at(self.sum, 0) / substitute(series.first, at)
        self.value = _cancelled(self.scale * substitute(series.total, at))
        self.within = context.assuming(INDEX >= 0, at[LAST] > INDEX)
        self.ratios = ratio(self.term, INDEX), substitute(ratio(series.each, J), at)

    def applies(self) -> bool:
        conditions = [substitute(x, self.at) for x in self.series.conditions]
        own, other = self.ratios
        needs = [(self.context, x) for x in (domain(self.at.get(W, ONE)), *conditions)]
        needs += [(self.within, own <= other), (self.within, own >= 0)]
        is_plausible = all(context.is_plausible(x) for context, x in needs)
        return is_plausible and all(context.knows(x) for context, x in needs)

    def shown(self) -> Theorem:
        context, given = self.context, self.context.given
        bounded = context.settled(instance(self.series.bounded, self.at))
        part, total = bounded.conclusion.args
        each = self._termwise()

        def at_index(given: Given, goal: Term) -> Theorem:
            there = instance(each, {INDEX: given[-2].args[1]})
            return arithmetically(context.search.under(given), goal, there)

        below = compared(context, [(1, self.sum), (-self.scale, part)], "<=", at_index)
        x, show = self.moved.conclusion.args[0], plainly(context)
        scaled = instance(_scaling(), {_A: part, _B: total, _R: self.scale})
        known = show(given, self.scale >= 0), show(given, equal(self.scale * total, self.value))
        return arithmetically(context, x <= self.value, self.moved, bounded, below, scaled, *known)

    def _termwise(self) -> Theorem:
        own, other = self.ratios
        claim = (self.term >= 0) & (self.term <= self.scale * self.model)
        values = {_A: self.term, _B: self.model, _R: own, _S: other, _C: self.scale}
        values |= {_NEXT_A: shifted(self.term, INDEX), _NEXT_B: shifted(self.model, INDEX)}

        def step(within: Context, goal: Term) -> Theorem:
            known = [
                plainly(within)(within.given, equal(values[_NEXT_A], own * self.term)),
                within.settled(instance(self.series.stepping, self.at)),
                *map(within.side_condition, (own <= other, own >= 0)),
            ]
            proofs = {theorem.conclusion: theorem for theorem in known}
            passing = instance(_passing_on(), values)
            return rules.discharge(
                passing,
                within.given,
                lambda _, x: proofs.get(x) or arithmetically(within, x, *known),
            )

        return along(self.context, claim, ZERO, self.at[LAST], step)


_A, _B, _C, _R, _S, _NEXT_A, _NEXT_B = (fresh(name, "real") for name in "abcrsxy")


@cache
def _scaling() -> Theorem:
    return deduce((_A <= _B, _R >= 0), _R * _A <= _R * _B)


@cache
def _passing_on() -> Theorem:
    steps = equal(_NEXT_A, _R * _A), equal(_NEXT_B, _S * _B), _R >= 0, _R <= _S
    now, later = ((a >= 0) & (a <= _C * b) for a, b in ((_A, _B), (_NEXT_A, _NEXT_B)))
    return deduce(steps, implies(now, later))


def _cancelled(x: Term) -> Term:
    """With C(n, k) and C(n, n - k) as one, and with one power for each exponent."""
    same: dict[Term, Term] = {}
    for y in (y for y in functions(x) if y.op == "binomial"):
        n, k = y.args
        same[y] = ONE if k in (ZERO, n) else same.get(binomial(n, n - k), y)
    coefficient, factors = factored(substitute(x, same))
    bases: dict[Term, Term] = {}
    for f, times in factors:
        base, exponent = f.args if f.op == "power" else (f, ONE)
        bases[exponent] = simplified(bases.get(exponent, ONE) * base**times)
    return coefficient * multiply(b**e for e, b in bases.items() if b is not ONE and e is not ZERO)
