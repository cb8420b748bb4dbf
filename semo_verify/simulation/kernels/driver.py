"""The loop that all engines share. It can pause at any event, and go on in a later call."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from semo_verify._compiled.callback import FAILED, call
from semo_verify._compiled.jit import Ints, Words, kernel, step
from semo_verify.simulation.chunks import FINISHED, STAGNATED, UNFINISHED
from semo_verify.simulation.kernels.chance import failures, reseed, wait_scale
from semo_verify.simulation.kernels.population import Members, Run
from semo_verify.simulation.kernels.selection import Selection, list_candidates

RUNNING = -2  # Beside the outcomes of a run, and FAILED.
# The questions for Python: fill in the chances; has the run ended; is it certainly stuck?
WEIGH, WATCH, DOUBT = range(3)
NEVER, ON_ARRIVAL, ALWAYS = range(3)
GOES_ON = UNFINISHED + 1  # An answer, beside the outcomes.


class Events(Protocol):
    """An engine, as the part that the driver runs."""

    def begin(self, members: Members, run: Run, rng: Words) -> None:
        """Make the first population."""

    def prepare(self, members: Members, run: Run) -> float:
        """The chance of an event in a generation, now that the parents have their chances."""

    def attempt(self, members: Members, run: Run, rng: Words) -> bool:
        """Play one event, and say whether the fitness values have changed."""


class Batch(NamedTuple):
    """The runs from index `first` on, and the arrays for their results.

    A run ends with `goal` points of the front, or with both ends of it if `to_extremes`. Unless
    mutation is `local`, a rate of zero is an underflow, and not stagnation. `python` is the address
    of a `Callback`. It sees the changes that are `watched`, and a run that has lasted
    `patience` generations a member, if that is not 0. An event takes `work_per_event`.
    """

    seed: np.uint64
    first: int
    budget: int
    goal: int
    to_extremes: bool
    local: bool
    needs_chances: bool
    watched: int
    patience: int
    work_per_event: int
    python: int
    outcomes: NDArray[np.int8]
    times: Ints
    covered: Ints
    state: NDArray[Any]
    rng: Words


@step
def _has_arrived(batch: Batch, members: Members, run: Run) -> bool:
    if batch.to_extremes:
        return bool(members.f1[run.size - 1] == members.most == members.f2[0])
    return bool(run.covered >= batch.goal)


@step
def _refresh(engine: Events, selection: Selection, members: Members, batch: Batch, run: Run) -> int:
    """After the fitness values have changed: is the run over, and what is the rate of events?"""
    if run.time > batch.budget:  # Still on the way to the front of LOTZ.
        run.covered = 0
        return UNFINISHED
    run.changed = run.time
    has_arrived = _has_arrived(batch, members, run)
    is_seen = batch.watched == ALWAYS or (batch.watched == ON_ARRIVAL and has_arrived)
    answer = call(batch.python, WATCH) if is_seen else GOES_ON
    if answer != GOES_ON:
        return int(answer)
    if has_arrived:
        return FINISHED
    list_candidates(selection, members, run)
    if selection.scheme.in_python or run.asks:
        if call(batch.python, WEIGH) == FAILED:
            return FAILED
    elif batch.needs_chances:
        selection.scheme.fill_chances(members, run.candidates)
    run.rate = engine.prepare(members, run)
    run.wait_scale = wait_scale(run.rate)
    run.stale = False
    if run.rate > 0:
        return RUNNING
    return STAGNATED if batch.local else UNFINISHED


@step
def _wait(batch: Batch, run: Run) -> int:
    idle = failures(batch.rng, run.wait_scale)
    if idle >= batch.budget - run.time:
        return UNFINISHED
    run.time += int(idle) + 1
    return RUNNING


@step
def _doubt(batch: Batch, run: Run, status: int) -> int:
    """Ever less often, so that the questions cost little beside the run."""
    is_late = run.time > 2 * run.doubt + batch.patience * run.size
    is_due = status == UNFINISHED or (status == RUNNING and is_late)
    if not (batch.patience and is_due):
        return status
    run.doubt = run.time
    answer = call(batch.python, DOUBT)
    return status if answer == GOES_ON else int(answer)


@kernel
def advance(engine: Events, selection: Selection, members: Members, batch: Batch, work: int) -> int:
    """Go on until the batch is FINISHED, has a fault, or has done its `work` and is RUNNING."""
    run = batch.state[0]
    while work > 0 and not run.fault:
        if run.index == len(batch.times):
            return FINISHED
        if not run.begun:
            reseed(batch.rng, batch.seed, batch.first + run.index)
            run.time = run.size = run.covered = run.doubt = 0
            run.begun = run.stale = True
            engine.begin(members, run, batch.rng)
            continue
        work -= batch.work_per_event + run.stale * run.size
        status = _refresh(engine, selection, members, batch, run) if run.stale else RUNNING
        status = _doubt(batch, run, _wait(batch, run) if status == RUNNING else status)
        if status == RUNNING:
            run.stale = engine.attempt(members, run, batch.rng)
        elif status == FAILED:
            run.fault = FAILED
        else:
            batch.outcomes[run.index], batch.covered[run.index] = status, run.covered
            batch.times[run.index] = batch.budget if status == UNFINISHED else run.changed
            run.index, run.begun = run.index + 1, False
    return int(run.fault) or RUNNING
