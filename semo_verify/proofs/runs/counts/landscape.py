"""A problem at one size, in floats. What is seen here only guides the search for a proof."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import E, Term
from semo_verify.proofs.kernel.theorem import NoProof

Array = Any
Size = Mapping[Term, int]
"""The value of n, and of each open parameter."""
_ROUNDOFF = 1e-9


def _binomial(n: float, k: float) -> float:
    return float(math.comb(int(n), int(k))) if min(n, k) >= 0 else 0.0


binomials = np.vectorize(_binomial, otypes=[float])
_OPERATIONS: dict[str, Callable[..., Array]] = {
    "add": lambda *parts: sum(parts),
    "multiply": lambda *parts: math.prod(parts),
    "power": np.float_power,
    "floor": lambda x: np.floor(x + _ROUNDOFF),
    "log": np.log,
    "binomial": binomials,
    "if": np.where,
    "and": lambda *parts: reduce(operator.and_, parts, np.True_),
    "or": lambda *parts: reduce(operator.or_, parts, np.False_),
    "not": np.logical_not,
    "<": lambda a, b: np.less(a, b - _ROUNDOFF),
    "<=": lambda a, b: np.less_equal(a, b + _ROUNDOFF),
    "==": lambda a, b: np.abs(a - b) <= _ROUNDOFF,
}


def evaluated(x: Term, at: Mapping[Term, Any]) -> Array:
    """Variables may stand for arrays."""
    known: dict[Term, Any] = {E: math.e, **at}

    def visit(x: Term) -> Array:
        if x.op == "number":
            return float(x.value)
        if x not in known:
            if x.op not in _OPERATIONS:
                raise NoProof(f"the search for moves cannot evaluate a {x.op}")
            known[x] = _OPERATIONS[x.op](*map(visit, x.args))
        return known[x]

    with np.errstate(all="ignore"):
        return visit(x)


class Landscape:
    """The points are all vectors of counts. Arrays have a row, or a column, for each."""

    def __init__(self, strings: Strings, size: Size) -> None:
        self.strings, self.size, self.n = strings, size, size[N]
        self.lengths = np.array([round(self.number(length)) for length in strings.lengths])
        self.points = np.indices(self.lengths + 1).reshape(len(self.lengths), -1).T
        self._at = {**size, **dict(zip(strings.unknowns, self.points.T, strict=True))}

    def number(self, x: Term) -> float:
        return float(evaluated(x, self.size))

    def each(self, x: Term) -> Array:
        """Of a term or a formula in the counts."""
        return np.broadcast_to(evaluated(x, self._at), len(self.points))

    def index(self, counts: Sequence[Term]) -> Array:
        """For each point, the one with these counts, or -1 if there is none."""
        found = np.rint([self.each(c) for c in counts]).astype(int)
        is_inside = ((found.T >= 0) & (self.lengths >= found.T)).all(axis=1)
        return np.where(is_inside, np.ravel_multi_index(found, self.lengths + 1, "clip"), -1)

    @cached_property
    def values(self) -> Array:
        return np.round(np.array([self.each(f) for f in self.strings.formula], float).T, 9)

    @cached_property
    def covers(self) -> Array:
        return reduce(operator.and_, (f[:, None] >= f for f in self.values.T))

    @cached_property
    def dominates(self) -> Array:
        return self.covers & ~self.covers.T

    @cached_property
    def optima(self) -> Array:
        return np.flatnonzero(~self.dominates.any(axis=0))

    @cached_property
    def flips(self) -> Array:
        """The least number that leads from one point to another."""
        return sum(np.abs(c[:, None] - c) for c in self.points.T)

    @cached_property
    def waits(self) -> Array:
        """The logarithm of the time for that move at the rate 1/n, but for a constant."""
        found = self.flips * math.log(self.n + 1)
        for c, length in zip(self.points.T, self.lengths, strict=True):
            old, new = np.indices((length + 1, length + 1))
            ways = binomials(np.where(new > old, length - old, old), abs(new - old))
            found -= np.log(ways)[c[:, None], c]
        return found
