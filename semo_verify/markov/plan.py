"""The smallest chain that answers a question."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from semo_verify.markov.approach import arrivals
from semo_verify.markov.chain import Chain, SharedStepper, State, Stepper, explore
from semo_verify.markov.moments import Moments
from semo_verify.markov.spaces import Counts, Lengths, Space, Strings
from semo_verify.model.goals import Goal
from semo_verify.model.measures import Hypervolume, cdc
from semo_verify.model.mutation import Bitwise
from semo_verify.model.population import Population
from semo_verify.model.problems import Benchmark, lotz, oneminmax
from semo_verify.model.selectors import uniform
from semo_verify.model.setting import Setting


@dataclass(frozen=True)
class Plan:
    """A question, and the smallest valid chain for it. `lump=False` asks for the ground truth."""

    setting: Setting
    goal: Goal
    start: Population | None = None
    lump: bool = True

    def __post_init__(self) -> None:
        if self.start is not None:
            self.setting.check_start(self.start)

    @property
    def by_lengths(self) -> bool:
        """Whether (LO, TZ) will do. A given string off the front has no uniform middle."""
        uniform_middle = self.start is None or self.start.is_on_front
        semo_on_lotz = self.setting.algorithm == "semo" and self.setting.problem == lotz
        return self.lump and semo_on_lotz and uniform_middle

    @property
    def blocks(self) -> tuple[int, ...] | None:
        return self.setting.problem.blocks(self.setting.n) if self.lump else None

    @property
    def pruned(self) -> bool:
        """A member below the greatest f1+f2 is never a parent and never rejects one that is."""
        built_in = isinstance(self.setting.problem, Benchmark)
        return self.lump and built_in and self.setting.algorithm == "modified-gsemo"

    @property
    def mirrored(self) -> bool:
        """Whether swapping the objectives changes nothing."""
        setting, measure = self.setting, self.setting.used_measure
        even = not isinstance(measure, Hypervolume) or measure.r1 == measure.r2
        fair = setting.has_built_in_selection and even
        built_in = isinstance(setting.problem, Benchmark)
        return self.lump and built_in and fair and self.goal.is_symmetric

    @property
    def kind(self) -> str:
        if self.by_lengths or (self.blocks and len(self.blocks) == 1 and self.is_local):
            return "intervals"
        return "sets of fitness values" if self.blocks or self.stays_on_front else "whole strings"

    @property
    def is_local(self) -> bool:
        return self.setting.algorithm == "semo"

    @property
    def stays_on_front(self) -> bool:
        return self.pruned and self.start is not None and self.start.is_on_front

    @property
    def can_sweep(self) -> bool:
        """Whether floats can do without an explored chain."""
        setting, goal = self.setting, self.goal
        if not self.lump or self.start is not None or goal.until != "covered":
            return False
        if self.is_local:
            return setting.problem in (oneminmax, lotz)
        assert isinstance(setting.mutation, Bitwise)
        sure = setting.mutation.rates(setting.n)[0][0] == 1
        return setting.problem == oneminmax and setting.has_built_in_selection and not sure

    def chain(
        self, *, mirror: bool = True, approach: str | None = None, most: float = math.inf
    ) -> Chain:
        """Explore the chain. `approach` ("exact" or "float") sums up SEMO's way to the front."""
        summed = approach is not None and self.by_lengths and self.start is None
        stepper = self._stepper(mirror, front_only=summed or self.start is not None)
        space = stepper.space
        entries: list[tuple[State, Moments]]
        if self.start is not None:
            members = self.setting.candidates(self.start) if self.pruned else self.start
            entries = [(tuple(space.kind_of(x.bits) for x in members), Moments(1))]
        elif summed:
            times = arrivals(self.setting.n, exact=approach == "exact")
            entries = [((kind,), time) for kind, time in enumerate(times)]
        else:
            entries = [((k,), Moments(fmpq(*p.as_integer_ratio()))) for k, p in space.initial()]
        return explore(self.setting, stepper, entries, self.goal, most)

    def _stepper(self, mirror: bool, *, front_only: bool) -> Stepper:
        layout = _Layout(
            self.by_lengths, front_only, self.blocks, mirror and self.mirrored, self.pruned
        )
        if self._is_small:
            return _shared_stepper(without_selection(self.setting), layout)
        return layout.stepper(Stepper, self.setting)

    @property
    def _is_small(self) -> bool:
        """Whether the chain has at most some hundreds of states, under any selection."""
        if not self.lump or self.setting.problem not in (oneminmax, lotz):
            return False
        if self.kind == "whole strings":
            return self.setting.n <= (6 if self.pruned else 4)
        return self.setting.n <= (32 if self.is_local and self.start is None else 8)


class _Layout(NamedTuple):
    """What a state holds."""

    by_lengths: bool
    front_only: bool
    blocks: tuple[int, ...] | None
    mirrored: bool
    pruned: bool

    def stepper(self, make: type[Stepper], setting: Setting) -> Stepper:
        return make(self._space(setting), mirrored=self.mirrored, pruned=self.pruned)

    def _space(self, setting: Setting) -> Space:
        if self.by_lengths:
            return Lengths(setting, front_only=self.front_only)
        return Counts(setting, self.blocks) if self.blocks else Strings(setting)


@lru_cache(maxsize=32)
def _shared_stepper(setting: Setting, layout: _Layout) -> Stepper:
    return layout.stepper(SharedStepper, setting)


def without_selection(setting: Setting) -> Setting:
    """The one setting that stands for all those that differ in their selector and measure."""
    return setting.replace(selector=uniform, measure=cdc)


def plan_for(
    setting: Setting, until: str = "covered", start: Population | None = None, *, lump: bool = True
) -> Plan:
    return Plan(setting, Goal(setting, until), start, lump)
