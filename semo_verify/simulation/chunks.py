"""A job, and the results of some consecutive runs of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semo_verify.model.population import Population
from semo_verify.model.setting import Setting

FINISHED, STAGNATED, UNFINISHED = range(3)  # Positions in `run_format.OUTCOMES`.
MOST_GENERATIONS = 2**62


@dataclass(frozen=True)
class Job:
    """All that the result of a run depends on, apart from its index."""

    setting: Setting
    seed: int
    engine: str
    budget: int | None = None
    until: str = "covered"
    start: Population | None = None


class Chunk(NamedTuple):
    """For each run: how it ended, after how many generations, and with how much of the front."""

    outcomes: NDArray[np.int8]
    times: NDArray[np.int64]
    covered: NDArray[np.int64]

    @classmethod
    def blank(cls, size: int) -> "Chunk":
        return cls(np.zeros(size, np.int8), np.zeros(size, np.int64), np.zeros(size, np.int64))

    def put(self, first: int, part: "Chunk") -> None:
        span = slice(first, first + len(part.times))
        self.outcomes[span], self.times[span], self.covered[span] = part

    def rows(self) -> Iterable[tuple[int, int, int]]:
        return zip(self.outcomes.tolist(), self.times.tolist(), self.covered.tolist(), strict=True)
