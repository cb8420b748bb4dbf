"""The loop that all engines share. It can pause at any event, and go on in a later call."""

import sys
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from semo_verify._compiled.callback import FAILED, call
from semo_verify._compiled.jit import OPTIONS, Ints, Words, kernel, step
from semo_verify.simulation.chunks import FINISHED, STAGNATED, UNFINISHED
from semo_verify.simulation.kernels.chance import failures, patience, reseed
from semo_verify.simulation.kernels.members import Members, Run
from semo_verify.simulation.kernels.selection import ASK, Selection, fill_chances, fill_pool

RUNNING = -2  # Beside the outcomes of a run, and FAILED.
# The questions for Python: fill in the chances; look at the population, and say if it will do.
WEIGH, WATCH = range(2)


class Batch(NamedTuple):
    """The runs from index `first` on, and the arrays for their results.

    A run ends with `goal` points of the front, or with both ends of it if `to_extremes`. Under
    global mutation (not `local`) a rate of zero is an underflow, and not stagnation. `python` is
    the address of a `Callback`.
    """

    seed: np.uint64
    first: int
    budget: int
    goal: int
    to_extremes: bool
    local: bool
    needs_chances: bool
    watched: bool
    python: int
    outcomes: NDArray[np.int8]
    times: Ints
    covered: Ints
    state: NDArray[Any]
    rng: Words


def _of_the_engine(name: str) -> Any:
    """A function that compiles to the one of this name in the module of its first argument."""

    def placeholder(*arguments: Any) -> Any:
        raise NotImplementedError

    def choose(*arguments: Any) -> Any:
        function = getattr(sys.modules[arguments[0].instance_class.__module__], name)
        return lambda *arguments: function(*arguments)

    overload(placeholder, strict=False, jit_options=OPTIONS | {"forceinline": True})(choose)
    return placeholder


begin, prepare, attempt = map(_of_the_engine, ("begin", "prepare", "attempt"))


@step
def _has_arrived(batch: Batch, members: Members, run: Run) -> bool:
    if batch.to_extremes:
        return bool(members.f1[run.size - 1] == members.most == members.f2[0])
    return bool(run.covered >= batch.goal)


@step
def _refresh(engine: Any, selection: Selection, members: Members, batch: Batch, run: Run) -> int:
    """After the fitness values have changed: is the run over, and what is the rate of events?"""
    if run.time > batch.budget:  # Still on the way to the front of LOTZ.
        run.covered = 0
        return UNFINISHED
    answer = call(batch.python, WATCH) if batch.watched else 0
    if answer:
        return FAILED if answer == FAILED else FINISHED
    if _has_arrived(batch, members, run):
        return FINISHED
    fill_pool(selection, members, run)
    if selection.scheme == ASK:
        if call(batch.python, WEIGH) == FAILED:
            return FAILED
    elif batch.needs_chances:
        fill_chances(selection, members, run.pool)
    run.rate = prepare(engine, members, run)
    run.patience = patience(run.rate)
    run.stale = False
    if run.rate > 0:
        return RUNNING
    return STAGNATED if batch.local else UNFINISHED


@step
def _wait(batch: Batch, run: Run) -> int:
    idle = failures(batch.rng, run.patience)
    if idle >= batch.budget - run.time:
        return UNFINISHED
    run.time += int(idle) + 1
    return RUNNING


@kernel
def advance(engine: Any, selection: Selection, members: Members, batch: Batch, fuel: int) -> int:
    """Go on until the batch is FINISHED, has FAILED in Python, or is out of fuel but RUNNING."""
    run = batch.state[0]
    while fuel > 0:
        if run.index == len(batch.times):
            return FINISHED
        if not run.begun:
            reseed(batch.rng, batch.seed, batch.first + run.index)
            run.time = run.size = run.covered = 0
            run.begun = run.stale = True
            begin(engine, members, run, batch.rng)
        fuel -= 16 + run.stale * run.size
        status = _refresh(engine, selection, members, batch, run) if run.stale else RUNNING
        if status == RUNNING:
            status = _wait(batch, run)
        if status == RUNNING:
            run.stale = attempt(engine, members, run, batch.rng)
        elif status == FAILED:
            return FAILED
        else:
            batch.outcomes[run.index], batch.covered[run.index] = status, run.covered
            batch.times[run.index] = batch.budget if status == UNFINISHED else run.time
            run.index, run.begun = run.index + 1, False
    return RUNNING
