"""The order of a bound, with the proof that a multiple of it is no less for large n.

A bound is made of sums and products of a few kinds of factor, and each is bounded by itself.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from itertools import islice
from typing import NamedTuple

from flint import arb, fmpq

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify.proofs.kernel import facts
from semo_verify.proofs.kernel.rules import deduce, instance, textbook
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    all_of,
    between,
    binomial,
    conjuncts,
    fresh,
    log,
    subterms,
    term,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.numbers.numerics import Numerics
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows
from semo_verify.proofs.runs import fitting
from semo_verify.proofs.runs.counts.landscape import evaluated
from semo_verify.proofs.runs.counts.scope import GAP, LEAST_GAP
from semo_verify.proofs.runs.counts.sums import some_ways
from semo_verify.proofs.runs.premises import show

_LARGE = 1000
_SECONDS, _SECONDS_A_STEP = 20, 3
_A, _B, _G, _H = (fresh("x", "real") for _ in range(4))
_ROOM = fresh("m", "integer")
_LINEAR = "number", "variable", "add", "floor"


class Growth(NamedTuple):
    """The theorem says that `x` lies from 0 to `constant` times `order`."""

    x: Term
    constant: int
    order: Term
    theorem: Theorem


def order_of(bound: Term, sizes: Given) -> Growth | None:
    with suppress(NoProof, OutOfTime), time_limit(_SECONDS):
        return _growth((*sizes, N >= _LARGE), bound)
    return None


@cache
def _growth(given: Given, x: Term) -> Growth:
    if x is MU:
        return _checked(given, x, 1, x)
    if _is_linear(x):
        return _of_a_length(given, x)
    if x.op == "add":
        parts = sorted((_growth(given, part) for part in x.args), key=lambda p: -_size(p.order))
        return reduce(lambda a, b: _sum(given, a, b), parts)
    if x.op == "multiply":
        return reduce(lambda a, b: _product(given, a, b), (_growth(given, part) for part in x.args))
    if x.op == "log":
        return _checked(given, x, 2, log(N), at(_of_a_logarithm(), _A, x.args[0]))
    if x.op == "power" and x.args[0].op == "binomial":
        return _of_ways(given, x)
    if x.op == "power" and x.args[0] is N:
        return _checked(given, x, 1, x, textbook(facts.power_is_positive, *x.args))
    for constant, order in _guesses(x):
        with suppress(NoProof):
            return Growth(x, constant, order, _shown(given, between(0, x, constant * order)))
    return _checked(given, x, 1, x, _shown(given, x >= 0))


def _is_linear(x: Term) -> bool:
    def is_multiple(y: Term) -> bool:
        return y.op == "multiply" and len(y.args) == 2 and y.args[0].op == "number"

    return all(y.op in _LINEAR or is_multiple(y) for y in subterms(x))


def _checked(given: Given, x: Term, constant: int, order: Term, *known: Theorem) -> Growth:
    return Growth(x, constant, order, follows(given, between(0, x, constant * order), *known))


def _shown(given: Given, goal: Term) -> Theorem:
    """The search is quicker without the conditions on remainders."""
    plain = tuple(x for x in given if x.op == "<=")
    return show(plain, goal, (), _SECONDS_A_STEP)


def _of_a_length(given: Given, x: Term) -> Growth:
    near, far = (float(evaluated(x, {N: n, GAP: LEAST_GAP})) for n in (_LARGE, _LARGE**2))
    if abs(far - near) > _LARGE:
        return _checked(given, x, math.ceil(near / _LARGE) + 1, N)
    return _checked(given, x, math.ceil(max(near, far)) + 12 * bool(x.variables), ONE)


@cache
def _of_a_logarithm() -> Theorem:
    return show((N >= _LARGE, _A >= 1, _A <= 100 * N), between(0, log(_A), 2 * log(N)))


def _of_ways(given: Given, x: Term) -> Growth:
    """One over a binomial coefficient. For d flips among m >= n / c bits, it is O(n^-d)."""
    room, flips = x.args[0].args
    inverse = at(by_arithmetic((_A >= 1,), between(0, 1 / _A, 1)), _A, x.args[0])
    known = some_ways(room, flips), inverse
    if flips.op != "number":
        return _checked(given, x, 1, x if N in flips.variables else ONE, *known)
    if _of_a_length(given, room).order is ONE:
        return _checked(given, x, 1, ONE, *known)
    share = math.ceil(1.2 * _LARGE / evaluated(room, {N: _LARGE, GAP: LEAST_GAP}))
    lemma, constant = _many_ways(int(flips.value), share)
    return _checked(given, x, constant, N**-flips, at(lemma, _ROOM, room))


@cache
def _many_ways(flips: int, share: int) -> tuple[Theorem, int]:
    """By induction on the flips, each of which brings a factor of at least n / (2 share flips)."""
    given = N >= _LARGE, share * _ROOM >= N, 2 * flips <= _ROOM
    least, ways = ONE, follows(given, binomial(_ROOM, 0) >= 1, some_ways(_ROOM, term(0)))
    for d in range(flips):
        factor, before, after = N / (2 * share * flips), binomial(_ROOM, d), binomial(_ROOM, d + 1)
        step = textbook(facts.binomial_step, _ROOM, d)
        rises = by_arithmetic((*given, before >= 0), after >= factor * before, step)
        ways = by_arithmetic(given, after >= factor * least, rises, ways)
        least *= factor
    constant = (2 * share * flips) ** flips
    goal = between(0, 1 / binomial(_ROOM, flips), constant * N**-flips)
    return by_arithmetic(given, goal, ways), constant


def _guesses(x: Term) -> Iterator[tuple[int, Term]]:
    """Of a factor that mutation brings."""
    if x.variables <= {N}:
        order = fitting.least_growth(x, [ONE, *(N**k for k in range(1, 13))], N, _LARGE)
        constants = fitting.multiples(x, order, N, _LARGE, above=True) if order is not None else ()
        yield from ((math.ceil(2 * c), order) for c in islice(constants, 1))  # type: ignore[misc]


def _product(given: Given, a: Growth, b: Growth) -> Growth:
    values = {_A: a.x, _B: b.x, _G: a.order, _H: b.order}
    law = instance(_products(a.constant, b.constant), values)
    constant, order = a.constant * b.constant, a.order * b.order
    return _checked(given, a.x * b.x, constant, order, law, a.theorem, b.theorem)


@cache
def _products(c: int, d: int) -> Theorem:
    factors = _A >= 0, _A <= _G, _B >= 0, _B <= _H
    law = by_arithmetic(factors, between(0, _A * _B, _G * _H))
    return instance(law, {_G: c * _G, _H: d * _H})


def _sum(given: Given, a: Growth, b: Growth) -> Growth:
    """Of two orders that cannot be compared, both stay."""
    known, constant = [a.theorem, b.theorem], a.constant + b.constant
    if a.order is b.order:
        return _checked(given, a.x + b.x, constant, a.order, *known)
    less, more = sorted((a.order, b.order), key=_size)
    with suppress(NoProof):
        return _checked(given, a.x + b.x, constant, more, *known, _at_most(given, less, more))
    return _checked(given, a.x + b.x, constant, less + more, *known)


def _at_most(given: Given, less: Term, more: Term) -> Theorem:
    lemmas = [_logarithm_is_small()]
    for x in subterms(less, more):
        if x.op == "power" and x.args[0] is N and x.args[1].variables:
            lemmas.append(at(_power_is_large(), _ROOM, x.args[1]))
    known = [follows(given, lemma.conclusion, lemma) for lemma in lemmas]
    known += [
        follows(given, x >= 1, some_ways(*x.args)) for x in subterms(less) if x.op == "binomial"
    ]
    with suppress(NoProof):
        return deduce(conjuncts(all_of(given)), less <= more, known)
    return _shown(given, less <= more)


@cache
def _logarithm_is_small() -> Theorem:
    return show((N >= _LARGE,), between(1, log(N), N))


@cache
def _power_is_large() -> Theorem:
    return show((N >= _LARGE, _ROOM >= 2), N**_ROOM >= N**2)


def _size(order: Term) -> float:
    """Its logarithm at a large n."""
    return float(arb(Numerics(10**4).value(order, {N: fmpq(_LARGE), GAP: fmpq(LEAST_GAP)})).log())
