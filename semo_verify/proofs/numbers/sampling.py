"""Values of the variables that meet some premises: small ones, those at the edges, and huge ones.

Each variable in turn gets a value between the bounds that the earlier ones leave it, so a premise
such as n >= 100 or p < 1/2 moves the values, and does not just sieve them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice
from random import Random
from typing import Any

from flint import ctx, fmpq

from semo_verify.proofs.kernel.balls import Undecided, Undefined
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.numbers.numerics import PRECISIONS, Numerics, Values, decided
from semo_verify.proofs.numbers.shapes import Bound, bounds

_SHARES = [fmpq(*pair) for pair in [(0, 1), (1, 1), (1, 2), (1, 4), (3, 4), (1, 10), (9, 10)]]
_EXPONENTS = 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 9, 12, 18, 30, 100
_WORK = 300
Pick = Callable[[Term, Any, Any], Any]


class Sampler:
    def __init__(self, premises: Sequence[Term], variables: Sequence[Term]) -> None:
        self.premises = premises
        self.bounds = {x: list(bounds(premises, x)) for x in variables}
        self.order = self._ordered(list(variables))

    def _ordered(self, left: list[Term]) -> list[Term]:
        """Next comes one that an equation fixes, or else the one with the most known bounds."""
        order: list[Term] = []

        def urgency(x: Term) -> tuple[bool, bool, int]:
            known = [b for b in self.bounds[x] if b.limit.variables <= set(order)]
            waits = not x.is_whole and any(b.side == 0 for b in self.bounds[x])
            return any(b.side == 0 for b in known), not waits, len({b.side for b in known})

        while left:
            order.append(max(left, key=urgency))
            left.remove(order[-1])
        return order

    def is_allowed(self, at: Values) -> bool:
        """An equation that gave a variable its irrational value is true, though balls overlap."""
        defining = [x for x in at if not isinstance(at[x], fmpq)]
        asked = [
            p
            for p in self.premises
            if not any(b.side == 0 for x in defining for b in bounds([p], x))
        ]
        if len(self.premises) - len(asked) > len(defining):
            return False
        return bool(decided(lambda: all(Numerics(_WORK, {}).is_met(p, at) for p in asked)))

    def small(self, most: int) -> Iterator[Values]:
        """The first `most` steps of a walk outwards from the simplest values."""
        for ranks in islice(_tuples(len(self.order)), most):
            steps = dict(zip(self.order, ranks, strict=True))
            yield from self._assigned(lambda x, low, high, k=steps: _nth(x, low, high, k[x]))  # type: ignore[misc]

    def random(
        self, tries: int, special: Mapping[Term, Sequence[Any]] | None = None
    ) -> Iterator[Values]:
        """`special` has values that deserve a try, for some variables."""
        rng = Random(1)

        def pick(x: Term, low: Any, high: Any) -> Any:
            if special and special.get(x) and rng.random() < 0.3:
                return rng.choice(special[x])
            return _any(x, low, high, rng)

        for _ in range(tries):
            yield from self._assigned(pick)

    def typical(self, tries: int) -> Iterator[Values]:
        rng = Random(1)

        def pick(x: Term, low: Any, high: Any) -> Any:
            if low is not None and high is not None:
                return low + (high - low) * fmpq(rng.randrange(3, 15), 17)
            distance = fmpq(rng.randrange(40, 300), 1 if x.is_whole else 97)
            return high - distance if high is not None else distance + (low or 0)

        for _ in range(tries):
            yield from self._assigned(pick)

    def changed(self, at: Values, x: Term, value: Any) -> Iterator[Values]:
        """The same with another value for x, if that is allowed."""
        return self._assigned(lambda y, low, high: value if y is x else at[y])

    def _assigned(self, pick: Pick) -> Iterator[Values]:
        at: Values = {}
        try:
            with ctx.workprec(PRECISIONS[-1] if len(self.order) > 1 else PRECISIONS[0]):
                for x in self.order:
                    at[x] = self._value(x, at, pick)
        except (Undecided, Undefined):
            return
        if self.is_allowed(at):
            yield at

    def _value(self, x: Term, at: Values, pick: Pick) -> Any:
        limits: dict[int, list[Any]] = {-1: [], 1: []}
        for bound in self.bounds[x]:
            if bound.limit.variables <= at.keys():
                if bound.side == 0 and not x.is_whole:
                    return Numerics(_WORK).value(bound.limit, at)
                for side in (bound.side,) if bound.side else (-1, 1):
                    with suppress(Undecided):
                        limits[side].append(_edge(x, bound._replace(side=side), at))
        value = pick(x, max(limits[-1], default=None), min(limits[1], default=None))
        return fmpq(value.floor()) if x.is_whole else value


def rational_near(value: Any) -> Any:
    if isinstance(value, fmpq):
        return value
    if not value.is_finite() or not abs(value) < 2**2000:
        raise Undecided
    return fmpq((value * 10**30).mid().floor().fmpz(), 10**30)


def _edge(x: Term, bound: Bound, at: Values) -> Any:
    exact = Numerics(_WORK).value(bound.limit, at)
    limit = rational_near(exact) - (0 if isinstance(exact, fmpq) else bound.side * fmpq(2, 10**30))
    if not x.is_whole:
        return limit
    edge = fmpq(limit.floor() if bound.side > 0 else limit.ceil())
    return edge - bound.side * (bound.is_strict and edge == limit)


def _tuples(length: int) -> Iterator[tuple[int, ...]]:
    def with_sum(total: int, length: int) -> Iterator[tuple[int, ...]]:
        if length <= 1:
            yield (total,) * length
            return
        for first in range(total + 1):
            yield from ((first, *rest) for rest in with_sum(total - first, length - 1))

    for total in count() if length else [0]:
        yield from with_sum(total, length)


def _nth(x: Term, low: Any, high: Any, k: int) -> Any:
    unit = fmpq(1) if x.is_whole else fmpq(1, 2)
    if low is not None and high is not None and not x.is_whole:
        return low + (high - low) * (_SHARES[k] if k < len(_SHARES) else fmpq(k * 37 % 101, 101))
    if low is not None and (high is None or abs(low) <= abs(high)) and low > -3:
        return low + k * unit
    if high is not None and (low is None or abs(high) < abs(low)) and high < 3:
        return high - k * unit
    return (k + 1) // 2 * unit * (1 if k % 2 else -1)


def _any(x: Term, low: Any, high: Any, rng: Random) -> Any:
    if low is not None and high is not None:
        share = rng.choice([fmpq(rng.randrange(1001), 1000), fmpq(1, 2), _tiny(rng), fmpq(0)])
        inwards = min((high - low) * share, rng.choice([high - low, _distance(x, rng)]))
        return rng.choice([low + inwards, high - inwards])
    origin = low if low is not None else high if high is not None else rng.choice([0, 0, 0, 1])
    direction = 1 if low is not None else -1 if high is not None else rng.choice([1, -1])
    return origin + direction * _distance(x, rng)


def _tiny(rng: Random) -> Any:
    return fmpq(rng.randrange(1, 10), 10 ** rng.choice(_EXPONENTS))


def _distance(x: Term, rng: Random) -> Any:
    kind = rng.random()
    if kind < 0.45:
        return fmpq(rng.randrange(12)) if x.is_whole else fmpq(rng.randrange(400), 100)
    if kind < 0.65 and not x.is_whole:
        return _tiny(rng)
    size = 10 ** rng.choice(_EXPONENTS)
    return fmpq(rng.randrange(size // 10, size + 1))
