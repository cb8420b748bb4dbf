"""Individuals that are their ones in each block, with any number of objectives.

A combination of counts is open while such an offspring would change the population: no member is as
good, or under `replace`, a member with other counts has its value. An event is an offspring with an
open combination. What it changes does not depend on its parent, so only the total flow into each
combination is kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.jit import Floats, Ints, Words, part, step, unsigned
from semo_verify.simulation.kernels.chance import random_ones, uniform, wait_scale
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.sorted_values import SortedValues, pass_all_as_candidates

CHUNK = 16
NONE = -1


class Tables(NamedTuple):
    """What a problem and a mutation fix. Values are numbered in lexicographic order.

    Combination k mutates into CHUNK * (first[k] + c) + j with the chance moves[k, c, j].
    The combinations with the value v are holders[starts[v] : starts[v + 1]].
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


@part
class BlockCounts(NamedTuple):
    """`member[v]` is the combination of the member with the value v, and its tag in `distinct`.

    `is_open` and `flow` are in chunks, which add up to `openings` and `sums`. Under uniform
    selection each member adds a flow of weight 1, which lasts until some member leaves.
    """

    tables: Tables
    distinct: SortedValues
    replace: bool
    is_plain: bool
    member: Ints
    openings: Ints
    is_open: Floats
    flow: Floats
    sums: Floats

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        combination = run.held = 0
        for length in self.tables.lengths:
            combination = combination * (length + 1) + random_ones(rng, length)
        for value in range(len(self.member)):
            self.member[unsigned(value)] = NONE
        for chunk in range(len(self.sums)):
            self.openings[chunk] = min(len(self.tables.value_of) - CHUNK * chunk, CHUNK)
            for j in range(CHUNK):
                self.is_open[chunk, j] = j < self.openings[chunk]
        run.reshaped = True
        _admit(self, members, run, combination)

    def prepare(self, members: Members, run: Run) -> float:
        if run.reshaped or self.distinct.has_selector:
            _renew_flow(self, members, run)
            run.reshaped = False
        total = 0.0
        for chunk in range(len(self.sums)):
            total += self.sums[unsigned(chunk)]
        return total if self.distinct.has_selector else total / run.held

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        whole = run.rate if self.distinct.has_selector else run.rate * run.held
        chunk, left = _index_at(self.sums, uniform(rng) * whole)
        combination = CHUNK * chunk + _index_at(self.flow[chunk], left)[0]
        value = self.tables.value_of[combination]
        replaced = self.member[value]
        if replaced == NONE:
            _admit(self, members, run, combination)
            return True
        # The values, and with them the parents' chances, stay as they are.
        _set_open(self, replaced, True)
        _set_open(self, combination, False)
        self.member[value], run.reshaped = combination, True
        tags = self.distinct.tags
        for row in range(run.held * self.distinct.has_selector):
            tags[row] = combination if tags[row] == replaced else tags[row]
        run.rate = self.prepare(members, run)
        run.wait_scale = wait_scale(run.rate)
        return False


@step
def _sum_up(engine: BlockCounts, chunk: int) -> None:
    total = 0.0
    for j in range(CHUNK):
        flow = engine.flow[unsigned(chunk), j] * engine.is_open[unsigned(chunk), j]
        engine.flow[unsigned(chunk), j] = flow
        total += flow
    engine.sums[unsigned(chunk)] = total


@step
def _add_flow(engine: BlockCounts, combination: int) -> None:
    moves, first = engine.tables.moves, engine.tables.first[unsigned(combination)]
    for c in range(moves.shape[1]):
        if engine.openings[unsigned(first + c)]:
            for j in range(CHUNK):
                engine.flow[unsigned(first + c), j] += moves[unsigned(combination), c, j]
            _sum_up(engine, first + c)


@step
def _set_open(engine: BlockCounts, combination: int, is_open: bool) -> None:
    chunk, j = unsigned(combination // CHUNK), unsigned(combination % CHUNK)
    engine.openings[chunk] += is_open - int(engine.is_open[chunk, j])
    engine.is_open[chunk, j] = is_open
    _sum_up(engine, chunk)


@step
def _set_holders(engine: BlockCounts, value: int, is_open: bool) -> None:
    for k in range(engine.tables.starts[value], engine.tables.starts[value + 1]):
        _set_open(engine, engine.tables.holders[unsigned(k)], is_open)


@step
def _close_dominated(engine: BlockCounts, run: Run, value: int) -> None:
    tables = engine.tables
    for other in range(value):
        holder = tables.holders[unsigned(tables.starts[unsigned(other)])]
        is_member = engine.member[unsigned(other)] != NONE
        is_covered = is_member or engine.is_open[holder // CHUNK, holder % CHUNK] > 0
        for objective in range(1, tables.ranks.shape[1] * is_covered):
            is_covered &= tables.ranks[unsigned(other), objective] <= tables.ranks[value, objective]
        if is_covered:
            _set_holders(engine, other, False)
            engine.member[other] = NONE
            run.held -= is_member
            run.reshaped |= is_member


@step
def _list_members(engine: BlockCounts, members: Members, run: Run) -> None:
    """Where all values can be scored here and all members may be parents, nothing needs a check."""
    distinct, values, row = engine.distinct, engine.tables.values, 0
    for value in range(len(engine.member)):
        distinct.tags[unsigned(row)], distinct.candidates[unsigned(row)] = engine.member[value], row
        members.candidate_f1[unsigned(row)] = int(values[value, 0])
        members.candidate_f2[unsigned(row)] = int(values[value, 1])
        for objective in range(0 if engine.is_plain else len(distinct.new)):
            distinct.values[unsigned(row), objective] = values[value, objective]
        row += engine.member[value] != NONE
    if not engine.is_plain:
        pass_all_as_candidates(distinct, members, run)


@step
def _admit(engine: BlockCounts, members: Members, run: Run, combination: int) -> None:
    tables, value = engine.tables, engine.tables.value_of[combination]
    engine.member[value] = combination
    run.held += 1
    run.covered += tables.is_optimal[value]
    if not engine.replace:
        _set_holders(engine, value, False)
    _set_open(engine, combination, False)
    if tables.dominates_some[value]:
        _close_dominated(engine, run, value)
    run.size = run.held
    if engine.distinct.has_selector:
        _list_members(engine, members, run)
    elif not run.reshaped:
        _add_flow(engine, combination)


@step
def _renew_flow(engine: BlockCounts, members: Members, run: Run) -> None:
    distinct, tables, flow = engine.distinct, engine.tables, engine.flow
    for chunk in range(len(engine.sums)):
        for j in range(CHUNK):
            flow[chunk, j] = 0.0
    for k in range(run.size if distinct.has_selector else len(engine.member)):
        combination = (
            distinct.tags[unsigned(distinct.candidates[k])]
            if distinct.has_selector
            else engine.member[k]
        )
        weight = members.chances[k] if distinct.has_selector else 1.0 * (combination != NONE)
        for c in range(tables.moves.shape[1] if weight else 0):
            chunk = unsigned(tables.first[unsigned(combination)] + c)
            if engine.openings[chunk]:
                for j in range(CHUNK):
                    flow[chunk, j] += weight * tables.moves[unsigned(combination), c, j]
    for chunk in range(len(engine.sums)):
        _sum_up(engine, chunk)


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
