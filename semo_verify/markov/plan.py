"""The smallest chain that answers a question."""

import math
from dataclasses import dataclass

from flint import fmpq

from semo_verify.markov.approach import arrivals
from semo_verify.markov.chain import Chain, State, Stepper, explore
from semo_verify.markov.moments import Moments
from semo_verify.markov.spaces import Counts, Lengths, Space, Strings
from semo_verify.model.goals import Goal
from semo_verify.model.measures import Hypervolume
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
        setting, measure = self.setting, self.setting.measure
        even = not isinstance(measure, Hypervolume) or measure.r1 == measure.r2
        fair = setting.selector == uniform or (setting.has_built_in_selection and even)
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
        space = self._space(front_only=summed or self.start is not None)
        entries: list[tuple[State, Moments]]
        if self.start is not None:
            members = self.setting.candidates(self.start) if self.pruned else self.start
            entries = [(tuple(space.kind_of(x.bits) for x in members), Moments(1))]
        elif summed:
            times = arrivals(self.setting.n, exact=approach == "exact")
            entries = [((kind,), time) for kind, time in enumerate(times)]
        else:
            entries = [((k,), Moments(fmpq(*p.as_integer_ratio()))) for k, p in space.initial()]
        stepper = Stepper(space, mirrored=mirror and self.mirrored, pruned=self.pruned)
        return explore(stepper, entries, self.goal, most)

    def _space(self, *, front_only: bool) -> Space:
        if self.by_lengths:
            return Lengths(self.setting, front_only=front_only)
        return Counts(self.setting, self.blocks) if self.blocks else Strings(self.setting)


def plan_for(
    setting: Setting, until: str = "covered", start: Population | None = None, *, lump: bool = True
) -> Plan:
    return Plan(setting, Goal(setting, until), start, lump)
