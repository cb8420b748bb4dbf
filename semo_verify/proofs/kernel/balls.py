"""The value of a term at given numbers: exact if it is a short fraction, and else in a ball."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from flint import arb, fmpq, fmpz

from semo_verify.proofs.kernel.terms import Term, make

_MOST_BITS = 20_000
_MOST_EXACT_TERMS = 400
_CONSTANTS = {"E": arb.const_e, "pi": arb.pi, "EulerGamma": arb.const_euler}


class Undefined(Exception):
    """A function is certainly outside its domain."""


class Undecided(Exception):
    """The precision or the allowed work does not suffice."""


def sign(x: Any) -> int:
    if x > 0 or x < 0:
        return 1 if x > 0 else -1
    if x == 0:
        return 0
    raise Undecided


def _is_whole(x: Any) -> bool:
    if isinstance(x, fmpq):
        return bool(x.q == 1)
    if x.contains_integer():
        raise Undecided
    return False


class Evaluation:
    """At FLINT's present precision, with at most `work` terms of sums and products in all."""

    def __init__(self, work: int) -> None:
        self.work = work

    def holds(self, formula: Term, at: Mapping[Term, Any]) -> bool:
        if formula.op in ("and", "or"):
            return (all if formula.op == "and" else any)(self.holds(x, at) for x in formula.args)
        if formula.op == "not":
            return not self.holds(formula.args[0], at)
        if formula.op not in ("<", "<=", "=="):
            raise Undecided
        left, right = (self.value(side, at) for side in formula.args)
        return sign(left - right) in {"<": (-1,), "<=": (-1, 0), "==": (0,)}[formula.op]

    def value(self, x: Term, at: Mapping[Term, Any]) -> Any:
        if x in at:
            return at[x]
        if x.op == "number":
            return fmpq(x.value.numerator, x.value.denominator)
        if x.op == "constant":
            return _CONSTANTS[x.value]()
        if x.op == "if":
            return self.value(x.args[1 if self.holds(x.args[0], at) else 2], at)
        if x.op in ("sum", "product"):
            return self._written_out(x, at)
        if x.op not in _FUNCTIONS:
            return self.otherwise(x, at)
        return _settled(_FUNCTIONS[x.op](*(self.value(part, at) for part in x.args)))

    def otherwise(self, x: Term, at: Mapping[Term, Any]) -> Any:
        raise Undecided

    def _written_out(self, x: Term, at: Mapping[Term, Any]) -> Any:
        low, high = (self.value(limit, at) for limit in x.args[1:])
        if not (isinstance(low, fmpq) and isinstance(high, fmpq)) or high - low >= self.work:
            raise Undecided
        span, index = range(int(low.p), int(high.p) + 1), make("index", value=x.value)
        self.work -= len(span)
        total = fmpq(x.op == "product")
        for k in span:
            part = self.value(x.args[0], {**at, index: fmpq(k)})
            total = _settled(total + part if x.op == "sum" else total * part)
        return total


def _settled(x: Any) -> Any:
    if isinstance(x, fmpq):
        return x if x.height_bits() <= _MOST_BITS else arb(x)
    if not x.is_finite():
        raise Undecided
    return fmpq(0) if x.is_zero() else x


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if exponent < 0 and sign(base) == 0:
            raise Undefined
        if exponent == 0:
            return fmpq(1)
        if isinstance(base, fmpq) and base in (0, 1, -1):
            return base ** (2 - int(exponent.p) % 2)
        if isinstance(base, fmpq) and base.height_bits() * abs(exponent) <= _MOST_BITS:
            return base ** int(exponent.p)
        return arb(base) ** exponent.p
    if sign(base) == 0 and sign(exponent) > 0:
        return fmpq(0)
    if sign(base) == 0 or (sign(base) < 0 and not _is_whole(exponent)):
        raise Undefined
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q < 100:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return _power(root, fmpq(exponent.p))
    return fmpq(1) if base == 1 else (arb(base).log() * exponent).exp()


def _log(x: Any) -> Any:
    if sign(x) <= 0:
        raise Undefined
    return arb(x).log()


def _floor(x: Any) -> Any:
    if isinstance(x, fmpq):
        return fmpq(x.floor())
    whole = x.floor().unique_fmpz() if abs(x) < 2**_MOST_BITS else None
    if whole is None:
        raise Undecided
    return fmpq(whole)


# Between the whole numbers these three have their usual extensions by the gamma function. Nothing
# is proved there, but neither is a statement refuted just for going there.


def _factorial(n: Any) -> Any:
    if _is_whole(n) and n < 0:
        raise Undefined
    is_short = _is_whole(n) and n <= _MOST_EXACT_TERMS
    return fmpq(fmpz.fac_ui(int(n.p))) if is_short else arb(n + 1).gamma()


def _harmonic(n: Any) -> Any:
    if _is_whole(n) and n < 0:
        raise Undefined
    is_short = _is_whole(n) and n <= _MOST_EXACT_TERMS
    return fmpq.harmonic(int(n.p)) if is_short else arb(n + 1).digamma() + arb.const_euler()


def _binomial(n: Any, k: Any) -> Any:
    if not _is_whole(k):
        return _factorial(n) * arb(k + 1).rgamma() * arb(n - k + 1).rgamma()
    if isinstance(n, fmpq) and n.q == 1 and n >= 0:
        k = min(k, n - k)
    if k < 0:
        return fmpq(0)
    if k > _MOST_EXACT_TERMS:
        return arb(n - k + 1).rising(arb(k)) / _factorial(k)
    return reduce(lambda c, j: _settled(c * (n - j) / (j + 1)), range(int(k.p)), fmpq(1))


_FUNCTIONS: dict[str, Any] = {
    "add": lambda *parts: sum(parts[1:], parts[0]),
    "multiply": lambda *parts: reduce(lambda a, b: a * b, parts),
    "power": _power,
    "log": _log,
    "floor": _floor,
    "factorial": _factorial,
    "harmonic": _harmonic,
    "binomial": _binomial,
}
