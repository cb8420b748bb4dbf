"""A job, and the results of some consecutive runs of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import UUID, uuid4

import numpy as np
from numpy.typing import NDArray

from semo_verify.model.goals import Goal, Until
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.own import OwnProblem
from semo_verify.model.setting import Setting
from semo_verify.simulation.tracks import Track

FINISHED, STAGNATED, UNFINISHED = range(3)  # Positions in `run_format.OUTCOMES`.
MOST_GENERATIONS = 2**62


@dataclass(frozen=True)
class Job:
    """All that the result of a run depends on, apart from its index."""

    setting: Setting
    seed: int
    engine: str
    budget: int | None = None
    until: Until = "covered"
    start: Population | None = None
    track: Callable[[], Track] | None = None
    # By this, a worker knows a job again, although each chunk brings a new copy of it.
    token: UUID = field(default_factory=uuid4, compare=False, init=False)

    @property
    def goal(self) -> Goal:
        return Goal(self.setting, self.until)

    @property
    def seeks_goal(self) -> bool:
        """Whether the time to the goal is asked for, and not the population at given times."""
        return not (self.track and self.track().outlasts_the_goal)

    @property
    def needs_points(self) -> bool:
        """Whether the number of points covered is not enough."""
        return self.goal.needed is None or bool(self.track and self.track().needs_points)

    @property
    def is_all_compiled(self) -> bool:
        """Whether the kernels can do without Python, but for rare questions."""
        setting, problem = self.setting, self.setting.problem
        selects = setting.has_built_in_selection and (
            setting.objectives == 2 or setting.selector == uniform
        )
        is_tabulated = setting.parts.has_one_step and problem.blocks(setting.n)
        evaluates = not isinstance(problem, OwnProblem) or problem.array_type or is_tabulated
        asks = self.track or self.goal.needed is None or isinstance(setting.parts.survival, OwnPart)
        return self.engine == "compiled" and selects and bool(evaluates) and not asks

    @property
    def looks_off_the_front(self) -> bool:
        is_curious = self.track is not None and self.track().looks_off_the_front
        return is_curious or not self.goal.sees_only_the_front


class Chunk(NamedTuple):
    """For each run: how it ended, after how many generations, and with how much of the front.

    `tracks` has the result of each run's track, if the job has one.
    """

    outcomes: NDArray[np.int8]
    times: NDArray[np.int64]
    covered: NDArray[np.int64]
    tracks: list[Any]

    @classmethod
    def blank(cls, size: int) -> "Chunk":
        return cls(np.zeros(size, np.int8), np.zeros(size, np.int64), np.zeros(size, np.int64), [])

    def put(self, first: int, part: "Chunk") -> None:
        span = slice(first, first + len(part.times))
        self.outcomes[span], self.times[span], self.covered[span] = part[:3]
        self.tracks.extend(part.tracks)

    def rows(self) -> Iterable[tuple[int, int, int]]:
        return zip(self.outcomes.tolist(), self.times.tolist(), self.covered.tolist(), strict=True)
