"""The engines that know the structure of one of the four benchmarks with two objectives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from semo_verify._compiled.jit import Floats, Ints
from semo_verify.model.dominance import Point
from semo_verify.model.parts.measures import cdc
from semo_verify.model.parts.mutation import Bitwise, OwnMutation
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.problems.benchmarks import Benchmark, cocz, lotz, oneminmax
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.engine import Engine
from semo_verify.simulation.kernels import tables
from semo_verify.simulation.kernels.cocz import Cocz
from semo_verify.simulation.kernels.levels import Levels
from semo_verify.simulation.kernels.lotz_strings import LotzStrings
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
        return not is_tabulated or tables.level_tables(mutation, setting.n, False) is not None

    def __init__(self, job: Job) -> None:
        setting, leaders = job.setting, job.setting.parts.mating.leaders_only
        front = setting.problem.front(setting.n)
        super().__init__(job, front[-1][0] + 3)
        own = self._ints(), self._ints()
        candidates = (self._ints(), self._ints()) if leaders else own
        self.members = Members(
            sum(front[0]), front[0][0], front[-1][0], *own, *candidates, self._floats()
        )
        self.selection = self._make_selection(2 * setting.n, restricts=leaders)
        is_plain = setting.selector == uniform and not job.needs_points
        self.kernel = self._make_engine(only_counts=is_plain)
        self.needs_chances = not (isinstance(self.kernel, Levels) and self.kernel.only_counts)
        self.is_local = setting.parts.is_local

    @property
    def points(self) -> Sequence[Point]:
        return _points(self.members.f1, self.members.f2, self.run["size"])

    def candidates(self) -> Sequence[Point]:
        return _points(self.members.candidate_f1, self.members.candidate_f2, self.run["candidates"])

    def key_of_candidates(self) -> bytes:
        """Under CDC, a shifted population will do."""
        mu, shifts = self.run["candidates"], self.setting.used_measure == cdc
        f1, f2 = self.members.candidate_f1[:mu], self.members.candidate_f2[:mu]
        return bytes((f1 - shifts * f1[0]).tobytes() + (f2 - shifts * f2[0]).tobytes())

    def _make_engine(self, *, only_counts: bool) -> Any:
        setting = self.setting
        problem, mutation, n = setting.problem, setting.mutation, setting.n
        if problem == lotz and isinstance(mutation, Bitwise):
            return self._make_lotz_strings(mutation)
        looked_up = None if problem == cocz else tables.level_tables(mutation, n, problem == lotz)
        if looked_up is not None:
            return self._make_levels(looked_up, only_counts)
        at_least = tables.at_least(mutation, n)
        first = n // 2 if problem == cocz else 0
        return Cocz(first, n - first, at_least, self._ints(), self._ints(), self._floats())

    def _make_levels(self, looked_up: tuple[Floats, Floats, Floats], only_counts: bool) -> Levels:
        problem, n, reach = self.setting.problem, self.setting.n, looked_up[1].shape[1]
        assert isinstance(problem, Benchmark)
        f1, f2 = np.array([problem.on_path(n, level) for level in range(n + 1)], np.int64).T.copy()
        level_of_f1 = self._ints()
        level_of_f1[f1] = range(n + 1)
        all_optimal = problem in (oneminmax, lotz)
        weights, closed = np.zeros(n + 1 + 2 * reach), np.zeros(n + 1, bool)
        flags = problem == lotz, all_optimal, all_optimal and only_counts
        levels = f1, f2, level_of_f1
        return Levels(
            n, reach, *flags, *looked_up, *levels, weights, closed, self._ints(), self._floats()
        )

    def _make_lotz_strings(self, mutation: Bitwise) -> LotzStrings:
        n, replace = self.setting.n, self.setting.equal == "replace"
        rates, weights = tables.mixture(mutation, n)
        stretch, middle = tables.stretch_and_middle(mutation, n)
        with np.errstate(divide="ignore"):
            wait_scales = 1 / np.log1p(-rates)
        strings = np.zeros((n + 1, n // 64 + 1), np.uint64)
        room = strings, self._ints(), self._ints(), self._ints(), self._floats()
        return LotzStrings(
            n, replace, rates, weights, wait_scales, stretch, middle * replace, *room
        )


def _points(f1: Ints, f2: Ints, size: int) -> list[Point]:
    return list(zip(f1[:size].tolist(), f2[:size].tolist(), strict=True))
