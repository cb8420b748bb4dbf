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
from semo_verify.simulation.kernels.sorted_values import accumulate, pass_candidates
from semo_verify.simulation.kernels.survival import ASKED, VOLUME, by_crowding, by_volume

FAIR, SELECTED, BINARY, PAIRED = range(4)


class FixedSize(NamedTuple):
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
def _is_done_here(engine: FixedSize, run: Run, total: int, rng: Words) -> bool:
    if engine.survival == ASKED or not run.is_exact:
        return False
    if engine.survival == VOLUME:
        return run.least > -1 and (
            total == engine.size or by_volume(engine.pool, run, engine.size, rng)
        )
    ranks_all = engine.mating >= BINARY
    by_crowding(engine.pool, run, engine.survival, engine.ties, ranks_all, engine.size, total, rng)
    return True


@step
def _survive(engine: FixedSize, members: Members, run: Run, total: int, rng: Words) -> bool:
    """A built-in rule leaves the survivors' layers as they were. Python's may not."""
    pool = engine.pool
    if run.reshaped or engine.survival == ASKED:
        find_layers(pool, run)
    if not _is_done_here(engine, run, total, rng):
        run.seed = random_word(rng)
        run.fault = call(engine.python, total)
    if not discard(pool, run, engine.size, total):
        return False
    if engine.survival == ASKED:
        find_layers(pool, run)
    run.size = 0
    for row in range(run.held):
        pool.distinct.candidates[unsigned(run.size)] = row
        run.size += pool.layer[unsigned(pool.distinct.tags[unsigned(row)])] == 0
    if pool.distinct.has_selector:
        pass_candidates(pool.distinct, members, run)
    return True


@step
def _add_child(engine: FixedSize, run: Run, slot: int) -> None:
    if not run.fault and evaluate(engine.breeder, engine.pool.distinct.new, run):
        copy(engine.breeder.child, engine.strings[unsigned(slot)])
        enter(engine.pool, run, slot)


@step
def begin(engine: FixedSize, members: Members, run: Run, rng: Words) -> None:
    run.held = 0
    for slot in range(len(engine.pool.slots)):
        engine.pool.slots[slot] = slot
    for slot in range(engine.size):
        randomise(engine.breeder, rng)
        _add_child(engine, run, slot)
    if not run.fault:
        _survive(engine, members, run, engine.size, rng)


@step
def prepare(engine: FixedSize, members: Members, run: Run) -> float:
    if engine.pool.distinct.has_selector:
        accumulate(members.chances, run.size, engine.cumulative)
    return 1.0


@step
def _select(engine: FixedSize, run: Run, rng: Words) -> None:
    """A non-dominated value by the selector, then any member that has it."""
    pool = engine.pool
    sort_by(pool, pool.row, run.held, 0, engine.size, False)
    for k in range(len(engine.parents)):
        value = uniform(rng) * engine.cumulative[run.size - 1]
        row = pool.distinct.candidates[search(engine.cumulative, run.size, value)]
        count = pool.counts[pool.distinct.tags[row]]
        engine.parents[k] = pool.sorted[pool.starts[row] - 1 - one_of(rng, count)]


@step
def _hold_tournaments(engine: FixedSize, rng: Words) -> None:
    pool, size, entrants = engine.pool, engine.size, engine.entrants
    for k in range(2 * size):
        entrants[k] = pool.slots[
            one_of(rng, size) if engine.mating == BINARY else k - size * (k >= size)
        ]
    for half in range(2 * (engine.mating == PAIRED)):
        shuffle(entrants, half * size, half * size + size, size, rng)
    for k in range(size):
        a, b = entrants[2 * k], entrants[2 * k + 1]
        first, second = (-pool.depth[a], pool.distance[a]), (-pool.depth[b], pool.distance[b])
        engine.parents[k] = a if first > second or (first == second and coin(rng)) else b


@step
def _mate(engine: FixedSize, run: Run, rng: Words) -> None:
    if engine.mating >= BINARY:
        _hold_tournaments(engine, rng)
    elif engine.pool.distinct.has_selector:
        _select(engine, run, rng)
    else:
        for k in range(len(engine.parents)):
            member = k if engine.mating == FAIR else one_of(rng, engine.size)
            engine.parents[unsigned(k)] = engine.pool.slots[unsigned(member)]


@step
def _breed(engine: FixedSize, run: Run, rng: Words) -> None:
    pool = engine.pool
    for k in range(len(engine.parents)):
        parent, slot = unsigned(engine.parents[k]), unsigned(pool.slots[unsigned(engine.size + k)])
        if uniform(rng) < engine.breeder.at_least[1]:
            mutate(engine.breeder, engine.strings[parent], rng)
            _add_child(engine, run, slot)
        else:
            copy(engine.strings[parent], engine.strings[slot])
            pool.tag_of[slot] = pool.tag_of[parent]
            pool.counts[unsigned(pool.tag_of[parent])] += 1


@step
def attempt(engine: FixedSize, members: Members, run: Run, rng: Words) -> bool:
    _mate(engine, run, rng)
    _breed(engine, run, rng)
    return not run.fault and _survive(engine, members, run, len(engine.pool.slots), rng)
