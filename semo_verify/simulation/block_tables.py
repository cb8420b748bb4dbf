"""The tables of the engine for problems with blocks."""

import math
from functools import lru_cache

import numpy as np

from semo_verify._compiled.jit import Floats, Ints
from semo_verify.model.dominance import Point, non_dominated, ranks_of
from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.problems.problem import Problem, values_by_counts
from semo_verify.simulation.kernels import tables
from semo_verify.simulation.kernels.block_counts import CHUNK, Tables
from semo_verify.simulation.kernels.sorted_values import SMALL

_MOST_COMBINATIONS, _MOST_BITS = 3000, 250  # For several blocks, whose table is a full square.


def can_tabulate(mutation: Mutation, groups: Groups) -> bool:
    n = sum(groups.lengths)
    if len(groups.lengths) == 1:
        return tables.level_tables(mutation, n, False) is not None
    return groups.combinations <= _MOST_COMBINATIONS and n <= _MOST_BITS


@lru_cache(maxsize=4)
def count_tables(
    problem: Problem, mutation: Mutation, groups: Groups
) -> tuple[Tables, list[Point]]:
    """With the exact values, which the tables have as doubles only if they are small and whole."""
    values = values_by_counts(problem, groups)
    points = sorted(set(values))
    number = {point: k for k, point in enumerate(points)}
    value_of, ranks = np.array([number[point] for point in values], np.int64), ranks_of(points)
    front = set(non_dominated(points))
    worst = set(non_dominated(tuple(-f for f in point) for point in points))
    made = Tables(
        np.array(groups.lengths, np.int64),
        *_moves(mutation, groups),
        value_of,
        np.cumsum([0, *np.bincount(value_of)], dtype=np.int64),
        np.argsort(value_of, kind="stable").astype(np.int64),
        np.array([[f if f % 1 == 0 and abs(f) < SMALL else 0.5 for f in x] for x in points], float),
        np.ascontiguousarray(ranks),
        np.array([point in front for point in points]),
        np.array([tuple(-f for f in point) not in worst for point in points]),
    )
    return made, points


def _moves(mutation: Mutation, groups: Groups) -> tuple[Floats, Ints]:
    combinations, chunks = groups.combinations, -(-groups.combinations // CHUNK)
    if len(groups.lengths) > 1:
        square = np.pad(_square(mutation, groups), [(0, 0), (0, CHUNK * chunks - combinations)])
        return square.reshape(combinations, chunks, CHUNK), np.zeros(combinations, np.int64)
    looked_up = tables.level_tables(mutation, combinations - 1, False)
    assert looked_up is not None
    into, reach, parents = looked_up[0], looked_up[1].shape[1], np.arange(combinations)[:, None]
    width = min(2 * reach // CHUNK + 1, chunks)
    first = np.clip((parents - reach) // CHUNK, 0, chunks - width)
    children = CHUNK * first + np.arange(CHUNK * width)
    is_near = (abs(parents - children) < reach) & (children < combinations)
    band = into[children * is_near, (reach + parents - children) * is_near] * is_near
    return band.reshape(combinations, width, CHUNK), first[:, 0].astype(np.int64)


def _square(mutation: Mutation, groups: Groups) -> Floats:
    """The chance from each combination to each, taking in one block after another.

    Entry [a, b, r] is the chance that the blocks so far go from a to b, and that r given bits of
    the later ones flip, and no others.
    """
    n = left = sum(groups.lengths)
    counts = tables.flip_counts(mutation, n)
    chances = np.array([[[chance / math.comb(n, k) for k, chance in enumerate(counts)]]])
    for length in groups.lengths:
        left -= length
        ways = _ways(length, min(length, len(counts) - 1))
        flips, later = ways.shape[2], min(left + 1, len(counts))
        padded = np.pad(chances, [(0, 0), (0, 0), (0, flips + later)])
        shifted = np.lib.stride_tricks.sliding_window_view(padded, flips, axis=2)[:, :, :later]
        size = len(chances) * (length + 1)
        chances = np.einsum("abrd,ijd->aibjr", shifted, ways, optimize=True).reshape(size, size, -1)
    return chances[:, :, 0]


def _ways(length: int, most: int) -> Floats:
    """At [i, j, d], the number of strings with j ones that are d flips from one with i."""
    choose = np.array(
        [[float(math.comb(a, k)) for k in range(most + 1)] for a in range(length + 1)]
    )
    ways = np.zeros((length + 1, length + 1, most + 1))
    for down in range(most + 1):
        for up in range(most + 1 - down):
            ones = np.arange(down, length - up + 1)
            ways[ones, ones - down + up, down + up] = choose[ones, down] * choose[length - ones, up]
    return ways
