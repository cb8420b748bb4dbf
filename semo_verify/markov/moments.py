"""The moments of a time T that may be infinite, in a form that needs no subtraction.

With 1 for the event of finishing, let u0 = E[1], u1 = E[T 1] and u2 = E[T(T+1)/2 1]. As functions
of the state, they satisfy u(k) = u(k-1) + P u(k): each is the same linear system, with the one
before as its reward.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

ROUNDOFF = 2.0**-53
# The order of a solution is the last moment that it needs. Each costs more than the one before.
CHANCE, MEAN, VARIANCE = range(3)


class Moments(NamedTuple):
    """Exact numbers, floats, or arrays of either."""

    mass: Any
    first: Any = 0
    pairs: Any = 0

    def then(self, later: "Moments") -> "Moments":
        """The moments of this time plus an independent later one."""
        return Moments(
            self.mass * later.mass,
            self.first * later.mass + self.mass * later.first,
            self.pairs * later.mass + self.first * later.first + self.mass * later.pairs,
        )


def total(parts: Iterable[Moments]) -> Moments:
    """The moments over several disjoint events."""
    return Moments(*map(_balanced_sum, zip(Moments(0), *parts, strict=True)))


def _balanced_sum(terms: tuple[Any, ...]) -> Any:
    """Adding in pairs keeps most of the denominators small."""
    half = len(terms) // 2
    return _balanced_sum(terms[:half]) + _balanced_sum(terms[half:]) if half else terms[0]


class Solution(NamedTuple):
    """What a solver found. `error` bounds the relative error of each float; None means exact.

    If the solver left out `moments.pairs`, then `complete` gives the solution that has it.
    """

    moments: Moments
    stagnation: Any
    can_stagnate: bool
    states: int
    error: float | None
    complete: "Callable[[], Solution] | None" = None
