"""The engines for any problem: by counts where it has blocks, and otherwise by whole strings."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from semo_verify._compiled.callback import Callback
from semo_verify._compiled.jit import Floats
from semo_verify.model.dominance import Point
from semo_verify.model.parts import mating
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.measures import Hypervolume
from semo_verify.model.parts.mutation import Bitwise
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.parts.survival import (
    Balanced,
    Crowding,
    CurrentCrowding,
    LeastVolume,
    StableCut,
    Survival,
)
from semo_verify.model.problems.benchmarks import OneJumpZeroJump, cocz, lotz, oneminmax
from semo_verify.model.problems.block_counts import Bits, Groups
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.problems.own import OwnProblem
from semo_verify.model.problems.problem import known_front
from semo_verify.model.setting import Setting
from semo_verify.simulation.block_tables import can_tabulate, count_tables
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.engine import Engine
from semo_verify.simulation.evaluation import Evaluator, fits_doubles
from semo_verify.simulation.kernels import breeding, fixed_size, survival, tables
from semo_verify.simulation.kernels.archive import Archive
from semo_verify.simulation.kernels.block_counts import CHUNK, NONE, BlockCounts
from semo_verify.simulation.kernels.mating import AnyMember, BySelector, Mating, Tournaments
from semo_verify.simulation.kernels.pool import Pool
from semo_verify.simulation.kernels.population import Members
from semo_verify.simulation.kernels.sorted_values import SMALL, SortedValues

_TOURNAMENTS = mating.BinaryTournament, mating.PairedTournament
_MATINGS = mating.Mating, mating.Independent, mating.Fair, *_TOURNAMENTS
_CUTS: dict[type, int] = {
    Crowding: survival.UNIFORM,
    CurrentCrowding: survival.CURRENT,
    StableCut: survival.IN_ORDER,
    Balanced: survival.BALANCED,
}


def can_count_flips(setting: Setting) -> bool:
    """The tables take logarithms of one minus the rate."""
    mutation, n = setting.mutation, setting.n
    return not isinstance(mutation, Bitwise) or n == 1 or float(mutation.rates(n)[0][0]) < 1


class _OnSortedValues(Engine):
    def _make_sorted_values(self, new: Floats, front: Floats) -> SortedValues:
        """Also sets up parent selection, which reads these values."""
        setting, measure = self.setting, self.setting.used_measure
        leaders = setting.parts.mating.leaders_only
        self.needs_chances = leaders or setting.selector != uniform
        self.watches_for_traps = True
        self.selection = self._make_selection(2 * int(SMALL), restricts=False)
        f1, f2 = self._ints(), self._ints()
        self.members = Members(0, 0, 0, f1, f2, f1, f2, self._floats())
        floor = [-math.inf] * 2
        if setting.selector != uniform and len(new) > 2:
            floor = [math.inf] * 2
        elif isinstance(measure, Hypervolume):
            floor = [float(min(max(math.floor(r), -SMALL), SMALL)) for r in measure.reference(2)]
        values, tags = np.zeros((self.capacity, len(new))), np.arange(self.capacity, dtype=np.int64)
        flags = self.needs_chances, leaders
        self.distinct = SortedValues(
            values, tags, new, front, self._ints(), *flags, np.array(floor)
        )
        return self.distinct

    def _rows_of_candidates(self) -> Any:
        return self.distinct.candidates[: self.run["size"]]

    def key_of_candidates(self) -> bytes:
        values = self.distinct.values[self._rows_of_candidates()]
        return bytes(values.tobytes())


class ByCounts(_OnSortedValues):
    @staticmethod
    def serves(job: Job) -> bool:
        setting = job.setting
        blocks = setting.parts.has_one_step and setting.problem.blocks(setting.n)
        return bool(blocks) and can_tabulate(setting.mutation, Groups.consecutive(blocks or ()))

    def __init__(self, job: Job) -> None:
        setting = job.setting
        self._groups = Groups.consecutive(setting.problem.blocks(setting.n) or ())
        self._tables, self._points = count_tables(setting.problem, setting.mutation, self._groups)
        super().__init__(job, len(self._points) + 1)
        distinct = self._make_sorted_values(
            np.zeros(setting.objectives), np.zeros((0, setting.objectives))
        )
        chunks = -(-self._groups.combinations // CHUNK)
        self._member, values = np.zeros(len(self._points), np.int64), self._tables.values
        is_scored_here = (values % 1 == 0).all() and (values[:, :2] > distinct.floor).all()
        self.kernel = BlockCounts(
            self._tables,
            distinct,
            replace=setting.equal == "replace",
            is_plain=bool(is_scored_here) and not distinct.leaders,
            member=self._member,
            openings=np.zeros(chunks, np.int64),
            is_open=np.zeros((chunks, CHUNK)),
            flow=np.zeros((chunks, CHUNK)),
            sums=np.zeros(chunks),
        )
        self.work_per_event = 16 + chunks

    @property
    def points(self) -> Sequence[Point]:
        return [self._points[value] for value in np.flatnonzero(self._member != NONE).tolist()]

    def _values_of_candidates(self) -> Any:
        return self._tables.value_of[self.distinct.tags[self._rows_of_candidates()]]

    def candidates(self) -> Sequence[Point]:
        return [self._points[value] for value in self._values_of_candidates().tolist()]

    def key_of_candidates(self) -> bytes:
        return bytes(self._values_of_candidates().tobytes())

    def strings(self) -> list[Bits]:
        counts = np.unravel_index(self._member[self._member != NONE], self._tables.lengths + 1)
        return [self._groups.example(tuple(ones)) for ones in np.transpose(counts).tolist()]


class _OnStrings(_OnSortedValues):
    @staticmethod
    def _can_evaluate(setting: Setting) -> bool:
        problem = setting.problem
        return not isinstance(problem, OwnProblem) or fits_doubles(problem, setting.n)

    def __init__(self, job: Job, capacity: int) -> None:
        super().__init__(job, capacity)
        setting, problem, n = job.setting, job.setting.problem, job.setting.n
        self._evaluator = own = Evaluator(problem, n) if isinstance(problem, OwnProblem) else None
        front = sorted(known_front(problem, n) or ())
        doubles = np.array(list(map(own.doubles, front)) if own else front, float)
        new = own.value if own else np.zeros(setting.objectives)
        self._make_sorted_values(new, doubles.reshape(len(front), len(new)))
        at_least = tables.at_least(setting.mutation, n)
        if own:
            calling = breeding.OWN, 0, 0, 0, own.address, own.argument
            self.breeder = breeding.Breeder(at_least, own.child, *calling)
        else:
            self.breeder = breeding.Breeder(
                at_least, np.zeros(n, np.int8), *_scoring(setting), 0, 0
            )
        self._strings = np.zeros((capacity, n), np.int8)
        self.work_per_event = 64 + n // 8

    def _exact(self, rows: Any) -> list[Point]:
        values = self.distinct.values[rows]
        if self._evaluator:
            return self._evaluator.exact(values)
        return list(map(tuple, values.astype(np.int64).tolist()))

    def candidates(self) -> Sequence[Point]:
        return self._exact(self._rows_of_candidates())

    def explain_fault(self) -> None:
        super().explain_fault()
        if self._evaluator:
            self._evaluator.explain_fault()


def _scoring(setting: Setting) -> tuple[int, int, int, int]:
    problem: Any = setting.problem
    if not isinstance(problem, Blockwise):
        problem = Blockwise(oneminmax if problem == cocz else problem, 1, problem == cocz)
    head, length = problem.lengths(setting.n)
    if isinstance(problem.base, OneJumpZeroJump):
        return breeding.JUMP, head, length, problem.base.gap
    return breeding.LOTZ if problem.base == lotz else breeding.ONES, head, length, 0


class ByStrings(_OnStrings):
    @staticmethod
    def serves(job: Job) -> bool:
        return not job.setting.size and _OnStrings._can_evaluate(job.setting)

    def __init__(self, job: Job, capacity: int = 256) -> None:
        super().__init__(job, capacity)
        takes_turns = isinstance(job.setting.parts.mating, mating.FewestOffspring)
        self.kernel = Archive(
            self.distinct,
            self.breeder,
            replace=job.setting.equal == "replace",
            takes_turns=takes_turns,
            strings=self._strings,
            used=self._ints(),
            cumulative=self._floats(),
        )

    @property
    def points(self) -> Sequence[Point]:
        return self._exact(slice(self.run["held"]))

    def strings(self) -> list[Bits]:
        return list(map(tuple, self._strings[self.distinct.tags[: self.run["held"]]].tolist()))


class AtFixedSize(_OnStrings):
    @staticmethod
    def serves(job: Job) -> bool:
        is_known = job.setting.size and type(job.setting.parts.mating) in _MATINGS
        return bool(is_known) and _OnStrings._can_evaluate(job.setting)

    def __init__(self, job: Job) -> None:
        parts = job.setting.parts
        size, brood, rule = parts.start, parts.mating.offspring(parts.start), parts.survival
        super().__init__(job, size + brood + 1)
        self._pool = self._make_pool(size + brood)
        self.callbacks.append(Callback(self._survive))
        in_python = survival.InPython(self.callbacks[-1].address)
        built_in = self._make_survival()
        self.kernel = fixed_size.FixedSize(
            self._pool,
            self.breeder,
            size,
            mating=self._make_mating(size),
            survival=built_in or in_python,
            has_own_survival=built_in is None,
            in_python=in_python,
            strings=self._strings,
            parents=np.zeros(brood, np.int64),
        )
        sorts = brood if isinstance(rule, CurrentCrowding) else 1
        self.work_per_event = self.work_per_event * brood + size * sorts

    def _make_mating(self, size: int) -> Mating:
        rule = type(self.setting.parts.mating)
        if rule in _TOURNAMENTS:
            return Tournaments(rule is mating.PairedTournament, np.zeros(2 * size, np.int64))
        if self.distinct.has_selector:
            return BySelector(self._floats())
        return AnyMember(is_fair=rule is mating.Fair)

    def _make_survival(self) -> survival.Survival | None:
        parts, rule = self.setting.parts, self.setting.parts.survival
        if isinstance(rule, Crowding) and type(rule) in _CUTS:
            ranks_all = type(parts.mating) in _TOURNAMENTS
            return survival.ByCrowding(_CUTS[type(rule)], SORT_TIES.index(rule.ties), ranks_all)
        return survival.ByVolume() if type(rule) is LeastVolume else None

    def _make_pool(self, total: int) -> Pool:
        arrays: dict[str, Any] = {name: self._ints() for name in Pool._fields}
        arrays |= {name: self._floats() for name in ("distance", "tops")}
        arrays |= {name: np.zeros(self.capacity, bool) for name in ("is_optimal", "is_fresh")}
        arrays["ranks"] = np.zeros((len(self.distinct.new), self.capacity), np.int64)
        arrays["distinct"], arrays["slots"] = self.distinct, np.zeros(total, np.int64)
        return Pool(**arrays)

    @property
    def points(self) -> Sequence[Point]:
        return self.candidates()

    def strings(self) -> list[Bits]:
        return list(map(tuple, self._strings[self._pool.slots[: self.kernel.size]].tolist()))

    def _survive(self, total: int) -> int:
        """The model's own survival, for a user's rule and for what doubles cannot decide."""
        pool, survival = self._pool, self.setting.parts.survival
        assert isinstance(survival, Survival)
        slots, values = pool.slots[:total].copy(), self._exact(slice(self.run["held"]))
        points = [values[row] for row in pool.row[pool.tag_of[slots]].tolist()]
        kept = survival.draw(points, self.kernel.size, Random(int(self.run["seed"])))
        pool.slots[:total] = slots[[*kept, *(i for i in range(total) if i not in kept)]]
        rank = {standing: k for k, standing in enumerate(sorted(set(kept.values())))}
        pool.depth[slots[[*kept]]], pool.distance[slots[[*kept]]] = (
            0,
            [rank[x] for x in kept.values()],
        )
        return 0
