"""Choose the compiled engine for a job, run it, and answer its questions."""

import threading
import time
from collections.abc import Callable

import numpy as np

from semo_verify._base.errors import LimitError
from semo_verify._compiled.callback import FAILED, Callback
from semo_verify._compiled.jit import Floats
from semo_verify.simulation.benchmarks import OnBenchmark
from semo_verify.simulation.chunks import FINISHED, MOST_GENERATIONS, STAGNATED, Chunk, Job
from semo_verify.simulation.engine import Engine
from semo_verify.simulation.general import AtFixedSize, ByCounts, ByStrings, can_count_flips
from semo_verify.simulation.kernels import driver
from semo_verify.simulation.kernels.population import FULL
from semo_verify.simulation.long_runs import Stopwatch
from semo_verify.simulation.stagnation import watch_for
from semo_verify.simulation.tracks import Track

_WORK_PER_CALL = 20_000_000  # Some hundredths of a second, after which Python can notice Ctrl-C.
_LEAST_WORK, _SECONDS_PER_CALL = 1000, 0.1  # With Python in the loop, a call gets less.
_PATIENCE = 16  # Times n, for each member: the generations without a change that raise a doubt.
_EVALUATIONS_PER_STEP = 256  # So a search for a trap costs a fraction of the run so far.
_MOST_KNOWN_CHANCES = 4_000_000
_MOST_BYTES = 2**32
_ENGINES = OnBenchmark, ByCounts, ByStrings, AtFixedSize  # The fastest first.
_last = threading.local()


def engine_for(job: Job) -> Callable[[Job], Engine] | None:
    if job.start is not None or not can_count_flips(job.setting):
        return None
    return next((engine for engine in _ENGINES if engine.serves(job)), None)


def simulator_for(job: Job) -> "Simulator":
    """A thread keeps its simulator from one chunk to the next, with all that it has learnt."""
    if getattr(_last, "token", None) != job.token:
        _last.simulator, _last.token = Simulator(job), job.token
    simulator: Simulator = _last.simulator
    return simulator


class Simulator:
    """One engine with its memory, for one thread."""

    def __init__(self, job: Job) -> None:
        make, setting = engine_for(job), job.setting
        assert make is not None
        self.job, self.engine = job, make(job)
        self._goal, self._work = job.goal, _LEAST_WORK
        self._is_stuck = watch_for(job) if self.engine.watches_for_traps else None
        self._final_coverage = setting.final_coverage
        self._to_extremes = self._goal.until == "extremes" and self.engine.knows_extremes
        self._asks_goal = self._goal.needed is None and not self._to_extremes
        self._known_chances: dict[bytes, Floats] = {}
        self._tracks: dict[int, Track] = {}

    def run(
        self, first: int, size: int, stopped: Callable[[], bool], stopwatch: Stopwatch
    ) -> Chunk:
        chunk, python = Chunk.blank(size), Callback(self._answer)
        self.engine.state[:], self._tracks, status = 0, {}, driver.RUNNING
        while status != FINISHED and not stopped():
            engine, batch = self.engine, self._batch(first, chunk, python)
            while status == driver.RUNNING and not stopped():
                status = self._advance(batch)
                if status == driver.RUNNING:
                    stopwatch.look(int(engine.run["index"]), int(engine.run["time"]), engine)
            if status == FAILED:
                _last.token = None
                python.check()
                engine.explain_fault()
            if status == FULL:
                status = self._make_room()
        chunk.tracks.extend(self._track(k).result() for k in range(size if self.job.track else 0))
        return chunk

    def _advance(self, batch: driver.Batch) -> int:
        engine, began = self.engine, time.monotonic()
        status = driver.advance(engine.kernel, engine.selection, engine.members, batch, self._work)
        if time.monotonic() - began > _SECONDS_PER_CALL:
            self._work = max(self._work // 2, _LEAST_WORK)
        elif status == driver.RUNNING:
            self._work = min(2 * self._work, _WORK_PER_CALL)
        return int(status)

    def _batch(self, first: int, chunk: Chunk, python: Callback) -> driver.Batch:
        job, engine = self.job, self.engine
        return driver.Batch(
            np.uint64(job.seed),
            first,
            MOST_GENERATIONS if job.budget is None else job.budget,
            self._goal.needed or MOST_GENERATIONS,
            self._to_extremes,
            engine.is_local,
            engine.needs_chances,
            self._watched(),
            _PATIENCE * job.setting.n if self._is_stuck else 0,
            engine.work_per_event,
            python.address,
            *chunk[:3],
            engine.state,
            np.zeros(4, np.uint64),
        )

    def _watched(self) -> int:
        track = self.job.track and self.job.track()
        if self._asks_goal or (track and track.needs_every_change):
            return driver.ALWAYS
        return driver.ON_ARRIVAL if track else driver.NEVER

    def _make_room(self) -> int:
        """The run begins again, and takes the same course."""
        index, capacity = int(self.engine.run["index"]), 4 * self.engine.capacity
        if capacity * (self.job.setting.n + 128) > _MOST_BYTES:
            raise LimitError(f"a population outgrew {capacity // 4:,} members; give a --budget")
        self.engine = ByStrings(self.job, capacity)
        self.engine.run["index"] = index
        self._tracks.pop(index, None)
        return driver.RUNNING

    def _answer(self, question: int) -> int:
        engine, setting = self.engine, self.job.setting
        if question == driver.WEIGH:
            chances = self._chances()
            engine.members.chances[: len(chances)] = chances
        elif question == driver.WATCH:
            return self._watch()
        elif self._is_stuck:
            steps = setting.parts.evaluations(int(engine.run["time"])) // _EVALUATIONS_PER_STEP
            if self._is_stuck(lambda: setting.population(engine.strings()), steps):
                return STAGNATED
        return driver.GOES_ON

    def _track(self, index: int) -> Track:
        if index not in self._tracks and self.job.track:
            self._tracks[index] = self.job.track()
        return self._tracks[index]

    def _watch(self) -> int:
        engine, job = self.engine, self.job
        if job.track:
            self._track(int(engine.run["index"])).see(int(engine.run["time"]), engine)
        if not self._asks_goal:
            return driver.GOES_ON
        if self._goal.stops(engine.points):
            return FINISHED
        return STAGNATED if engine.covered == self._final_coverage else driver.GOES_ON

    def _chances(self) -> Floats:
        """Runs meet the same populations again and again."""
        setting, key = self.job.setting, self.engine.key_of_candidates()
        if (chances := self._known_chances.get(key)) is None:
            points = self.engine.candidates()
            eligible = list(setting.eligible(points))
            chances = np.zeros(len(points))
            scores = setting.used_measure([points[i] for i in eligible])
            chances[eligible] = setting.selector.chances(scores)
            if len(self._known_chances) * len(chances) < _MOST_KNOWN_CHANCES:
                self._known_chances[key] = chances
        return chances
