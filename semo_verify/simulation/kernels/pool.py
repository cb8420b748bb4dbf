"""Parents and offspring at a fixed size: who has which value, and the layers of those values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify._compiled.quickselect import swap
from semo_verify.simulation.kernels.chance import one_of
from semo_verify.simulation.kernels.population import Run
from semo_verify.simulation.kernels.sorted_values import (
    SortedValues,
    find,
    holds,
    insert,
    is_optimal,
    is_small_and_whole,
    move,
)


class Pool(NamedTuple):
    """An individual is a slot. The first entries of `slots` are the members, the rest offspring.

    By slot: its value's tag, and its `depth` and `distance` in the last survival step. By tag:
    `counts`, `layer`, the `row` in `distinct`, and in each objective a rank that orders a layer.
    """

    distinct: SortedValues
    slots: Ints
    tag_of: Ints
    depth: Ints
    distance: Floats
    counts: Ints
    layer: Ints
    row: Ints
    ranks: Ints
    is_optimal: NDArray[np.bool_]
    is_fresh: NDArray[np.bool_]
    tops: Floats
    starts: Ints
    sorted: Ints


@step
def enter(pool: Pool, run: Run, slot: int) -> None:
    """The individual in this slot has the value `distinct.new`."""
    distinct = pool.distinct
    row = find(distinct.values, run.held, distinct.new)
    if holds(distinct.values, run.held, row, distinct.new):
        tag = distinct.tags[unsigned(row)]
    else:
        tag = insert(distinct, run, row)
        pool.counts[tag], pool.is_fresh[tag], pool.is_optimal[tag] = 0, True, is_optimal(distinct)
        run.covered += pool.is_optimal[tag]
        run.reshaped = True
    pool.tag_of[unsigned(slot)] = tag
    pool.counts[unsigned(tag)] += 1


@step
def discard(pool: Pool, run: Run, size: int, total: int) -> bool:
    """Forget the individuals past `size`. Say whether the set of values has changed."""
    distinct, has_emptied = pool.distinct, False
    for k in range(size, total):
        tag = unsigned(pool.tag_of[unsigned(pool.slots[unsigned(k)])])
        pool.counts[tag] -= 1
        has_emptied |= pool.counts[tag] == 0
    if not (has_emptied or run.reshaped):
        return False
    kept, has_changed = 0, False
    for row in range(run.held):
        tag = distinct.tags[unsigned(row)]
        stays = pool.counts[tag] > 0
        has_changed |= stays == pool.is_fresh[tag]
        run.covered -= pool.is_optimal[tag] and not stays
        pool.is_fresh[tag], pool.row[tag] = False, kept
        if stays and kept < row:
            move(distinct, row, kept)
        kept += stays
    run.held, run.reshaped = kept, False
    return has_changed


@step
def _layer_in_the_plane(pool: Pool, run: Run) -> None:
    """In descending f1, a value joins the first layer whose greatest f2 so far is smaller."""
    layers = 0
    for row in range(run.held - 1, -1, -1):
        tag, f2, layer = unsigned(pool.distinct.tags[row]), pool.distinct.values[row, 1], 0
        while layer < layers and pool.tops[layer] >= f2:
            layer += 1
        pool.tops[layer], layers = f2, max(layers, layer + 1)
        pool.layer[tag], pool.ranks[0, tag], pool.ranks[1, tag] = layer, row, run.held - 1 - row


@step
def _layer_in_space(pool: Pool, run: Run) -> None:
    values, tags = pool.distinct.values, pool.distinct.tags
    for row in range(run.held - 1, -1, -1):
        layer = 0
        for other in range(row + 1, run.held):
            covers = True
            for objective in range(1, values.shape[1]):
                covers &= values[unsigned(other), objective] >= values[row, objective]
            layer = max(layer, covers * (pool.layer[unsigned(tags[unsigned(other)])] + 1))
        pool.layer[tags[row]] = layer
        for objective in range(values.shape[1]):
            rank = 0
            for other in range(run.held):
                rank += values[unsigned(other), objective] < values[row, objective]
            pool.ranks[objective, tags[row]] = rank


@step
def find_layers(pool: Pool, run: Run) -> None:
    """Also say whether doubles hold every product of differences between the values."""
    distinct = pool.distinct
    if len(distinct.new) == 2:
        _layer_in_the_plane(pool, run)
    else:
        _layer_in_space(pool, run)
    run.is_exact, run.buckets, run.least, volume = True, run.held, np.inf, float(len(distinct.new))
    for row in range(run.held):
        pool.row[distinct.tags[row]] = row
        run.is_exact &= is_small_and_whole(distinct, row)
    for objective in range(len(distinct.new)):
        least, most = np.inf, -np.inf
        for row in range(run.held):
            value = distinct.values[unsigned(row), objective]
            least, most = min(least, value), max(most, value)
        run.least, volume = min(run.least, least), volume * max(most - least, 1.0)
    run.is_exact &= volume < 2.0**53


@step
def shuffle(items: Ints, low: int, high: int, count: int, rng: Words) -> None:
    """Make the first `count` of items[low:high] a uniform sample of them, in a uniform order."""
    for k in range(low, low + count):
        swap(items, k, k + one_of(rng, high - k))


@step
def sort_by(pool: Pool, keys: Ints, buckets: int, low: int, high: int, backwards: bool) -> None:
    """A stable counting sort of slots[low:high] into `sorted`, by a key for each tag.

    Afterwards, those with the key k end before sorted[starts[k]].
    """
    starts, slots = pool.starts, pool.slots
    for key in range(buckets + 1):
        starts[unsigned(key)] = 0
    for k in range(low, high):
        starts[unsigned(keys[unsigned(pool.tag_of[unsigned(slots[unsigned(k)])])] + 1)] += 1
    for key in range(buckets):
        starts[unsigned(key + 1)] += starts[unsigned(key)]
    for k in range(low, high):
        slot = slots[unsigned(low + high - 1 - k if backwards else k)]
        key = unsigned(keys[unsigned(pool.tag_of[unsigned(slot)])])
        pool.sorted[unsigned(starts[key])] = slot
        starts[key] += 1
