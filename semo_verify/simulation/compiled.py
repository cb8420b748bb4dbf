"""Choose the compiled engine for a setting, give it its memory, and run it."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any
from uuid import UUID

import numpy as np

from semo_verify._compiled.callback import Callback
from semo_verify._compiled.jit import Floats, Ints
from semo_verify._compiled.ranks import blank_ranks, make_ranks
from semo_verify.model import selectors
from semo_verify.model.measures import cdc
from semo_verify.model.mutation import Bitwise
from semo_verify.model.problems import Benchmark, Point, cocz, lotz, oneminmax
from semo_verify.model.setting import Setting
from semo_verify.simulation.chunks import FINISHED, MOST_GENERATIONS, Chunk, Job
from semo_verify.simulation.kernels import driver, selection, tables
from semo_verify.simulation.kernels.halves import Halves
from semo_verify.simulation.kernels.line import Line
from semo_verify.simulation.kernels.members import RUN, Members
from semo_verify.simulation.kernels.packed import Packed

_FUEL = 20_000_000  # Some hundredths of a second, after which Python can notice Ctrl-C.
_MOST_KNOWN_CHANCES = 4_000_000
_SCHEMES: dict[object, int] = {
    selectors.uniform: selection.UNIFORM,
    selectors.power_law: selection.SUMMED,
    selectors.harmonic: selection.SUMMED,
    selectors.exponential: selection.EXPONENTIAL,
    selectors.tournament: selection.TOURNAMENT,
    selectors.hdc: selection.HDC,
    selectors.nmuar: selection.NMUAR,
}


def has_engine(setting: Setting) -> bool:
    """All but users' problems, a rate of one, and OneJumpZeroJump beyond its tables."""
    problem, mutation, n = setting.problem, setting.mutation, setting.n
    if isinstance(mutation, Bitwise) and n > 1 and float(mutation.rates(n)[0][0]) == 1:
        return False
    if problem in (oneminmax, lotz, cocz):
        return True
    return isinstance(problem, Benchmark) and tables.line_tables(mutation, n, False) is not None


class Simulator:
    """One engine with its memory, for one thread. `keep_points` makes `points` available."""

    def __init__(self, job: Job, *, keep_points: bool = False) -> None:
        self.job, setting = job, job.setting
        front = setting.problem.front(setting.n)
        self._goal = 1 if job.until == "front" else len(front)
        self._capacity = front[-1][0] + 3
        self._members = self._make_members(front)
        self._selection = self._make_selection()
        plain = self._selection.scheme == selection.UNIFORM and job.until == "covered"
        self._engine = self._make_engine(counting=plain and not keep_points)
        self._state = np.zeros(1, RUN)

    def run(self, first: int, size: int, stopped: Callable[[], bool] = lambda: False) -> Chunk:
        job, chunk, engine = self.job, Chunk.blank(size), self._engine
        self._state[:] = 0
        self._tracks = [job.track() for _ in range(size)] if job.track else []
        python = Callback(self._answer)
        batch = driver.Batch(
            np.uint64(job.seed),
            first,
            MOST_GENERATIONS if job.budget is None else job.budget,
            self._goal,
            job.until == "extremes",
            job.setting.algorithm == "semo",
            not (isinstance(engine, Line) and engine.counting),
            job.track is not None,
            python.address,
            *chunk[:3],
            self._state,
            np.zeros(4, np.uint64),
        )
        while not stopped():
            status = driver.advance(engine, self._selection, self._members, batch, _FUEL)
            python.check()
            if status == FINISHED:
                break
        chunk.tracks.extend(track.result() for track in self._tracks)
        return chunk

    @property
    def points(self) -> list[Point]:
        """The fitness values of the present population."""
        return _points(self._members.f1, self._members.f2, self._state["size"][0])

    @property
    def covered(self) -> int:
        return int(self._state["covered"][0])

    def _answer(self, question: int) -> int:
        run, members = self._state[0], self._members
        if question == driver.WATCH:
            self._tracks[run["index"]].see(int(run["time"]), self)
        else:
            mu = run["pool"]
            members.chances[:mu] = self._chances(members.pool_f1[:mu], members.pool_f2[:mu])
        return 0

    def _chances(self, f1: Ints, f2: Ints) -> Floats:
        """Runs meet the same populations again, and under CDC a shifted one will do."""
        setting, known = self.job.setting, _known_chances(self.job.token)
        shifts = setting.used_measure == cdc
        key = (f1 - shifts * f1[0]).tobytes() + (f2 - shifts * f2[0]).tobytes()
        if (chances := known.get(key)) is None:
            scores = setting.used_measure(_points(f1, f2, len(f1)))
            chances = np.array(setting.selector.chances(scores), float)
            if len(known) * self._capacity < _MOST_KNOWN_CHANCES:
                known[key] = chances
        return chances

    def _ints(self) -> Ints:
        return np.zeros(self._capacity, np.int64)

    def _floats(self) -> Floats:
        return np.zeros(self._capacity)

    def _make_members(self, front: list[Point]) -> Members:
        own = self._ints(), self._ints()
        modified = self.job.setting.algorithm == "modified-gsemo"
        pool = (self._ints(), self._ints()) if modified else own
        return Members(sum(front[0]), front[0][0], front[-1][0], *own, *pool, self._floats())

    def _make_selection(self) -> selection.Selection:
        setting, sums = self.job.setting, self._floats()
        selector, ranks = setting.selector, make_ranks(setting, self._capacity)
        scheme = _SCHEMES.get(selector, selection.ASK)
        if ranks is None and scheme != selection.UNIFORM:
            scheme = selection.ASK
        if isinstance(selector, selectors.PowerLaw):
            sums[1:] = np.cumsum(np.arange(1.0, len(sums)) ** -selector.exponent)
        modified = setting.algorithm == "modified-gsemo"
        return selection.Selection(scheme, modified, sums, ranks or blank_ranks(0))

    def _make_engine(self, *, counting: bool) -> Any:
        setting = self.job.setting
        problem, mutation, n = setting.problem, setting.mutation, setting.n
        if problem == lotz and isinstance(mutation, Bitwise):
            return self._make_packed(mutation)
        looked_up = None if problem == cocz else tables.line_tables(mutation, n, problem == lotz)
        if looked_up is not None:
            return self._make_line(looked_up, counting)
        at_least = np.append(np.cumsum(tables.flip_counts(mutation, n)[::-1])[::-1], 0)
        first = n // 2 if problem == cocz else 0
        return Halves(first, n - first, at_least, self._ints(), self._ints(), self._floats())

    def _make_line(self, looked_up: tuple[Floats, Floats, Floats], counting: bool) -> Line:
        problem, n, reach = self.job.setting.problem, self.job.setting.n, looked_up[1].shape[1]
        assert isinstance(problem, Benchmark)
        f1, f2 = np.array([problem.on_path(n, level) for level in range(n + 1)], np.int64).T.copy()
        level_of_f1 = self._ints()
        level_of_f1[f1] = range(n + 1)
        flat = problem in (oneminmax, lotz)
        weights, closed = np.zeros(n + 1 + 2 * reach), np.zeros(n + 1, bool)
        flags = problem == lotz, flat, flat and counting
        levels = f1, f2, level_of_f1
        return Line(
            n, reach, *flags, *looked_up, *levels, weights, closed, self._ints(), self._floats()
        )

    def _make_packed(self, mutation: Bitwise) -> Packed:
        n, replace = self.job.setting.n, self.job.setting.equal == "replace"
        rates, weights = tables.mixture(mutation, n)
        stretch, middle = tables.stretch_and_middle(mutation, n)
        with np.errstate(divide="ignore"):
            patiences = 1 / np.log1p(-rates)
        strings = np.zeros((n + 1, n // 64 + 1), np.uint64)
        room = strings, self._ints(), self._ints(), self._ints(), self._floats()
        return Packed(n, replace, rates, weights, patiences, stretch, middle * replace, *room)


@lru_cache(maxsize=2)
def _known_chances(job: UUID) -> dict[bytes, Floats]:
    return {}


def _points(f1: Ints, f2: Ints, size: int) -> list[Point]:
    return list(zip(f1[:size].tolist(), f2[:size].tolist(), strict=True))
