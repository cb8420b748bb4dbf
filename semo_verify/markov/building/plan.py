"""The smallest chain that answers a question. Only here are the parts asked what they guarantee."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import fmpq

from semo_verify._base.errors import LimitError
from semo_verify.markov.building.chain import Chain, SharedStepper, State, Stepper, explore
from semo_verify.markov.building.fixed_size import CrowdStepper
from semo_verify.markov.building.lotz_arrivals import arrivals
from semo_verify.markov.building.lumping import Counts, Lengths, Space, Strings
from semo_verify.markov.moments import Moments
from semo_verify.model.dominance import non_dominated
from semo_verify.model.goals import Goal, Until
from semo_verify.model.parts.measures import Hypervolume
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.benchmarks import Benchmark, lotz, oneminmax
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.problems.problem import tells_counts, values_by_counts
from semo_verify.model.setting import Setting

INTERVALS, VALUES, COUNTS = "intervals", "sets of fitness values", "sets of counts"
STRINGS, MULTISETS = "whole strings", "multisets"


class Layout(NamedTuple):
    """What a state holds: (LO, TZ), or the ones in `groups`, or else strings.

    It may stand for its mirror image too, and be `pruned` to the members that may be parents. The
    members of a multiset may repeat.
    """

    by_lengths: bool = False
    groups: Groups | None = None
    mirrored: bool = False
    pruned: bool = False
    is_crowd: bool = False

    def stepper(self, make: type[Stepper], setting: Setting, front_only: bool) -> Stepper:
        space: Space
        if self.by_lengths:
            space = Lengths(setting, front_only=front_only)
        else:
            space = Counts(setting, self.groups) if self.groups else Strings(setting)
        if self.is_crowd:
            return CrowdStepper(space)
        return make(space, mirrored=self.mirrored, pruned=self.pruned)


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
        if memory := self.setting.parts.mating.remembers:
            raise LimitError(
                f"{self.setting} has no chain here, since its parents depend on {memory}; "
                "use simulate"
            )
        self.setting.problem.check_noise(self.setting.n)

    @cached_property
    def layout(self) -> Layout:
        setting, goal = self.setting, self.goal
        groups = setting.problem.groups(setting.n) if self.lump else None
        if setting.size:
            return Layout(groups=groups, is_crowd=True)
        if not (self.lump and isinstance(setting.problem, Benchmark)):
            return Layout(groups=groups)
        # A given string off the front has no uniform middle.
        has_uniform_middle = setting.problem == lotz and (not self.start or self.start.is_on_front)
        measure = setting.used_measure
        is_even = not isinstance(measure, Hypervolume) or measure.r1 == measure.r2
        return Layout(
            by_lengths=self.is_local and has_uniform_middle,
            groups=groups,
            mirrored=setting.has_built_in_selection and is_even and goal.is_symmetric,
            # A member below the greatest f1+f2 is never a parent and never rejects one that is.
            pruned=setting.parts.mating.leaders_only and goal.sees_only_the_front,
        )

    @cached_property
    def kind(self) -> str:
        layout = self.layout
        if layout.is_crowd:
            return MULTISETS
        if not (layout.by_lengths or layout.groups or self.stays_on_front):
            return STRINGS
        if layout.groups and not tells_counts(self.setting.problem, layout.groups):
            return COUNTS
        is_line = layout.by_lengths or (layout.groups and len(layout.groups.lengths) == 1)
        return INTERVALS if is_line and self.is_local else VALUES

    @property
    def is_local(self) -> bool:
        return self.setting.parts.is_local

    @property
    def stays_on_front(self) -> bool:
        return self.layout.pruned and self.start is not None and self.start.is_on_front

    @property
    def can_sweep(self) -> bool:
        """Whether floats can do without an explored chain."""
        setting, n = self.setting, self.setting.n
        if self.start is not None or self.goal.until != "covered":
            return False
        if self.kind == INTERVALS:
            has_leaders = setting.parts.mating.leaders_only and not self.layout.pruned
            return not has_leaders and is_staircase(setting)
        reaches_all = len(setting.mutation.distances(n)) == n
        is_known = setting.problem == oneminmax and setting.has_built_in_selection
        return self.kind == VALUES and is_known and reaches_all

    def chain(
        self, *, mirror: bool = True, approach: str | None = None, most: float = math.inf
    ) -> Chain:
        """Explore the chain. `approach` ("exact" or "float") sums up SEMO's way to the front."""
        skips = self.layout.by_lengths and self.start is None and self.goal.sees_only_the_front
        summed = approach is not None and skips
        stepper = self._stepper(mirror, front_only=summed or self.start is not None)
        entries: list[tuple[State, Moments]]
        if self.start is not None:
            members = self.setting.candidates(self.start) if self.layout.pruned else self.start
            entries = [(stepper.state_of(members), Moments(1))]
        elif summed:
            times = arrivals(self.setting.n, exact=approach == "exact")
            entries = [((lump,), time) for lump, time in enumerate(times)]
        else:
            entries = [(s, Moments(fmpq(*p.as_integer_ratio()))) for s, p in stepper.initial()]
        return explore(self.setting, stepper, entries, self.goal, most)

    def _stepper(self, mirror: bool, *, front_only: bool) -> Stepper:
        layout = self.layout._replace(mirrored=mirror and self.layout.mirrored)
        if self._is_small:
            return _shared_stepper(without_selection(self.setting), layout, front_only)
        return layout.stepper(Stepper, self.setting, front_only)

    @property
    def _is_small(self) -> bool:
        """Whether the chain has at most some hundreds of states, under any selection."""
        if not self.lump or self.kind == MULTISETS or self.setting.problem not in (oneminmax, lotz):
            return False
        if self.kind == STRINGS:
            return self.setting.n <= (6 if self.layout.pruned else 4)
        return self.setting.n <= (32 if self.is_local and self.start is None else 8)


def is_staircase(setting: Setting) -> bool:
    """Whether the front has a point for each number of ones, in that order or its reverse."""
    if isinstance(setting.problem, Benchmark):
        return setting.problem in (oneminmax, lotz)
    line = values_by_counts(setting.problem, Groups.consecutive([setting.n]))
    return non_dominated(line) in (line, line[::-1])


@lru_cache(maxsize=32)
def _shared_stepper(setting: Setting, layout: Layout, front_only: bool) -> Stepper:
    return layout.stepper(SharedStepper, setting, front_only)


def without_selection(setting: Setting) -> Setting:
    """The one setting that stands for all those that differ in their selector and measure."""
    return setting.replace(selector=uniform, measure="hvc")


def plan_for(
    setting: Setting,
    until: Until = "covered",
    start: Population | None = None,
    *,
    lump: bool = True,
) -> Plan:
    return Plan(setting, Goal(setting, until), start, lump)
