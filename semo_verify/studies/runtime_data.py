"""Someone's runtimes, or their published summary, tested against a law."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from semo_verify._base.errors import InputError, whole_number
from semo_verify.markov.solving.floating import Floats
from semo_verify.simulation.chunks import MOST_GENERATIONS
from semo_verify.studies.runtime_laws import Law

MOST_COUNTED = 10**9
LEAST_FINISHED = 25  # Fewer simulated times do not tell their own spread.


@dataclass(frozen=True, eq=False)
class Data:
    """Finished runs, or a summary of them with the slack that its rounding leaves.

    From `cap` generations on, a time may be that of a run that was stopped.
    """

    count: int
    mean: float | None
    std: float | None
    times: Floats | None = None
    failures: int | None = None
    slack: tuple[float, float] = (0, 0)
    cap: int | None = None

    @property
    def far_beyond(self) -> int:
        """A number of generations that none of these runs comes near."""
        usual = abs(self.mean or 0) + (self.std or 0)
        return min(int(2 ** math.ceil(math.log2(10 * usual + 100))), MOST_GENERATIONS)

    def with_times(self, times: Floats) -> "Data":
        mean = float(times.mean()) if len(times) else None
        std = float(times.std(ddof=1)) if len(times) > 1 else None
        return replace(self, count=len(times), mean=mean, std=std, times=times)

    def fit(self, law: Law) -> "Fit":
        """Under the kindest reading. The true one is among them, so the level is kept."""
        return max(self._readings(law), key=lambda fit: fit.p_value)

    def _readings(self, law: Law) -> Iterator["Fit"]:
        cap, times = self.cap, self.times
        if cap is not None and times is not None and (times >= cap).any():
            stopped = int((times >= cap).sum())
            rest = replace(
                self.with_times(times[times < cap]), failures=(self.failures or 0) + stopped
            )
            note = f"{stopped:,} runs at the budget count as stopped, not as finished."
            yield rest._against(law.before(cap), note)
        yield self._against(law)
        if cap is not None and times is None and self.failures is None:
            yield self._against(law.capped(cap), "The summary counts stopped runs at the budget.")

    def _against(self, law: Law, note: str = "") -> "Fit":
        return Fit(self, law, self._tests(law), note)

    def _tests(self, law: Law) -> dict[str, float]:
        tests = {}
        if self.failures is not None and (self.failures or law.failure_rate):
            tests["failures"] = law.p_of_failures(self.failures, self.count + self.failures)
        if self.mean is None or (tests and law.finished < LEAST_FINISHED):
            return tests
        if not len(law.times) or law.finished < LEAST_FINISHED:
            return {
                "finishing at all": 0.0 if law.runs is None else law.p_of_failures(0, self.count)
            }
        low, high = self.mean - self.slack[0], self.mean + self.slack[0]
        tests["mean"] = law.p_of_mean(low, high, self.count)
        if self.times is not None:
            tests["distribution"] = law.p_of_distribution(self.times)
        elif self.std is not None and self.count > 1:
            tests["deviation"] = law.p_of_spread(
                *self._spread(law, self.std, low, high), self.count
            )
        return tests

    def _spread(self, law: Law, std: float, low: float, high: float) -> tuple[float, float]:
        """The deviation may have been computed with `count` or `count - 1` as the divisor."""
        nearest = max(low - law.mean, law.mean - high, 0)
        farthest = max(abs(low - law.mean), abs(high - law.mean))
        least = max(std - self.slack[1], 0) ** 2 * (1 - 1 / self.count)
        return least + nearest**2, (std + self.slack[1]) ** 2 + farthest**2


class Fit(NamedTuple):
    """One reading of the data, the law that goes with it, and the p-value of each test."""

    data: Data
    law: Law
    tests: dict[str, float]
    note: str

    @property
    def p_value(self) -> float:
        """With Bonferroni's correction."""
        return min(len(self.tests) * min(self.tests.values()), 1.0)


def sample(times: Sequence[int], unit: str) -> Floats:
    try:
        values = np.array(times, float).reshape(len(times))
    except (TypeError, ValueError, OverflowError):
        raise InputError("the runtimes must be a list of whole numbers") from None
    least = unit == "evaluations"
    if (wrong := ~np.isfinite(values) | (values < least) | (values != np.floor(values))).any():
        raise InputError(f"{values[wrong][0]:g} is no number of {unit}")
    return values


def summary(mean: object, std: object, runs: int | None) -> Data:
    if runs is None:
        raise InputError("a published mean needs its number of runs")
    centre, slack = _published("the mean", mean)
    spread, spread_slack = (None, 0.0) if std is None else _published("the deviation", std)
    count = whole_number("runs", runs, least=1, most=MOST_COUNTED)
    return Data(count, centre, spread, slack=(slack, spread_slack))


def _published(name: str, value: object) -> tuple[float, float]:
    """A figure, and half a unit of its last significant digit."""
    try:
        number = Decimal(str(value))
        if not 0 <= number <= 10**19:
            raise InvalidOperation
    except InvalidOperation:
        raise InputError(f"{name} must be a number from 0 to 1e19, not {value!r}") from None
    written, trimmed = (int(x.as_tuple().exponent) for x in (number, number.normalize()))
    place = written if written < 0 else max(written, min(trimmed, number.adjusted() - 2))
    return float(number), 10.0 ** min(place, 19) / 2
