"""SMS-EMOA and NSGA-II on whole strings. Every generation is an event."""

from typing import NamedTuple

from semo_verify._compiled.jit import Ints, Words, part, step, unsigned
from semo_verify.simulation.kernels.breeding import (
    Breeder,
    Bytes,
    copy,
    evaluate,
    mutate,
    randomise,
)
from semo_verify.simulation.kernels.chance import uniform
from semo_verify.simulation.kernels.mating import Mating
from semo_verify.simulation.kernels.pool import Pool, discard, enter, find_layers
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.survival import InPython, Survival


@part
class FixedSize(NamedTuple):
    """`strings` is by slot. A survival step that `survival` cannot make is made `in_python`."""

    pool: Pool
    breeder: Breeder
    size: int
    mating: Mating
    survival: Survival
    has_own_survival: bool
    in_python: InPython
    strings: Bytes
    parents: Ints

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        run.held = 0
        for slot in range(len(self.pool.slots)):
            self.pool.slots[slot] = slot
        for slot in range(self.size):
            randomise(self.breeder, rng)
            _add_child(self, run, unsigned(slot))
        if not run.fault:
            _survive(self, members, run, self.size, rng)

    def prepare(self, members: Members, run: Run) -> float:
        self.mating.weigh(members, run)
        return 1.0

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        self.mating.mate(self.pool, run, self.size, self.parents, rng)
        _breed(self, run, rng)
        return not run.fault and _survive(self, members, run, len(self.pool.slots), rng)


@step
def _survive(engine: FixedSize, members: Members, run: Run, total: int, rng: Words) -> bool:
    """A built-in rule leaves the survivors' layers as they were. Python's may not."""
    pool = engine.pool
    if run.reshaped or engine.has_own_survival:
        find_layers(pool, run)
    if not engine.survival.keep(pool, run, engine.size, total, rng):
        engine.in_python.keep(pool, run, engine.size, total, rng)
    if not discard(pool, run, engine.size, total):
        return False
    if engine.has_own_survival:
        find_layers(pool, run)
    run.size = 0
    for row in range(run.held):
        pool.distinct.candidates[unsigned(run.size)] = row
        run.size += pool.layer[unsigned(pool.distinct.tags[unsigned(row)])] == 0
    engine.mating.see_survivors(pool, members, run)
    return True


@step
def _add_child(engine: FixedSize, run: Run, slot: int) -> None:
    if not run.fault and evaluate(engine.breeder, engine.pool.distinct.new, run):
        copy(engine.breeder.child, engine.strings[unsigned(slot)])
        enter(engine.pool, run, slot)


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
