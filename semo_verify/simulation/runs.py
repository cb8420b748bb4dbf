"""The results of a batch, and their statistics."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semo_verify._base.table import Table, Tabular
from semo_verify.model.setting import Setting, title_of
from semo_verify.simulation.chunks import FINISHED, STAGNATED, UNFINISHED, Chunk, Job


@dataclass(frozen=True, repr=False, eq=False)
class Runs(Tabular):
    """Simulated runs. The mean, deviation and interval are those of the finished runs alone."""

    _job: Job
    _chunk: Chunk

    def __len__(self) -> int:
        return len(self._chunk.times)

    @property
    def setting(self) -> Setting:
        return self._job.setting

    @cached_property
    def times(self) -> NDArray[np.int64]:
        """The generations of each finished run, in order."""
        return np.asarray(self._chunk.times[self._chunk.outcomes == FINISHED])

    @property
    def stagnated(self) -> int:
        """The number of runs that could never have finished."""
        return int(np.count_nonzero(self._chunk.outcomes == STAGNATED))

    @property
    def unfinished(self) -> int:
        """The number of runs that used up the budget."""
        return int(np.count_nonzero(self._chunk.outcomes == UNFINISHED))

    @property
    def failures(self) -> int:
        return len(self) - len(self.times)

    @property
    def mean(self) -> float | None:
        return float(self.times.mean()) if len(self.times) else None

    @property
    def std(self) -> float | None:
        return float(self.times.std(ddof=1)) if len(self.times) > 1 else None

    @property
    def ci95(self) -> tuple[float, float] | None:
        """Student's 95% confidence interval for the mean, cut off at 0."""
        from scipy.special import stdtrit

        if self.mean is None or self.std is None:
            return None
        count = len(self.times)
        radius = float(stdtrit(count - 1, 0.975)) * self.std / math.sqrt(count)
        return max(self.mean - radius, 0.0), self.mean + radius

    def curve(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The times in order, and the share of all runs that had finished by each."""
        return np.sort(self.times), np.arange(1, len(self.times) + 1) / len(self)

    def as_dict(self) -> dict[str, Any]:
        """The JSON document of `semo-verify simulate`."""
        job = self._job
        inputs: dict[str, Any] = {
            "engine": job.engine,
            "seed": job.seed,
            "budget": job.budget,
            "runs": len(self),
        }
        inputs["until"] = str(job.goal)
        names = "failures", "stagnated", "unfinished", "mean", "std", "ci95"
        return {"setting": job.setting.words()} | inputs | {x: getattr(self, x) for x in names}

    def table(self) -> Table:
        low, high = self.ci95 or (None, None)
        figures = {"runs": len(self), "stagnated": self.stagnated, "unfinished": self.unfinished}
        averages = {"mean": self.mean, "std": self.std, "ci95 from": low, "ci95 to": high}
        notes = [f"{self._job.engine} engine, seed {self._job.seed}"]
        goal = self._job.goal
        if goal.is_impossible:
            notes.append(goal.impossibility)
        if self.setting.size and self.mean is not None:
            notes.append(f"That is {self.setting.parts.evaluations(self.mean):,.1f} evaluations.")
        if self.unfinished:
            budget = "2^62" if self._job.budget is None else f"{self._job.budget:,}"
            notes.append(f"Unfinished runs were stopped after {budget} generations.")
        if self.failures and len(self.times):
            notes.append(f"The averages leave out the {self.failures:,} runs that did not finish.")
        rows = [(name, x) for name, x in (figures | averages).items() if x is not None]
        title = f"{self.setting}: generations" + f" {goal.phrase}" * (goal.until != "covered")
        return Table(title, ("quantity", "value"), rows, notes)

    def __repr__(self) -> str:
        return f"<Runs {self.setting}: {len(self)} runs, {self.failures} failed, mean {self.mean}>"


def growth_table(batches: Sequence[Runs]) -> Table:
    """The means by n and selector. A batch with failures has none, and gets a note."""
    means = {
        (b.setting.n, b.setting.choice_of_parents): None if b.failures else b.mean for b in batches
    }
    sizes, selectors = (list(dict.fromkeys(keys)) for keys in zip(*means, strict=True))
    rows = [(n, *(means[n, selector] for selector in selectors)) for n in sorted(sizes)]
    notes = [f"{b.setting}: {b.failures} runs did not finish." for b in batches if b.failures]
    title = (
        f"{title_of([b.setting for b in batches])}: mean generations of {len(batches[0]):,} runs"
    )
    return Table(title, ("n", *selectors), rows, notes)
