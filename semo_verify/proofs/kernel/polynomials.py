"""A term as a quotient of polynomials, in exact arithmetic. All else in it is an atom."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from semo_verify.proofs.kernel.terms import Term, ordered
from semo_verify.proofs.kernel.theorem import NoProof

_MOST_EXPONENT = 40
_MOST_WORK = 200_000


def is_arithmetic(x: Term) -> bool:
    if x.op == "power":
        exponent = x.args[1]
        return (
            exponent.op == "number" and exponent.is_whole and abs(exponent.value) <= _MOST_EXPONENT
        )
    return x.op in ("number", "add", "multiply")


def atoms(x: Term) -> Iterator[Term]:
    if is_arithmetic(x):
        for part in x.args:
            yield from atoms(part)
    else:
        yield x


def fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


class Quotient:
    """The term equals `above / below`, and `below` is not 0, wherever none of `divisors` is 0."""

    def __init__(self, x: Term) -> None:
        self.atoms = ordered(set(atoms(x)))
        self.ring = fmpq_mpoly_ctx.get(("x", max(len(self.atoms), 1)), "lex")
        self.divisors: list[Any] = []
        self._one = self.ring.constant(1)
        self._known = {
            a: (g, self._one) for a, g in zip(self.atoms, self.ring.gens(), strict=False)
        }
        self.above, self.below = self._of(x)

    def _of(self, x: Term) -> tuple[Any, Any]:
        if x not in self._known:
            above, below = self._computed(x)
            common = above.gcd(below)
            self._known[x] = above / common, below / common
        return self._known[x]

    def _computed(self, x: Term) -> tuple[Any, Any]:
        if x.op == "number":
            return self._one * fmpq(x.value.numerator, x.value.denominator), self._one
        if x.op == "power":
            return self._power(*self._of(x.args[0]), int(x.args[1].value))
        above, below = self._of(x.args[0])
        for a, b in map(self._of, x.args[1:]):
            above = _times(above, b) + _times(a, below) if x.op == "add" else _times(above, a)
            below = _times(below, b)
        return above, below

    def _power(self, a: Any, b: Any, exponent: int) -> tuple[Any, Any]:
        if exponent < 0:
            self.divisors.append(a)
            a, b = b, self._one if a.is_zero() else a
        above = below = self._one
        for _ in range(abs(exponent)):
            above, below = _times(above, a), _times(below, b)
        return above, below


def _times(a: Any, b: Any) -> Any:
    if len(a) * len(b) > _MOST_WORK or a.total_degree() + b.total_degree() > 4 * _MOST_EXPONENT:
        raise NoProof("a polynomial grows too large")
    return a * b
