"""Guess a simple bound on a formula, such as 3.1 n log n, from its values."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb, fmpq

from semo_verify.proofs.kernel.balls import Undecided, Undefined
from semo_verify.proofs.kernel.terms import Term, substitute
from semo_verify.proofs.numbers.numerics import Numerics, decided
from semo_verify.proofs.prover.tactics import closed_forms

_SLACKS = 1, 1.2, 1.6, 3
_NEAR, _FAR = 30, (100, 300, 3000, 10**6, 10**15, 10**30, 10**60)
_MOST_TERMS = 7000
_STILL_GROWING = 1.06


@lru_cache(maxsize=256)
def _ratios(f: Term, growth: Term, x: Term, start: int) -> list[float]:
    """As far as they can be evaluated. Other variables are 1."""
    found, f = [], substitute(f, closed_forms((x >= start,), f))
    for value in (*range(start, start + _NEAR), *(start + far for far in _FAR)):
        at = dict.fromkeys((f / growth).variables, fmpq(1)) | {x: fmpq(value)}
        with suppress(Undefined):
            ratio = decided(partial(_accurately, f / growth, at), (128, 1024))
            found += [] if ratio is None else [ratio]
    return found


def _accurately(x: Term, at: dict[Term, fmpq]) -> float:
    value = arb(Numerics(_MOST_TERMS).value(x, at))
    if value.rel_accuracy_bits() < 20:
        raise Undecided
    return float(value)


def _rounded(value: float, *, up: bool) -> Fraction:
    """To two digits."""
    unit = Fraction(10) ** (int(f"{value:e}".partition("e")[2]) - 1)
    steps = Fraction(value) / unit * (1 + Fraction(-1 if up else 1, 10**12))
    return unit * (-(-steps // 1) if up else steps // 1)


def multiples(f: Term, growth: Term, x: Term, start: int, *, above: bool) -> Iterator[Fraction]:
    """Constants c, ever more generous, for which c * growth seems to stay above f, or below it."""
    ratios = _ratios(f, growth, x, start)
    if len(ratios) < 2 or min(ratios) < 0 or not 1e-200 < (max if above else min)(ratios) < 1e200:
        return
    before, last = ratios[-2:]
    if (last > _STILL_GROWING * before) if above else (before > _STILL_GROWING * last):
        return
    # An extreme that is only approached may lie beyond the last value, and is hard to prove.
    extreme = (max if above else min)(ratios)
    slacks = _SLACKS if extreme == ratios[0] else (1.03, *_SLACKS[1:])
    guesses = (max(ratios) * slack if above else min(ratios) / slack for slack in slacks)
    yield from dict.fromkeys(_rounded(guess, up=above) for guess in guesses)


def least_growth(f: Term, growths: Sequence[Term], x: Term, start: int) -> Term | None:
    """The first of the growths that seems to keep up with f."""
    return next((g for g in growths if any(multiples(f, g, x, start, above=True))), None)
