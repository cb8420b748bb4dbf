"""Distinct fitness values with any number of objectives, in lexicographic order."""

from typing import NamedTuple

import numpy as np

from semo_verify._compiled.jit import Floats, Ints, step, unsigned
from semo_verify.simulation.kernels.population import Members, Run

# Whole values up to this size are scored, and added up, without Python.
SMALL = 2.0**24


class Shelf(NamedTuple):
    """The first `run.held` rows of `values`. A value keeps its tag, and the later tags are free.

    `new` is the offspring's value. `pool` lists the rows that may be parents. Without `needs_pool`,
    that is all of them, alike. With `leaders`, it is those with the greatest sum. `floor` is what
    values must exceed to be scored here: the reference point, or infinity if they never are.
    """

    values: Floats
    tags: Ints
    new: Floats
    front: Floats
    pool: Ints
    needs_pool: bool
    leaders: bool
    floor: Floats


@step
def _is_below(values: Floats, row: int, new: Floats) -> bool:
    objective = 0
    while values[unsigned(row), objective] == new[objective] and objective < len(new) - 1:
        objective += 1
    return bool(values[unsigned(row), objective] < new[objective])


@step
def find(values: Floats, size: int, new: Floats) -> int:
    """The first row that is not below `new`."""
    low, size = 0, size + 1
    while size > 1:
        half = size >> 1
        low += half * _is_below(values, low + half - 1, new)
        size -= half
    return low


@step
def holds(values: Floats, size: int, row: int, new: Floats) -> bool:
    same = row < size
    for objective in range(len(new) * same):
        same &= values[unsigned(row), objective] == new[objective]
    return same


@step
def is_optimal(shelf: Shelf) -> bool:
    size = len(shelf.front)
    return holds(shelf.front, size, find(shelf.front, size, shelf.new), shelf.new)


@step
def move(shelf: Shelf, source: int, target: int) -> None:
    """The tags change places, so that none is lost."""
    for objective in range(len(shelf.new)):
        shelf.values[unsigned(target), objective] = shelf.values[unsigned(source), objective]
    tag = shelf.tags[unsigned(source)]
    shelf.tags[unsigned(source)] = shelf.tags[unsigned(target)]
    shelf.tags[unsigned(target)] = tag


@step
def insert(shelf: Shelf, run: Run, row: int) -> int:
    """Put `new` in at this row, and return its tag."""
    for later in range(run.held, row, -1):
        move(shelf, later - 1, later)
    for objective in range(len(shelf.new)):
        shelf.values[row, objective] = shelf.new[objective]
    run.held += 1
    return int(shelf.tags[row])


@step
def is_small_and_whole(shelf: Shelf, row: int) -> bool:
    fits = True
    for objective in range(len(shelf.new)):
        value = shelf.values[unsigned(row), objective]
        fits &= (np.floor(value) == value) & (abs(value) < SMALL)
    return fits


@step
def _sum(shelf: Shelf, row: int) -> float:
    total = 0.0
    for objective in range(len(shelf.new)):
        total += shelf.values[unsigned(row), objective]
    return total


@step
def _keep_leaders(shelf: Shelf, run: Run) -> None:
    greatest, count = -np.inf, 0
    for k in range(run.size):
        greatest = max(greatest, _sum(shelf, shelf.pool[k]))
    for k in range(run.size):
        shelf.pool[count] = shelf.pool[k]
        count += _sum(shelf, shelf.pool[k]) == greatest
    run.size = count


@step
def publish(shelf: Shelf, members: Members, run: Run) -> None:
    """Hand the first `run.size` entries of `pool` to parent selection, or else to Python."""
    fits = True
    for k in range(run.size):
        fits &= is_small_and_whole(shelf, shelf.pool[unsigned(k)])
    if fits and shelf.leaders:
        _keep_leaders(shelf, run)
    for k in range(run.size * fits):
        row = unsigned(shelf.pool[unsigned(k)])
        f1, f2 = shelf.values[row, 0], shelf.values[row, 1]
        members.pool_f1[unsigned(k)], members.pool_f2[unsigned(k)] = int(f1), int(f2)
        fits &= (f1 > shelf.floor[0]) & (f2 > shelf.floor[1])
    run.asks = not fits


@step
def publish_all(shelf: Shelf, members: Members, run: Run) -> None:
    run.size = run.held
    if shelf.needs_pool:
        for row in range(run.held):
            shelf.pool[unsigned(row)] = row
        publish(shelf, members, run)


@step
def accumulate(chances: Floats, size: int, cumulative: Floats) -> None:
    total = 0.0
    for k in range(size):
        total += chances[unsigned(k)]
        cumulative[unsigned(k)] = total
