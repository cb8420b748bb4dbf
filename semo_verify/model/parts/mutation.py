"""Mutation operators, each both as a sampler and as an exact distribution."""

import inspect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from random import Random
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import decimal_text
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.terms import Term, TermLike, evaluate, term


@dataclass(frozen=True, repr=False)
class OneBit:
    """SEMO's mutation: flip one bit, chosen uniformly."""

    def distances(self, n: int) -> Sequence[int]:
        """The numbers of bits, from one on, that it can flip."""
        return (1,)

    def __call__(self, bits: Bits, rng: Random) -> Bits:
        i = rng.randrange(len(bits))
        return (*bits[:i], 1 - bits[i], *bits[i + 1 :])

    def probability(self, n: int, distance: int) -> Fraction:
        """The probability of making one given string at this Hamming distance."""
        return Fraction(distance == 1, n)

    def check_size(self, n: int) -> None:
        """Every n will do."""

    def __repr__(self) -> str:
        return "one-bit"


class Bitwise:
    """Draw a rate, then flip each bit independently at that rate."""

    resample: bool

    def rates(self, n: int) -> list[tuple[Fraction, Fraction]]:
        """Pairs of a rate and its weight. The weights need not add up to one."""
        raise NotImplementedError

    def check_size(self, n: int) -> None:
        """Refuse an n for which the operator is not defined."""
        raise NotImplementedError

    def distances(self, n: int) -> Sequence[int]:
        return range(1, n + 1)

    def source(self) -> str:
        """The Python call that makes this operator."""
        name, _, arguments = repr(self).removesuffix(")").partition("(")
        resample = ", resample=True" * self.resample
        return f"{name.replace('-', '_')}({arguments.partition(',')[0]!r}{resample})"

    def __call__(self, bits: Bits, rng: Random) -> Bits:
        rates, cumulative = _rate_table(self, len(bits))
        while True:
            rate = rng.choices(rates, cum_weights=cumulative)[0]
            offspring = tuple([bit ^ (rng.random() < rate) for bit in bits])
            if offspring != bits or not self.resample:
                return offspring

    def probability(self, n: int, distance: int) -> Fraction:
        """The probability of making one given string at this Hamming distance."""
        if self.resample and distance == 0:
            return Fraction(0)
        rates = self.rates(n)
        made = sum(weight * p**distance * (1 - p) ** (n - distance) for p, weight in rates)
        kept = sum(weight * (1 - self.resample * (1 - p) ** n) for p, weight in rates)
        return Fraction(made, kept)


@lru_cache(maxsize=64)
def _rate_table(mutation: Bitwise, n: int) -> tuple[list[float], list[float]]:
    pairs = mutation.rates(n)
    return [float(p) for p, _ in pairs], list(accumulate(float(weight) for _, weight in pairs))


@dataclass(frozen=True, repr=False)
class StandardBit(Bitwise):
    rate: Term = "1/n"
    resample: bool = False

    def rates(self, n: int) -> list[tuple[Fraction, Fraction]]:
        return [(Fraction(evaluate(self.rate, n)), Fraction(1))]

    def distances(self, n: int) -> Sequence[int]:
        return (n,) if evaluate(self.rate, n) == 1 else range(1, n + 1)

    def check_size(self, n: int) -> None:
        rate = evaluate(self.rate, n)
        if not Fraction(1, 10**100) <= rate <= 1:
            shown = decimal_text(rate) if len(str(rate)) > 20 else rate
            raise InputError(
                f"the mutation rate must be at least 1e-100 and at most 1, not {shown} at n = {n}"
            )

    def __repr__(self) -> str:
        return f"standard-bit({self.rate}{',resample' * self.resample})"


@dataclass(frozen=True, repr=False)
class HeavyTailed(Bitwise):
    beta: int | Fraction
    resample: bool = False

    @property
    def is_rounded(self) -> bool:
        """Whether some a^-beta is irrational, and is therefore replaced by a rounded value."""
        return self.beta.denominator > 1

    def rates(self, n: int) -> list[tuple[Fraction, Fraction]]:
        return [(Fraction(a, n), self._weight(a)) for a in range(1, n // 2 + 1)]

    def _weight(self, a: int) -> Fraction:
        if self.is_rounded:
            return Fraction(math.pow(a, -self.beta))
        return Fraction(1, a**self.beta.numerator)

    def check_size(self, n: int) -> None:
        if n < 2:
            raise InputError("heavy-tailed mutation draws from 1..n/2, so it needs n >= 2")

    def __repr__(self) -> str:
        return f"heavy-tailed({self.beta}{',resample' * self.resample})"


class OwnMutation(OwnPart):
    """Draw how many bits to flip, then which. The function gives a weight for each number."""

    kind = "mutation"

    def chances(self, n: int) -> dict[int, Fraction]:
        """The chance of each number of flips that is possible."""
        return _flip_chances(self, n)

    def _given(self, argument: Sequence[Any]) -> Any:
        return argument[0]

    def _weights(self, given: Sequence[int]) -> dict[int, Fraction]:
        """The positive weights, for n as the one input."""
        (n,) = given
        weights, rule = {}, f"it must give 0 to n = {n} flips finite chances of at least 0"
        for flips, answer in self._answers(n).items():
            weight = self._exact(answer, given)
            if not 0 <= weight < math.inf or (weight and flips not in range(n + 1)):
                raise self._error(f"gave {flips!r} flips the chance {answer!r}", given, rule)
            if weight:
                weights[int(flips)] = Fraction(weight)
        return weights

    def _answers(self, n: int) -> dict[Any, Any]:
        try:
            inspect.signature(self.function).bind(n)
        except TypeError:
            return {k: self._answer([n], k) for k in range(n + 1)}
        answer = self._answer([n])
        if not isinstance(answer, dict | list):
            rule = "it must return a list or a dict with the chance of each number of flips"
            raise self._error(f"returned {answer!r}", [n], rule)
        return answer if isinstance(answer, dict) else dict(enumerate(answer))

    def distances(self, n: int) -> Sequence[int]:
        return sorted(filter(None, self.chances(n)))

    def __call__(self, bits: Bits, rng: Random) -> Bits:
        chances, offspring = self.chances(len(bits)), list(bits)
        (flips,) = rng.choices(list(chances), _rounded_chances(self, len(bits)))
        for position in rng.sample(range(len(bits)), flips):
            offspring[position] ^= 1
        return tuple(offspring)

    def probability(self, n: int, distance: int) -> Fraction:
        """The probability of making one given string at this Hamming distance."""
        chance = self.chances(n).get(distance)
        return chance / math.comb(n, distance) if chance else Fraction(0)

    def check_size(self, n: int) -> None:
        self.chances(n)


@lru_cache(maxsize=64)
def _flip_chances(mutation: OwnMutation, n: int) -> dict[int, Fraction]:
    weights = mutation._repeated(mutation._weights, [n])
    if not any(weights):
        raise mutation._error("never flips a bit", [n])
    whole = sum(weights.values())
    return {flips: weights[flips] / whole for flips in sorted(weights)}


@lru_cache(maxsize=64)
def _rounded_chances(mutation: OwnMutation, n: int) -> list[float]:
    return list(map(float, mutation.chances(n).values()))


Mutation = OneBit | Bitwise | OwnMutation


def standard_bit(rate: TermLike = "1/n", *, resample: bool = False) -> Bitwise:
    """Flip each bit independently with probability `rate`: a number, or a formula in n.

    With `resample`, a mutation that flips nothing is repeated within the same generation.

    >>> standard_bit("2/n").probability(4, distance=1)
    Fraction(1, 16)
    """
    return StandardBit(term(rate), bool(resample))


def heavy_tailed(beta: TermLike = 1.5, *, resample: bool = False) -> Bitwise:
    """Flip each bit with probability a/n, where P(a) is proportional to a^-beta on 1..n/2.

    Unless beta is whole, each a^-beta is first rounded to a double.
    """
    exponent = term(beta)
    if isinstance(exponent, str) or not 0 <= exponent <= 20:
        raise InputError(f"beta must be a number from 0 to 20, not {beta}")
    return HeavyTailed(exponent, bool(resample))
