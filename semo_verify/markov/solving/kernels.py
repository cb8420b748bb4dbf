"""Compiled inner loops: the sweep over sets of one-counts, and steps of a distribution."""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, kernel, step, trailing_zeros, unsigned
from semo_verify._compiled.ranks import Ranks, rank_members

WIDTH = 32
NEGLIGIBLE = 1e-40


class Sweep(NamedTuple):
    """Row `mask` of `values` holds the moments of the population with those one-counts.

    Its columns are the mean and, if there are two, the pairs.
    """

    n: int
    mirrored: bool
    optimal: bool
    mutation: Floats
    weights: Floats
    values: Floats
    f1: Ints
    f2: Ints
    flow: Floats


@step
def _mirror_image(mask: int, n: int) -> int:
    mask = (mask >> 1) & 0x55555555 | (mask & 0x55555555) << 1
    mask = (mask >> 2) & 0x33333333 | (mask & 0x33333333) << 2
    mask = (mask >> 4) & 0x0F0F0F0F | (mask & 0x0F0F0F0F) << 4
    mask = (mask >> 8) & 0x00FF00FF | (mask & 0x00FF00FF) << 8
    return (mask >> 16 | (mask & 0xFFFF) << 16) >> (WIDTH - 1 - n)


@step
def _list_members(sweep: Sweep, mask: int) -> int:
    mu = 0
    while mask:
        ones = trailing_zeros(mask)
        sweep.f1[unsigned(mu)], sweep.f2[unsigned(mu)] = ones, sweep.n - ones
        mask &= mask - 1
        mu += 1
    return mu


@step
def _moments(sweep: Sweep, mask: int, flow: Floats, whole: float) -> tuple[float, float]:
    """Solve one state, which gains the one-count j with probability flow[j] / whole."""
    missing = ~mask & ((2 << sweep.n) - 1)
    has_pairs = sweep.values.shape[1] > 1
    leaving = first = pairs = 0.0
    while missing:
        bit, chance = missing & -missing, flow[unsigned(trailing_zeros(missing))]
        leaving += chance
        first += chance * sweep.values[unsigned(mask | bit), 0]
        if has_pairs:
            pairs += chance * sweep.values[unsigned(mask | bit), 1]
        missing ^= bit
    first = (whole + first) / leaving
    return first, (whole * first + pairs) / leaving


@step
def _under_selector(sweep: Sweep, ranks: Ranks, mask: int, mu: int) -> tuple[float, float]:
    rank_members(ranks, sweep.f1, sweep.f2, mu)
    whole = 0.0
    for j in range(WIDTH):
        sweep.flow[j] = 0.0
    for k in range(mu):
        before, through = ranks.before[unsigned(k)], ranks.through[unsigned(k)]
        weight = sweep.weights[unsigned(mu), unsigned(before), unsigned(through)]
        ones = unsigned(sweep.f1[unsigned(k)])
        whole += weight
        for j in range(WIDTH):
            sweep.flow[j] += weight * sweep.mutation[ones, j]
    return _moments(sweep, mask, sweep.flow, whole)


@step
def _under_best_parent(sweep: Sweep, mask: int, mu: int) -> tuple[float, float]:
    best = _moments(sweep, mask, sweep.mutation[sweep.f1[0]], 1.0)
    for k in range(1, mu):
        other = _moments(sweep, mask, sweep.mutation[sweep.f1[k]], 1.0)
        if other[0] < best[0]:
            best = other
    return best


@kernel
def sweep_masks(sweep: Sweep, ranks: Ranks, high: int, low: int) -> None:
    """Solve the masks from `high` down to just above `low`. Every successor is a greater mask."""
    values, last = sweep.values, sweep.values.shape[1] - 1
    for mask in range(high, low, -1):
        image = _mirror_image(mask, sweep.n)
        if sweep.mirrored and image > mask:
            first, pairs = values[image, 0], values[image, last]
        elif sweep.optimal:
            first, pairs = _under_best_parent(sweep, mask, _list_members(sweep, mask))
        else:
            first, pairs = _under_selector(sweep, ranks, mask, _list_members(sweep, mask))
        values[mask, 0] = first
        if last:
            values[mask, last] = pairs


class Flow(NamedTuple):
    """A sparse matrix of moves, in rows. The last state is the target."""

    starts: Ints
    targets: Ints
    chances: Floats
    mass: Floats
    following: Floats


@kernel
def flow_on(flow: Flow, finishing: Floats) -> bool:
    """Take one generation for each entry of `finishing`, and say whether any mass is left."""
    mass, following, last = flow.mass, flow.following, len(flow.mass) - 1
    alive = False
    for time in range(len(finishing)):
        alive = False
        for state in range(last):
            here = mass[unsigned(state)]
            if here > NEGLIGIBLE:
                alive = True
                for move in range(flow.starts[unsigned(state)], flow.starts[unsigned(state + 1)]):
                    target = flow.targets[unsigned(move)]
                    following[unsigned(target)] += here * flow.chances[unsigned(move)]
        finishing[time] = following[last]
        for state in range(last + 1):
            mass[unsigned(state)] = following[unsigned(state)]
            following[unsigned(state)] = 0.0
    return alive
