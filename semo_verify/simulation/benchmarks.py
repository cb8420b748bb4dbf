"""The engines that know the structure of one of the four benchmarks with two objectives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from semo_verify._compiled.jit import Floats, Ints
from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import cdc
from semo_verify.model.parts.mutation import Bitwise, OwnMutation
from semo_verify.model.problems.benchmarks import Benchmark, cocz, lotz, oneminmax
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.engine import Engine
from semo_verify.simulation.kernels import selection, tables
from semo_verify.simulation.kernels.cocz import Halves
from semo_verify.simulation.kernels.levels import Line
from semo_verify.simulation.kernels.lotz_strings import Packed
from semo_verify.simulation.kernels.population import Members


class OnBenchmark(Engine):
    knows_extremes = True

    @staticmethod
    def serves(job: Job) -> bool:
        setting = job.setting
        problem, mutation, parts = setting.problem, setting.mutation, setting.parts
        if not (parts.has_one_step and isinstance(problem, Benchmark)):
            return False
        skips_the_approach = problem == lotz and parts.is_local
        if isinstance(mutation, OwnMutation) or (skips_the_approach and job.looks_off_the_front):
            return False
        is_tabulated = problem not in (oneminmax, lotz, cocz)
        return not is_tabulated or tables.line_tables(mutation, setting.n, False) is not None

    def __init__(self, job: Job) -> None:
        setting, leaders = job.setting, job.setting.parts.mating.leaders_only
        front = setting.problem.front(setting.n)
        super().__init__(job, front[-1][0] + 3)
        own = self._ints(), self._ints()
        pool = (self._ints(), self._ints()) if leaders else own
        self.members = Members(
            sum(front[0]), front[0][0], front[-1][0], *own, *pool, self._floats()
        )
        self.selection = self._make_selection(2 * setting.n, restricts=leaders)
        is_plain = self.selection.scheme == selection.UNIFORM and not job.needs_points
        self.kernel = self._make_engine(counting=is_plain)
        self.needs_chances = not (isinstance(self.kernel, Line) and self.kernel.counting)
        self.is_local = setting.parts.is_local

    @property
    def points(self) -> Sequence[Point]:
        return _points(self.members.f1, self.members.f2, self.run["size"])

    def candidates(self) -> Sequence[Point]:
        return _points(self.members.pool_f1, self.members.pool_f2, self.run["pool"])

    def key_of_candidates(self) -> bytes:
        """Under CDC, a shifted population will do."""
        mu, shifts = self.run["pool"], self.setting.used_measure == cdc
        f1, f2 = self.members.pool_f1[:mu], self.members.pool_f2[:mu]
        return bytes((f1 - shifts * f1[0]).tobytes() + (f2 - shifts * f2[0]).tobytes())

    def _make_engine(self, *, counting: bool) -> Any:
        setting = self.setting
        problem, mutation, n = setting.problem, setting.mutation, setting.n
        if problem == lotz and isinstance(mutation, Bitwise):
            return self._make_packed(mutation)
        looked_up = None if problem == cocz else tables.line_tables(mutation, n, problem == lotz)
        if looked_up is not None:
            return self._make_line(looked_up, counting)
        at_least = tables.at_least(mutation, n)
        first = n // 2 if problem == cocz else 0
        return Halves(first, n - first, at_least, self._ints(), self._ints(), self._floats())

    def _make_line(self, looked_up: tuple[Floats, Floats, Floats], counting: bool) -> Line:
        problem, n, reach = self.setting.problem, self.setting.n, looked_up[1].shape[1]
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
        n, replace = self.setting.n, self.setting.equal == "replace"
        rates, weights = tables.mixture(mutation, n)
        stretch, middle = tables.stretch_and_middle(mutation, n)
        with np.errstate(divide="ignore"):
            patiences = 1 / np.log1p(-rates)
        strings = np.zeros((n + 1, n // 64 + 1), np.uint64)
        room = strings, self._ints(), self._ints(), self._ints(), self._floats()
        return Packed(n, replace, rates, weights, patiences, stretch, middle * replace, *room)


def _points(f1: Ints, f2: Ints, size: int) -> list[Point]:
    return list(zip(f1[:size].tolist(), f2[:size].tolist(), strict=True))
