"""Where and when SEMO first reaches the front of LOTZ, in O(n^2) operations.

An improvement gains a geometric number of free riders. Uncovering those one bit at a time, at no
cost in time, leaves each (LO, TZ) with two predecessors and not O(n).
"""

from functools import lru_cache
from typing import Any

import numpy as np
from flint import fmpq

from semo_verify._base.progress import tracked
from semo_verify.markov.moments import ROUNDOFF, Moments


@lru_cache(maxsize=64)
def arrivals(n: int, *, exact: bool) -> tuple[Moments, ...]:
    """For each LO from 0 to n, the moments of the time on the event of arriving there."""
    half: Any = fmpq(1, 2) if exact else 0.5
    waiting = Moments(1, n * half, (n * half) ** 2)  # Two of the n flips improve.
    nothing = np.zeros((3, 1), object if exact else float)
    # Column i of `left` is the mass that has just grown its ones to i and may gain more.
    left = right = nothing
    for level in tracked(range(n - 1), "approaching the front", n - 1):
        here = (left + right) * half
        here[0] += half ** (level + 2)
        leaving = np.array(Moments(*here).then(waiting))
        left = np.hstack([nothing, (leaving + left) * half])
        right = np.hstack([(leaving + right) * half, nothing])
    # No string has LO + TZ = n - 1: the one bit that remains always joins the growing side.
    front = np.hstack([nothing, left]) + np.hstack([right, nothing])
    front[0] += half**n
    return tuple(Moments(*column) for column in front.T.tolist())


def arrival_error(n: int) -> float:
    """A bound on the relative error of the floats: at most six roundings a level."""
    return 6 * (n + 1) * ROUNDOFF
