"""Parent selection: `scores -> weights`. The seven schemes of the paper use only the ranks.

Exact probabilities have on the order of mu digits each, so every scheme can also draw a parent
directly, in O(mu log mu).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from random import Random
from typing import Any

from semo_verify._base.numerals import LONG_BITS, descending
from semo_verify.model.parts.measures import Score

# A chance that is positive stays so as a float, lest an underflow pass for stagnation.
LEAST_CHANCE = 1e-200
_SHORT = 32


def sort_keys(scores: Sequence[Score]) -> Sequence[Score]:
    """Numbers in the same order as the scores, with the same ties, that compare and hash fast.

    Fractions do neither, so they give way to their numerators over a common denominator.

    >>> sort_keys([math.inf, Fraction(1, 2), Fraction(2, 3), 1])
    [inf, 3, 4, 6]
    """
    if Fraction not in map(type, scores):
        return scores
    if len(scores) <= _SHORT:
        return _numerators(scores)
    distinct = dict(zip(map(id, scores), scores, strict=True))  # Tied scores are mostly one object.
    key_of = dict(zip(distinct, _numerators(list(distinct.values())), strict=True))
    return list(map(key_of.__getitem__, map(id, scores)))


def _numerators(scores: Sequence[Score]) -> Sequence[Score]:
    ratios: list[tuple[Any, int]] = []
    common = 1
    for score in scores:
        if type(score) is float and math.isinf(score):
            ratios.append((score, 0))
        elif type(score) is Fraction or type(score) is int or type(score) is float:
            ratios.append(ratio := score.as_integer_ratio())
            if common % ratio[1]:
                common = math.lcm(common, ratio[1])
                if common.bit_length() > LONG_BITS:  # Unrelated denominators: nothing to gain.
                    return scores
        else:
            return scores
    return [above * (common // below) if below else above for above, below in ratios]


@dataclass(frozen=True)
class Ties:
    """Members grouped by score, best first: the groups' sizes, and the group of each member."""

    sizes: tuple[int, ...]
    groups: tuple[int, ...]

    @classmethod
    def of(cls, scores: Sequence[Score]) -> "Ties":
        keys = sort_keys(scores)
        counts: dict[Score, int] = {}
        for key in keys:
            counts[key] = counts.get(key, 0) + 1
        sizes, group_of = [], {}
        for group, key in enumerate(descending(counts)):
            sizes.append(counts[key])
            group_of[key] = group
        return cls(tuple(sizes), tuple(map(group_of.__getitem__, keys)))


class Scheme:
    """A selector that looks at ranks alone. Tied members share their ranks' probability."""

    name: str
    is_blind = False
    """Whether every member has the same chance, whatever the scores."""

    def __call__(self, scores: Sequence[Score]) -> list[Fraction]:
        ties = Ties.of(scores)
        return list(map(self.shares(ties.sizes).__getitem__, ties.groups))

    def chances(self, scores: Sequence[Score]) -> list[float]:
        """The probabilities as floats."""
        ties = Ties.of(scores)
        return list(map(self.rounded_shares(ties.sizes).__getitem__, ties.groups))

    def rounded_shares(self, sizes: tuple[int, ...]) -> list[float]:
        return list(map(float, self.shares(sizes)))

    def shares(self, sizes: tuple[int, ...]) -> tuple[Fraction, ...]:
        """The probability of one member of each group of tied members, best group first."""
        raise NotImplementedError

    def among_best(self, k: int, mu: int, last: int) -> Fraction:
        """The chance of the best k ranks out of mu, if the `last` ones tie for the least score.

        It says the same as `shares`, in a form that proofs can run on symbols.
        """
        raise NotImplementedError

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        """The index of a randomly chosen parent."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(type(self))


class Uniform(Scheme):
    """Every member alike, as in the original SEMO."""

    name = "uniform"
    is_blind = True

    def shares(self, sizes: tuple[int, ...]) -> tuple[Fraction, ...]:
        return (Fraction(1, sum(sizes)),) * len(sizes) if sizes else ()

    def among_best(self, k: int, mu: int, last: int) -> Fraction:
        return Fraction(k, mu)

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        return rng.randrange(len(scores))


class Ranking(Scheme):
    """A scheme that gives each rank a fixed probability."""

    def top(self, k: int, mu: int) -> Fraction:
        """The probability that one of the best k ranks out of mu is chosen."""
        raise NotImplementedError

    def among_best(self, k: int, mu: int, last: int) -> Fraction:
        return self.top(k, mu)

    def rank_weight(self, rank: int, mu: int) -> float:
        raise NotImplementedError

    def rounded_shares(self, sizes: tuple[int, ...]) -> list[float]:
        weights = _rank_weights(self, sum(sizes))
        whole, spans = math.fsum(weights), pairwise([0, *accumulate(sizes)])
        return [math.fsum(weights[start:stop]) / (stop - start) / whole for start, stop in spans]

    def shares(self, sizes: tuple[int, ...]) -> tuple[Fraction, ...]:
        mu = sum(sizes)
        tops = [self.top(k, mu) for k in accumulate(sizes)]
        steps = zip(pairwise([Fraction(0), *tops]), sizes, strict=True)
        return tuple((through - before) / size for (before, through), size in steps)

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        keys = sort_keys(scores)
        ranked = sorted(keys, reverse=True)
        key = rng.choices(ranked, cum_weights=_running_weights(self, len(keys)))[0]
        return _any_with(key, keys, rng)


@lru_cache(maxsize=256)
def _rank_weights(scheme: Ranking, mu: int) -> list[float]:
    return [scheme.rank_weight(rank, mu) for rank in range(1, mu + 1)]


@lru_cache(maxsize=256)
def _running_weights(scheme: Ranking, mu: int) -> list[float]:
    return list(accumulate(_rank_weights(scheme, mu)))


def _any_with(score: Score, scores: Sequence[Score], rng: Random) -> int:
    return rng.choice([i for i, other in enumerate(scores) if other is score or other == score])


class Exponential(Ranking):
    """Definition 3.2: rank i has weight 2^-i."""

    name = "exponential"

    def top(self, k: int, mu: int) -> Fraction:
        return Fraction(2**mu - 2 ** (mu - k), 2**mu - 1)

    def rank_weight(self, rank: int, mu: int) -> float:
        return max(0.5**rank, LEAST_CHANCE)


class PowerLaw(Ranking):
    """Definition 3.2: rank i has weight 1/i^2."""

    name = "power-law"
    exponent = 2

    def top(self, k: int, mu: int) -> Fraction:
        return _harmonic_number(k, self.exponent) / _harmonic_number(mu, self.exponent)

    def rank_weight(self, rank: int, mu: int) -> float:
        return float(rank**-self.exponent)


class Harmonic(PowerLaw):
    """Definition 3.2: rank i has weight 1/i."""

    name = "harmonic"
    exponent = 1


_harmonic_numbers: dict[int, dict[int, Fraction]] = {}


def _harmonic_number(k: Any, exponent: int) -> Fraction:
    def weight(rank: int) -> Fraction:
        return Fraction(1, rank**exponent)

    if not isinstance(k, int):  # A symbol, in a proof.
        return k.summed(weight)  # type: ignore[no-any-return]
    known = _harmonic_numbers.setdefault(exponent, {0: Fraction(0)})
    for i in range(len(known), k + 1):
        known[i] = known[i - 1] + weight(i)
    return known[k]


class Tournament(Ranking):
    """The best of mu members, drawn with replacement."""

    name = "tournament"

    def top(self, k: int, mu: int) -> Fraction:
        return 1 - Fraction(mu - k, mu) ** mu

    def rank_weight(self, rank: int, mu: int) -> float:
        return max((1 - (rank - 1) / mu) ** mu - (1 - rank / mu) ** mu, LEAST_CHANCE)

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        entrants = rng.choices(range(len(scores)), k=len(scores))
        # The entrants come in random order, so the first of the best is uniform among them.
        return max(entrants, key=sort_keys(scores).__getitem__)


class HighestDiversity(Ranking):
    """HDC: a member with the highest score."""

    name = "hdc"

    def top(self, k: int, mu: int) -> Fraction:
        return Fraction(min(k, 1))

    def rank_weight(self, rank: int, mu: int) -> float:
        return float(rank == 1)

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        keys = sort_keys(scores)
        return _any_with(max(keys), keys, rng)


class NonMinimum(Scheme):
    """NMUAR: uniform among the members above the least score, or among all if there are none."""

    name = "nmuar"

    def shares(self, sizes: tuple[int, ...]) -> tuple[Fraction, ...]:
        if len(sizes) <= 1:
            return Uniform().shares(sizes)
        return *Uniform().shares(sizes[:-1]), Fraction(0)

    def among_best(self, k: int, mu: int, last: int) -> Fraction:
        kept = mu - last if last < mu else mu
        return Fraction(min(k, kept), kept)

    def draw(self, scores: Sequence[Score], rng: Random) -> int:
        keys = sort_keys(scores)
        least = min(keys)
        above = [i for i, key in enumerate(keys) if key > least]
        return rng.choice(above or range(len(scores)))


uniform = Uniform()
exponential = Exponential()
power_law = PowerLaw()
harmonic = Harmonic()
tournament = Tournament()
hdc = HighestDiversity()
nmuar = NonMinimum()

SCHEMES: dict[str, Scheme] = {
    scheme.name: scheme
    for scheme in (uniform, exponential, power_law, harmonic, tournament, hdc, nmuar)
}
