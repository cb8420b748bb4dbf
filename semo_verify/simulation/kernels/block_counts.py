"""Individuals that are their ones in each block, with any number of objectives.

A kind is open while an offspring of that kind would change the population: no member is as good,
or under `replace`, a member of another kind has its value. An event is an offspring of an open
kind. What it changes does not depend on its parent, so only the total flow into each kind is kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify.simulation.kernels.chance import patience, random_ones, uniform
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.sorted_values import Shelf, publish_all

CHUNK = 16
NONE = -1


class Tables(NamedTuple):
    """What a problem and a mutation fix. Values are numbered in lexicographic order.

    Kind k has offspring of the kind CHUNK * (first[k] + c) + j with the chance moves[k, c, j].
    The kinds with the value v are holders[starts[v] : starts[v + 1]].
    """

    lengths: Ints
    moves: Floats
    first: Ints
    value_of: Ints
    starts: Ints
    holders: Ints
    values: Floats
    ranks: NDArray[np.int32]
    is_optimal: NDArray[np.bool_]
    dominates_some: NDArray[np.bool_]


class Kinds(NamedTuple):
    """`member[v]` is the kind of the member with the value v. The shelf's tags are kinds.

    `is_open` and `flow` are in chunks, which add up to `openings` and `sums`. Under uniform
    selection each member adds a flow of weight 1, which lasts until some member leaves.
    """

    tables: Tables
    shelf: Shelf
    replace: bool
    is_plain: bool
    member: Ints
    openings: Ints
    is_open: Floats
    flow: Floats
    sums: Floats


@step
def _sum_up(kinds: Kinds, chunk: int) -> None:
    total = 0.0
    for j in range(CHUNK):
        flow = kinds.flow[unsigned(chunk), j] * kinds.is_open[unsigned(chunk), j]
        kinds.flow[unsigned(chunk), j] = flow
        total += flow
    kinds.sums[unsigned(chunk)] = total


@step
def _add_flow(kinds: Kinds, kind: int) -> None:
    moves, first = kinds.tables.moves, kinds.tables.first[unsigned(kind)]
    for c in range(moves.shape[1]):
        if kinds.openings[unsigned(first + c)]:
            for j in range(CHUNK):
                kinds.flow[unsigned(first + c), j] += moves[unsigned(kind), c, j]
            _sum_up(kinds, first + c)


@step
def _set_open(kinds: Kinds, kind: int, is_open: bool) -> None:
    chunk, j = unsigned(kind // CHUNK), unsigned(kind % CHUNK)
    kinds.openings[chunk] += is_open - int(kinds.is_open[chunk, j])
    kinds.is_open[chunk, j] = is_open
    _sum_up(kinds, chunk)


@step
def _set_holders(kinds: Kinds, value: int, is_open: bool) -> None:
    for k in range(kinds.tables.starts[value], kinds.tables.starts[value + 1]):
        _set_open(kinds, kinds.tables.holders[unsigned(k)], is_open)


@step
def _close_dominated(kinds: Kinds, run: Run, value: int) -> None:
    tables = kinds.tables
    for other in range(value):
        holder = tables.holders[unsigned(tables.starts[unsigned(other)])]
        is_member = kinds.member[unsigned(other)] != NONE
        is_covered = is_member or kinds.is_open[holder // CHUNK, holder % CHUNK] > 0
        for objective in range(1, tables.ranks.shape[1] * is_covered):
            is_covered &= tables.ranks[unsigned(other), objective] <= tables.ranks[value, objective]
        if is_covered:
            _set_holders(kinds, other, False)
            kinds.member[other] = NONE
            run.held -= is_member
            run.reshaped |= is_member


@step
def _list_members(kinds: Kinds, members: Members, run: Run) -> None:
    """Where all values can be scored here and all members may be parents, nothing needs a check."""
    shelf, values, row = kinds.shelf, kinds.tables.values, 0
    for value in range(len(kinds.member)):
        shelf.tags[unsigned(row)], shelf.pool[unsigned(row)] = kinds.member[value], row
        members.pool_f1[unsigned(row)] = int(values[value, 0])
        members.pool_f2[unsigned(row)] = int(values[value, 1])
        for objective in range(0 if kinds.is_plain else len(shelf.new)):
            shelf.values[unsigned(row), objective] = values[value, objective]
        row += kinds.member[value] != NONE
    if not kinds.is_plain:
        publish_all(shelf, members, run)


@step
def _admit(kinds: Kinds, members: Members, run: Run, kind: int) -> None:
    tables, value = kinds.tables, kinds.tables.value_of[kind]
    kinds.member[value] = kind
    run.held += 1
    run.covered += tables.is_optimal[value]
    if not kinds.replace:
        _set_holders(kinds, value, False)
    _set_open(kinds, kind, False)
    if tables.dominates_some[value]:
        _close_dominated(kinds, run, value)
    run.size = run.held
    if kinds.shelf.needs_pool:
        _list_members(kinds, members, run)
    elif not run.reshaped:
        _add_flow(kinds, kind)


@step
def begin(kinds: Kinds, members: Members, run: Run, rng: Words) -> None:
    kind = run.held = 0
    for length in kinds.tables.lengths:
        kind = kind * (length + 1) + random_ones(rng, length)
    for value in range(len(kinds.member)):
        kinds.member[unsigned(value)] = NONE
    for chunk in range(len(kinds.sums)):
        kinds.openings[chunk] = min(len(kinds.tables.value_of) - CHUNK * chunk, CHUNK)
        for j in range(CHUNK):
            kinds.is_open[chunk, j] = j < kinds.openings[chunk]
    run.reshaped = True
    _admit(kinds, members, run, kind)


@step
def _renew_flow(kinds: Kinds, members: Members, run: Run) -> None:
    shelf, tables, flow = kinds.shelf, kinds.tables, kinds.flow
    for chunk in range(len(kinds.sums)):
        for j in range(CHUNK):
            flow[chunk, j] = 0.0
    for k in range(run.size if shelf.needs_pool else len(kinds.member)):
        kind = shelf.tags[unsigned(shelf.pool[k])] if shelf.needs_pool else kinds.member[k]
        weight = members.chances[k] if shelf.needs_pool else 1.0 * (kind != NONE)
        for c in range(tables.moves.shape[1] if weight else 0):
            chunk = unsigned(tables.first[unsigned(kind)] + c)
            if kinds.openings[chunk]:
                for j in range(CHUNK):
                    flow[chunk, j] += weight * tables.moves[unsigned(kind), c, j]
    for chunk in range(len(kinds.sums)):
        _sum_up(kinds, chunk)


@step
def prepare(kinds: Kinds, members: Members, run: Run) -> float:
    if run.reshaped or kinds.shelf.needs_pool:
        _renew_flow(kinds, members, run)
        run.reshaped = False
    total = 0.0
    for chunk in range(len(kinds.sums)):
        total += kinds.sums[unsigned(chunk)]
    return total if kinds.shelf.needs_pool else total / run.held


@step
def _index_at(weights: Floats, value: float) -> tuple[int, float]:
    """Where the weights add up to `value`, and what is left of it. Never a weight of zero."""
    chosen = 0
    for k in range(len(weights)):
        chosen = k if weights[k] > 0 else chosen
        if value < weights[k]:
            break
        value -= weights[k]
    return chosen, value


@step
def attempt(kinds: Kinds, members: Members, run: Run, rng: Words) -> bool:
    whole = run.rate if kinds.shelf.needs_pool else run.rate * run.held
    chunk, left = _index_at(kinds.sums, uniform(rng) * whole)
    kind = CHUNK * chunk + _index_at(kinds.flow[chunk], left)[0]
    value = kinds.tables.value_of[kind]
    replaced = kinds.member[value]
    if replaced == NONE:
        _admit(kinds, members, run, kind)
        return True
    # The values, and with them the parents' chances, stay as they are.
    _set_open(kinds, replaced, True)
    _set_open(kinds, kind, False)
    kinds.member[value], run.reshaped = kind, True
    for row in range(run.held * kinds.shelf.needs_pool):
        kinds.shelf.tags[row] = kind if kinds.shelf.tags[row] == replaced else kinds.shelf.tags[row]
    run.rate = prepare(kinds, members, run)
    run.patience = patience(run.rate)
    return False
