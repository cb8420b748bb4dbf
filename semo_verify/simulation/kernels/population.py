"""The fitness values of the population, in ascending f1, and survival selection among them."""

from typing import Any, NamedTuple

import numpy as np

from semo_verify._compiled.jit import Floats, Ints, step, unsigned

REJECTED, EQUAL, NEW = range(3)
FULL = -3  # A fault, beside a callback that has FAILED: the population needs more room.

# What a run keeps between calls of the kernel.
RUN = np.dtype(
    [
        *((name, np.int64) for name in ("index", "time", "size", "candidates", "covered")),
        *((name, np.int64) for name in ("changed", "doubt", "fault")),
        *((name, np.float64) for name in ("rate", "wait_scale")),
        *((name, np.bool_) for name in ("begun", "stale", "asks")),
        # The rest are the engines' own.
        *((name, np.int64) for name in ("low", "high", "holes", "held", "waiting", "buckets")),
        *((name, np.bool_) for name in ("reshaped", "is_exact")),
        ("least", np.float64),
        ("seed", np.uint64),
    ],
    align=True,
)
Run = Any


class Members(NamedTuple):
    """The population, and the candidates, which may be parents, with the chance of each.

    A point is on the front if f1 + f2 is `front_sum`; f1 runs from `least` to `most` there. Except
    in the modified GSEMO, the candidates' arrays are the population's.
    """

    front_sum: int
    least: int
    most: int
    f1: Ints
    f2: Ints
    candidate_f1: Ints
    candidate_f2: Ints
    chances: Floats


@step
def _first_not_below(f1: Ints, size: int, value: int) -> int:
    low, size = 0, size + 1
    while size > 1:
        half = size >> 1
        low += half * (f1[unsigned(low + half - 1)] < value)
        size -= half
    return low


@step
def _shift(values: Ints, start: int, stop: int, places: int) -> None:
    if places > 0:
        for k in range(stop - 1, start - 1, -1):
            values[unsigned(k + 1)] = values[unsigned(k)]
    elif places < 0:
        for k in range(start, stop):
            values[unsigned(k + places)] = values[unsigned(k)]


@step
def admit(members: Members, run: Run, new_f1: int, new_f2: int) -> int:
    """Let an offspring's fitness in unless a member is as good, and say what happened."""
    f1, f2, size = members.f1, members.f2, run.size
    start = stop = _first_not_below(f1, size, new_f1)
    if stop < size and f2[stop] >= new_f2:
        return EQUAL if f1[stop] == new_f1 and f2[stop] == new_f2 else REJECTED
    if stop < size and f1[stop] == new_f1:
        stop += 1
    while start > 0 and f2[start - 1] <= new_f2:
        start -= 1
    _shift(f1, stop, size, start + 1 - stop)
    _shift(f2, stop, size, start + 1 - stop)
    f1[start], f2[start] = new_f1, new_f2
    run.size += start + 1 - stop
    run.covered += new_f1 + new_f2 == members.front_sum
    return NEW


@step
def measure_distances(members: Members, run: Run, far: int, left: Ints, right: Ints) -> None:
    """By f1, the steps from each member to the next missing point of the front on either side.

    A side with none gets `far`. A member off the front gets 1, since any flip may be of use.
    """
    f1, f2, total = members.f1, members.f2, members.front_sum
    steps, expected = far, members.least
    for k in range(run.size):
        own = f1[unsigned(k)]
        optimal = own + f2[unsigned(k)] == total
        steps = min(steps + 1, far) if optimal and own == expected else 1
        left[unsigned(own)], expected = steps, own + 1 if optimal else -1
    steps, expected = far, members.most
    for k in range(run.size - 1, -1, -1):
        own = f1[unsigned(k)]
        optimal = own + f2[unsigned(k)] == total
        steps = min(steps + 1, far) if optimal and own == expected else 1
        right[unsigned(own)], expected = steps, own - 1 if optimal else -1
