"""SEMO, GSEMO and FEMO on whole strings, for any problem. An event is any mutation that flips."""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, Words, step, unsigned
from semo_verify.simulation.kernels.breeding import (
    Breeder,
    Bytes,
    copy,
    evaluate,
    mutate,
    randomise,
)
from semo_verify.simulation.kernels.chance import one_of, search, uniform
from semo_verify.simulation.kernels.population import FULL, Members, Run
from semo_verify.simulation.kernels.sorted_values import (
    Shelf,
    accumulate,
    find,
    holds,
    insert,
    is_optimal,
    move,
    publish_all,
)


class Archive(NamedTuple):
    """`strings` and FEMO's counts of offspring, `used`, are by tag.

    For FEMO, the first `run.waiting` entries of the pool are the members that are used least.
    """

    shelf: Shelf
    breeder: Breeder
    replace: bool
    takes_turns: bool
    strings: Bytes
    used: Ints
    cumulative: Floats


@step
def _is_dominated(shelf: Shelf, size: int, row: int) -> bool:
    """By one of the rows from `row` on. With two objectives, the first has the greatest f2."""
    for other in range(row, min(row + 1, size) if len(shelf.new) == 2 else size):
        covers = True
        for objective in range(1, len(shelf.new)):
            covers &= shelf.values[unsigned(other), objective] >= shelf.new[objective]
        if covers:
            return True
    return False


@step
def _drop_dominated(shelf: Shelf, run: Run, row: int) -> int:
    """Only rows before `row` can be dominated. Return where that row is afterwards."""
    dropped = 0
    for other in range(run.held):
        is_covered = other < row
        for objective in range(1, len(shelf.new) * is_covered):
            is_covered &= shelf.values[unsigned(other), objective] <= shelf.new[objective]
        if dropped and not is_covered:
            move(shelf, other, other - dropped)
        dropped += is_covered
    run.held -= dropped
    return row - dropped


@step
def _offer(archive: Archive, members: Members, run: Run) -> bool:
    shelf, child = archive.shelf, archive.breeder.child
    if not evaluate(archive.breeder, shelf.new, run):
        return False
    row = find(shelf.values, run.held, shelf.new)
    if holds(shelf.values, run.held, row, shelf.new):
        if archive.replace:
            copy(child, archive.strings[unsigned(shelf.tags[unsigned(row)])])
        return False
    if _is_dominated(shelf, run.held, row):
        return False
    if run.held == len(shelf.tags):
        run.fault = FULL
        return False
    tag = insert(shelf, run, _drop_dominated(shelf, run, row))
    copy(child, archive.strings[tag])
    archive.used[tag] = run.waiting = 0
    run.covered += is_optimal(shelf)
    publish_all(shelf, members, run)
    return True


@step
def begin(archive: Archive, members: Members, run: Run, rng: Words) -> None:
    run.held = 0
    randomise(archive.breeder, rng)
    _offer(archive, members, run)


@step
def prepare(archive: Archive, members: Members, run: Run) -> float:
    if archive.shelf.needs_pool:
        accumulate(members.chances, run.size, archive.cumulative)
    return float(archive.breeder.at_least[1])


@step
def _least_used(archive: Archive, run: Run, rng: Words) -> int:
    pool, tags, used = archive.shelf.pool, archive.shelf.tags, archive.used
    if not run.waiting:
        fewest = used[tags[0]]
        for row in range(run.held):
            fewest = min(fewest, used[unsigned(tags[unsigned(row)])])
        for row in range(run.held):
            pool[unsigned(run.waiting)] = row
            run.waiting += used[unsigned(tags[unsigned(row)])] == fewest
    k = one_of(rng, run.waiting)
    run.waiting -= 1
    row, pool[k] = pool[k], pool[run.waiting]
    used[tags[row]] += 1
    return int(row)


@step
def _parent(archive: Archive, run: Run, rng: Words) -> int:
    if archive.takes_turns:
        return _least_used(archive, run, rng)
    if not archive.shelf.needs_pool:
        return one_of(rng, run.held)
    value = uniform(rng) * archive.cumulative[run.size - 1]
    return int(archive.shelf.pool[search(archive.cumulative, run.size, value)])


@step
def attempt(archive: Archive, members: Members, run: Run, rng: Words) -> bool:
    tag = archive.shelf.tags[unsigned(_parent(archive, run, rng))]
    mutate(archive.breeder, archive.strings[unsigned(tag)], rng)
    return _offer(archive, members, run)
