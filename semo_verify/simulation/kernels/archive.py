"""SEMO, GSEMO and FEMO on whole strings, for any problem. An event is any mutation that flips."""

from typing import NamedTuple

from semo_verify._compiled.jit import Floats, Ints, Words, part, step, unsigned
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
    SortedValues,
    accumulate,
    find,
    holds,
    insert,
    is_optimal,
    move,
    pass_all_as_candidates,
)


@part
class Archive(NamedTuple):
    """`strings` and FEMO's counts of offspring, `used`, are by tag.

    For FEMO, the first `run.waiting` candidates are the members that are used least.
    """

    distinct: SortedValues
    breeder: Breeder
    replace: bool
    takes_turns: bool
    strings: Bytes
    used: Ints
    cumulative: Floats

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        run.held = 0
        randomise(self.breeder, rng)
        _offer(self, members, run)

    def prepare(self, members: Members, run: Run) -> float:
        if self.distinct.has_selector:
            accumulate(members.chances, run.size, self.cumulative)
        return float(self.breeder.at_least[1])

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        tag = self.distinct.tags[unsigned(_parent(self, run, rng))]
        mutate(self.breeder, self.strings[unsigned(tag)], rng)
        return _offer(self, members, run)


@step
def _is_dominated(distinct: SortedValues, size: int, row: int) -> bool:
    """By one of the rows from `row` on. With two objectives, the first has the greatest f2."""
    for other in range(row, min(row + 1, size) if len(distinct.new) == 2 else size):
        covers = True
        for objective in range(1, len(distinct.new)):
            covers &= distinct.values[unsigned(other), objective] >= distinct.new[objective]
        if covers:
            return True
    return False


@step
def _drop_dominated(distinct: SortedValues, run: Run, row: int) -> int:
    """Only rows before `row` can be dominated. Return where that row is afterwards."""
    dropped = 0
    for other in range(run.held):
        is_covered = other < row
        for objective in range(1, len(distinct.new) * is_covered):
            is_covered &= distinct.values[unsigned(other), objective] <= distinct.new[objective]
        if dropped and not is_covered:
            move(distinct, other, other - dropped)
        dropped += is_covered
    run.held -= dropped
    return row - dropped


@step
def _offer(engine: Archive, members: Members, run: Run) -> bool:
    distinct, child = engine.distinct, engine.breeder.child
    if not evaluate(engine.breeder, distinct.new, run):
        return False
    row = find(distinct.values, run.held, distinct.new)
    if holds(distinct.values, run.held, row, distinct.new):
        if engine.replace:
            copy(child, engine.strings[unsigned(distinct.tags[unsigned(row)])])
        return False
    if _is_dominated(distinct, run.held, row):
        return False
    if run.held == len(distinct.tags):
        run.fault = FULL
        return False
    tag = insert(distinct, run, _drop_dominated(distinct, run, row))
    copy(child, engine.strings[tag])
    engine.used[tag] = run.waiting = 0
    run.covered += is_optimal(distinct)
    pass_all_as_candidates(distinct, members, run)
    return True


@step
def _least_used(engine: Archive, run: Run, rng: Words) -> int:
    waiting, tags, used = engine.distinct.candidates, engine.distinct.tags, engine.used
    if not run.waiting:
        fewest = used[tags[0]]
        for row in range(run.held):
            fewest = min(fewest, used[unsigned(tags[unsigned(row)])])
        for row in range(run.held):
            waiting[unsigned(run.waiting)] = row
            run.waiting += used[unsigned(tags[unsigned(row)])] == fewest
    k = one_of(rng, run.waiting)
    run.waiting -= 1
    row, waiting[k] = waiting[k], waiting[run.waiting]
    used[tags[row]] += 1
    return int(row)


@step
def _parent(engine: Archive, run: Run, rng: Words) -> int:
    if engine.takes_turns:
        return _least_used(engine, run, rng)
    if not engine.distinct.has_selector:
        return one_of(rng, run.held)
    value = uniform(rng) * engine.cumulative[run.size - 1]
    return int(engine.distinct.candidates[search(engine.cumulative, run.size, value)])
