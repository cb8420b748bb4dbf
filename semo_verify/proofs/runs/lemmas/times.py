"""From the drift of a potential to a time."""

from collections.abc import Sequence
from functools import cache, lru_cache

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.language import MASS, OUTCOME, afterwards
from semo_verify.proofs.kernel.runs.probability import drift
from semo_verify.proofs.kernel.terms import ONE, Term, between, equal, fresh, implies
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, by_arithmetic, follows

_FACTOR, _X, _Y, _MASS, _TOTAL, _RATE, _FALL = (fresh("x", "real") for _ in range(7))


@lru_cache(maxsize=256)
def scaled_drift(breeding: Breeding, potential: Term, factor: Term) -> Theorem:
    """The drift of a multiple of a potential is that multiple of its drift."""
    values = {_FACTOR: factor, _X: potential, _Y: afterwards(potential), _MASS: MASS}
    each = instance(_distributive_law(), values)
    sums = [(ONE, drift(factor * potential)), (-factor, drift(potential))]
    summed = termwise((), sums, "==", facts=lambda outcome: [at(each, OUTCOME, outcome)])
    return follows((breeding.holds,), summed.conclusion, summed, breeding.outcomes())


@cache
def _distributive_law() -> Theorem:
    left, right = _MASS * (_FACTOR * _X - _FACTOR * _Y), -_FACTOR * (_MASS * (_X - _Y))
    return by_arithmetic((), equal(left + right, 0))


def at_a_rate(breeding: Breeding, potential: Term, total: Term, rate: Term) -> Sequence[Theorem]:
    """If a potential from 0 to `total` has a drift of at least `rate`, then its quotient by the
    rate lies from 0 to total / rate, and has a drift of at least 1.
    """
    values = {_X: potential, _TOTAL: total, _RATE: rate, _FALL: drift(potential)}
    return scaled_drift(breeding, potential, 1 / rate), instance(_quotients(), values)


@cache
def _quotients() -> Theorem:
    is_bounded = implies(between(0, _X, _TOTAL), between(0, 1 / _RATE * _X, _TOTAL / _RATE))
    falls = implies(_FALL >= _RATE, -(1 / _RATE) * _FALL <= -1)
    return by_arithmetic((_RATE > 0,), is_bounded & falls)
