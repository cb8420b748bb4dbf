"""The distribution that runtimes should follow, and tests of data against it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from semo_verify._base.errors import LimitError
from semo_verify.markov.building.limits import is_explorable, size_of
from semo_verify.markov.building.plan import MULTISETS, plan_for
from semo_verify.markov.questions.distribution import TimeDistribution
from semo_verify.markov.solving.floating import Floats
from semo_verify.model.goals import Until
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.survival import CurrentCrowding
from semo_verify.model.setting import Setting
from semo_verify.simulation.batch import make_job, run_job, worker_count
from semo_verify.simulation.chunks import FINISHED

_MOST_EXACT_POPULATIONS, _MOST_EXACT_MULTISETS = 6000, 40
# Up to this skewness of an average, a gamma distribution stands in for it. Beyond, it is sampled.
_MOST_SKEW = 0.35
_DRAWS, _MOST_REPEATS = 5_000_000, 100_000


@dataclass(frozen=True, eq=False)
class Law:
    """The times of the runs that finish, with their chances. `runs` is None if it is exact."""

    times: Floats
    chances: Floats
    failure_rate: float
    runs: int | None

    @cached_property
    def mean(self) -> float:
        return float(self.times @ self.chances)

    @cached_property
    def std(self) -> float:
        return math.sqrt((self.times - self.mean) ** 2 @ self.chances)

    @cached_property
    def cumulative(self) -> Floats:
        return np.cumsum(self.chances)

    def mapped(self, record: Callable[[Floats], Floats]) -> "Law":
        """The law of what is recorded in place of the times."""
        return _law(*_merged(record(self.times), self.chances), self.failure_rate, self.runs)

    def before(self, cap: int) -> "Law":
        """The law if a run that reaches `cap` has failed."""
        kept = self.times < cap
        failure_rate = 1 - (1 - self.failure_rate) * self.chances[kept].sum()
        return _law(self.times[kept], self.chances[kept], failure_rate, self.runs)

    def capped(self, cap: int) -> "Law":
        """The law if a run that is stopped at `cap` counts as finished then."""
        times = np.minimum(np.append(self.times, cap), cap)
        chances = np.append(self.chances * (1 - self.failure_rate), self.failure_rate)
        return _law(*_merged(times, chances), 0, self.runs)

    @property
    def finished(self) -> float:
        """The number of runs that the times rest on."""
        return math.inf if self.runs is None else round(self.runs * (1 - self.failure_rate))

    def effective(self, count: int) -> float:
        """The sample size that allows for the noise of a simulated law too."""
        return count / (1 + count / self.finished)

    def p_of_distribution(self, sample: Floats) -> float:
        """Kolmogorov and Smirnov's test, which errs on the safe side for whole numbers."""
        values, counts = np.unique(sample, return_counts=True)
        through = np.cumsum(counts) / len(sample)
        ours = np.append(0, self.cumulative)
        above = through - ours[np.searchsorted(self.times, values, "right")]
        below = ours[np.searchsorted(self.times, values, "left")] - (through - counts / len(sample))
        size = max(int(self.effective(len(sample))), 1)
        return float(stats.kstwo.sf(max(above.max(), below.max()), size))

    def p_of_mean(self, low: float, high: float, count: int) -> float:
        """The test that a mean of `count` times lies somewhere from `low` to `high`."""
        return _average(self, 1, count).p_value(low - self.mean, high - self.mean)

    def p_of_spread(self, low: float, high: float, count: int) -> float:
        """The same for the mean squared distance of the times from the law's mean."""
        return _average(self, 2, count).p_value(low, high)

    def p_of_failures(self, failures: int, count: int) -> float:
        if self.runs is None:
            return float(stats.binomtest(failures, count, min(self.failure_rate, 1)).pvalue)
        ours = round(self.failure_rate * self.runs)
        return float(
            stats.fisher_exact([[failures, count - failures], [ours, self.runs - ours]])[1]
        )


class _Average:
    """The distribution of the average of `count` values of (time - mean)^power."""

    def __init__(self, law: Law, power: int, count: int) -> None:
        values = (law.times - law.mean) ** power
        self.centre = float(values @ law.chances)
        self.error = math.sqrt((values - self.centre) ** 2 @ law.chances / count)
        self.shrink = math.sqrt(law.effective(count) / count)
        self.skew = (
            float(((values - self.centre) / (self.error or 1)) ** 3 @ law.chances) / count**2
        )
        self.sample = None
        if abs(self.skew) > _MOST_SKEW or count < 30:
            rng = np.random.default_rng(0)
            shape = min(max(_DRAWS // count, 100), _MOST_REPEATS) // 10, count
            draws = (rng.choice(values, shape, p=law.chances).mean(axis=1) for _ in range(10))
            self.sample = np.concatenate(list(draws))

    def p_value(self, low: float, high: float) -> float:
        deviation = (min(max(self.centre, low), high) - self.centre) * self.shrink
        if abs(deviation) <= 1e-9 or not self.error:
            return float(abs(deviation) <= 1e-9)
        z = deviation / self.error
        if self.sample is None:
            tail = stats.pearson3.sf(z, self.skew) if z > 0 else stats.pearson3.cdf(z, self.skew)
        else:
            beyond = (self.sample - self.centre) / deviation >= 1 - 1e-9
            tail = (1 + np.count_nonzero(beyond)) / (1 + len(self.sample))
        return min(2 * float(tail), 2 / (1 + z * z), 1.0)  # Cantelli's bound is always valid.


_average = lru_cache(maxsize=32)(_Average)


class Laws:
    """A setting's law: exact if its chain is small, and otherwise from more and more runs."""

    def __init__(
        self, setting: Setting, until: Until, budget: int | None, seed: int, jobs: int
    ) -> None:
        self._job, self._jobs = (
            make_job(setting, seed=seed, budget=budget, until=until),
            worker_count(jobs),
        )
        self._exact, self._times = _exact_law(setting, until, budget), np.zeros(0, np.int64)
        self._laws: dict[int, Law] = {}

    def of(self, runs: int) -> Law:
        if self._exact:
            return self._exact
        if runs > len(self._times):
            more = run_job(self._job, range(len(self._times), runs), self._jobs)
            self._times = np.append(
                self._times, np.where(more.outcomes == FINISHED, more.times, -1)
            )
        if runs not in self._laws:
            times = self._times[:runs][self._times[:runs] >= 0]
            failure_rate = (runs - len(times)) / runs
            self._laws[runs] = _law(*np.unique(times, return_counts=True), failure_rate, runs)
        return self._laws[runs]


laws_of = lru_cache(maxsize=8)(Laws)


def _exact_law(setting: Setting, until: Until, budget: int | None) -> Law | None:
    with suppress(LimitError):
        plan = plan_for(setting, until)
        most = _MOST_EXACT_MULTISETS if plan.kind == MULTISETS else _MOST_EXACT_POPULATIONS
        if size_of(plan).populations <= most and is_explorable(plan):
            distribution = TimeDistribution(plan, limit=True)
            chances = np.diff(distribution.cdf(budget), prepend=0)
            success = distribution.success if budget is None else chances.sum()
            return _law(np.arange(len(chances)), chances, 1 - success, None)
    return None


def _merged(times: Floats, chances: Floats) -> tuple[Floats, NDArray[Any]]:
    values, places = np.unique(times, return_inverse=True)
    return values, np.bincount(places, chances, len(values))


def _law(times: NDArray[Any], weights: NDArray[Any], failure_rate: float, runs: int | None) -> Law:
    kept = weights > 0
    return Law(times[kept].astype(float), weights[kept] / weights.sum(), max(failure_rate, 0), runs)


def usual_runs(setting: Setting, count: int) -> range:
    """From the first look to the last. A large sample gets more, lest they limit its power."""
    slowness = _slowness(setting)
    affordable = max(200_000_000 // (slowness * setting.n**2), 400 if slowness < 1000 else 100)
    most = min(max(20_000, 10 * count), affordable)
    return range(most if slowness == 1 else min(max(most // 8, 25), 250), most)


def _slowness(setting: Setting) -> int:
    """Roughly what a run costs, beside one of the paper's."""
    if isinstance(setting.problem, OwnPart) and not setting.problem.blocks(setting.n):
        return 300
    if isinstance(setting.parts.survival, CurrentCrowding | OwnPart):
        return 1000
    is_papers = setting.parts.has_one_step and setting.objectives == 2
    return 1 if is_papers and setting.has_built_in_selection else 10
