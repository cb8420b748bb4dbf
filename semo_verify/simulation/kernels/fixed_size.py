"""SMS-EMOA and NSGA-II on whole strings. Every generation is an event."""

from typing import NamedTuple

from semo_verify._compiled.callback import call
from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify.simulation.kernels.breeding import (
    Breeder,
    Bytes,
    copy,
    evaluate,
    mutate,
    randomise,
)
from semo_verify.simulation.kernels.chance import coin, one_of, random_word, search, uniform
from semo_verify.simulation.kernels.pool import Pool, discard, enter, find_layers, shuffle, sort_by
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.sorted_values import accumulate, publish
from semo_verify.simulation.kernels.survival import ASKED, VOLUME, by_crowding, by_volume

FAIR, SELECTED, BINARY, PAIRED = range(4)


class Crowd(NamedTuple):
    """`strings` is by slot. The callback at `python` makes a survival step among so many slots."""

    pool: Pool
    breeder: Breeder
    size: int
    mating: int
    survival: int
    ties: int
    python: int
    strings: Bytes
    parents: Ints
    entrants: Ints
    cumulative: Floats


@step
def _is_done_here(crowd: Crowd, run: Run, total: int, rng: Words) -> bool:
    if crowd.survival == ASKED or not run.is_exact:
        return False
    if crowd.survival == VOLUME:
        return run.least > -1 and (
            total == crowd.size or by_volume(crowd.pool, run, crowd.size, rng)
        )
    ranks_all = crowd.mating >= BINARY
    by_crowding(crowd.pool, run, crowd.survival, crowd.ties, ranks_all, crowd.size, total, rng)
    return True


@step
def _survive(crowd: Crowd, members: Members, run: Run, total: int, rng: Words) -> bool:
    """A built-in rule leaves the survivors' layers as they were. Python's may not."""
    pool = crowd.pool
    if run.reshaped or crowd.survival == ASKED:
        find_layers(pool, run)
    if not _is_done_here(crowd, run, total, rng):
        run.seed = random_word(rng)
        run.fault = call(crowd.python, total)
    if not discard(pool, run, crowd.size, total):
        return False
    if crowd.survival == ASKED:
        find_layers(pool, run)
    run.size = 0
    for row in range(run.held):
        pool.shelf.pool[unsigned(run.size)] = row
        run.size += pool.layer[unsigned(pool.shelf.tags[unsigned(row)])] == 0
    if pool.shelf.needs_pool:
        publish(pool.shelf, members, run)
    return True


@step
def _bear(crowd: Crowd, run: Run, slot: int) -> None:
    if not run.fault and evaluate(crowd.breeder, crowd.pool.shelf.new, run):
        copy(crowd.breeder.child, crowd.strings[unsigned(slot)])
        enter(crowd.pool, run, slot)


@step
def begin(crowd: Crowd, members: Members, run: Run, rng: Words) -> None:
    run.held = 0
    for slot in range(len(crowd.pool.slots)):
        crowd.pool.slots[slot] = slot
    for slot in range(crowd.size):
        randomise(crowd.breeder, rng)
        _bear(crowd, run, slot)
    if not run.fault:
        _survive(crowd, members, run, crowd.size, rng)


@step
def prepare(crowd: Crowd, members: Members, run: Run) -> float:
    if crowd.pool.shelf.needs_pool:
        accumulate(members.chances, run.size, crowd.cumulative)
    return 1.0


@step
def _select(crowd: Crowd, run: Run, rng: Words) -> None:
    """A non-dominated value by the selector, then any member that has it."""
    pool = crowd.pool
    sort_by(pool, pool.row, run.held, 0, crowd.size, False)
    for k in range(len(crowd.parents)):
        value = uniform(rng) * crowd.cumulative[run.size - 1]
        row = pool.shelf.pool[search(crowd.cumulative, run.size, value)]
        count = pool.counts[pool.shelf.tags[row]]
        crowd.parents[k] = pool.sorted[pool.starts[row] - 1 - one_of(rng, count)]


@step
def _hold_tournaments(crowd: Crowd, rng: Words) -> None:
    pool, size, entrants = crowd.pool, crowd.size, crowd.entrants
    for k in range(2 * size):
        entrants[k] = pool.slots[
            one_of(rng, size) if crowd.mating == BINARY else k - size * (k >= size)
        ]
    for half in range(2 * (crowd.mating == PAIRED)):
        shuffle(entrants, half * size, half * size + size, size, rng)
    for k in range(size):
        a, b = entrants[2 * k], entrants[2 * k + 1]
        first, second = (-pool.depth[a], pool.distance[a]), (-pool.depth[b], pool.distance[b])
        crowd.parents[k] = a if first > second or (first == second and coin(rng)) else b


@step
def _mate(crowd: Crowd, run: Run, rng: Words) -> None:
    if crowd.mating >= BINARY:
        _hold_tournaments(crowd, rng)
    elif crowd.pool.shelf.needs_pool:
        _select(crowd, run, rng)
    else:
        for k in range(len(crowd.parents)):
            member = k if crowd.mating == FAIR else one_of(rng, crowd.size)
            crowd.parents[unsigned(k)] = crowd.pool.slots[unsigned(member)]


@step
def _breed(crowd: Crowd, run: Run, rng: Words) -> None:
    pool = crowd.pool
    for k in range(len(crowd.parents)):
        parent, slot = unsigned(crowd.parents[k]), unsigned(pool.slots[unsigned(crowd.size + k)])
        if uniform(rng) < crowd.breeder.at_least[1]:
            mutate(crowd.breeder, crowd.strings[parent], rng)
            _bear(crowd, run, slot)
        else:
            copy(crowd.strings[parent], crowd.strings[slot])
            pool.tag_of[slot] = pool.tag_of[parent]
            pool.counts[unsigned(pool.tag_of[parent])] += 1


@step
def attempt(crowd: Crowd, members: Members, run: Run, rng: Words) -> bool:
    _mate(crowd, run, rng)
    _breed(crowd, run, rng)
    return not run.fault and _survive(crowd, members, run, len(crowd.pool.slots), rng)
