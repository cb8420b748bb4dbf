"""Distinct fitness values with any number of objectives, in lexicographic order."""

from typing import NamedTuple

import numpy as np

from semo_verify._compiled.jit import Floats, Ints, step, unsigned
from semo_verify.simulation.kernels.population import Members, Run

# Whole values up to this size are scored, and added up, without Python.
SMALL = 2.0**24


class SortedValues(NamedTuple):
    """The first `run.held` rows of `values`. A value keeps its tag, and the later tags are free.

    `new` is the offspring's value. `candidates` lists the rows that may be parents. Without
    `has_selector`, that is all of them, alike. With `leaders`, it is those with the greatest sum.
    `floor` is what values must exceed to be scored here: the reference point, or infinity if they
    never are.
    """

    values: Floats
    tags: Ints
    new: Floats
    front: Floats
    candidates: Ints
    has_selector: bool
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
def is_optimal(distinct: SortedValues) -> bool:
    size = len(distinct.front)
    return holds(distinct.front, size, find(distinct.front, size, distinct.new), distinct.new)


@step
def move(distinct: SortedValues, source: int, target: int) -> None:
    """The tags change places, so that none is lost."""
    for objective in range(len(distinct.new)):
        distinct.values[unsigned(target), objective] = distinct.values[unsigned(source), objective]
    tag = distinct.tags[unsigned(source)]
    distinct.tags[unsigned(source)] = distinct.tags[unsigned(target)]
    distinct.tags[unsigned(target)] = tag


@step
def insert(distinct: SortedValues, run: Run, row: int) -> int:
    """Put `new` in at this row, and return its tag."""
    for later in range(run.held, row, -1):
        move(distinct, later - 1, later)
    for objective in range(len(distinct.new)):
        distinct.values[row, objective] = distinct.new[objective]
    run.held += 1
    return int(distinct.tags[row])


@step
def is_small_and_whole(distinct: SortedValues, row: int) -> bool:
    fits = True
    for objective in range(len(distinct.new)):
        value = distinct.values[unsigned(row), objective]
        fits &= (np.floor(value) == value) & (abs(value) < SMALL)
    return fits


@step
def _sum(distinct: SortedValues, row: int) -> float:
    total = 0.0
    for objective in range(len(distinct.new)):
        total += distinct.values[unsigned(row), objective]
    return total


@step
def _keep_leaders(distinct: SortedValues, run: Run) -> None:
    greatest, count = -np.inf, 0
    for k in range(run.size):
        greatest = max(greatest, _sum(distinct, distinct.candidates[k]))
    for k in range(run.size):
        distinct.candidates[count] = distinct.candidates[k]
        count += _sum(distinct, distinct.candidates[k]) == greatest
    run.size = count


@step
def pass_candidates(distinct: SortedValues, members: Members, run: Run) -> None:
    """Hand the first `run.size` candidates to parent selection, or else to Python."""
    fits = True
    for k in range(run.size):
        fits &= is_small_and_whole(distinct, distinct.candidates[unsigned(k)])
    if fits and distinct.leaders:
        _keep_leaders(distinct, run)
    for k in range(run.size * fits):
        row = unsigned(distinct.candidates[unsigned(k)])
        f1, f2 = distinct.values[row, 0], distinct.values[row, 1]
        members.candidate_f1[unsigned(k)], members.candidate_f2[unsigned(k)] = int(f1), int(f2)
        fits &= (f1 > distinct.floor[0]) & (f2 > distinct.floor[1])
    run.asks = not fits


@step
def pass_all_as_candidates(distinct: SortedValues, members: Members, run: Run) -> None:
    run.size = run.held
    if distinct.has_selector:
        for row in range(run.held):
            distinct.candidates[unsigned(row)] = row
        pass_candidates(distinct, members, run)


@step
def accumulate(chances: Floats, size: int, cumulative: Floats) -> None:
    total = 0.0
    for k in range(size):
        total += chances[unsigned(k)]
        cumulative[unsigned(k)] = total
