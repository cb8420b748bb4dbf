"""Does an implementation run the algorithm that its author described?"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from statistics import NormalDist
from typing import Any

import numpy as np

from semo_verify._base.errors import InputError, whole_number
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.floating import Floats
from semo_verify.model.mutation import HeavyTailed, StandardBit
from semo_verify.model.setting import Setting
from semo_verify.studies.runtime_laws import Law, law_of, usual_runs

POWER = 0.8
SLIPS = {
    "keep": "an offspring of equal fitness is discarded",
    "replace": "an offspring of equal fitness replaces the member",
    "one-bit": "mutation flips exactly one bit, as in SEMO",
    "standard-bit": "mutation flips each bit with probability 1/n, as in GSEMO",
    "evaluations": "the numbers count evaluations, which are one more than generations",
    "generations": "the numbers count generations, which are one less than evaluations",
    "resampling": "mutation is repeated until a bit flips",
    "no-resampling": "a mutation that flips nothing counts as a generation",
}


@dataclass(frozen=True, eq=False)
class Data:
    """Finished runs, or a summary of them with the slack that its rounding leaves."""

    count: int
    mean: float | None
    std: float | None
    times: Floats | None = None
    failures: int | None = None
    slack: tuple[float, float] = (0, 0)

    def tested_against(self, law: Law) -> dict[str, float]:
        tests = {}
        if self.failures is not None and (self.failures or law.failure_rate):
            tests["failures"] = law.p_of_failures(self.failures, self.count + self.failures)
        if self.mean is None or (tests and law.runs and not len(law.times)):
            return tests
        if not len(law.times):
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


def _combined(tests: dict[str, float]) -> float:
    """Bonferroni's correction."""
    return min(len(tests) * min(tests.values()), 1.0)


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Tabular):
    """`matches` holds the setting's own rule if the data are consistent, else the slips that fit.

    `detectable` is the relative change of the mean that would be noticed four times in five.
    """

    consistent: bool
    p_value: float
    matches: list[str]
    detectable: float | None
    level: float
    tests: dict[str, float]
    setting: Setting
    _data: Data
    _law: Law
    _slips: dict[str, float] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        """The JSON document of `semo-verify audit`."""
        names = "consistent", "p_value", "matches", "detectable", "level", "tests"
        observed, expected = (dict(zip(_FIGURES, side, strict=True)) for side in self._figures())
        rest = {"slips": self._slips, "observed": observed, "expected": expected}
        return (
            {name: getattr(self, name) for name in names} | rest | {"setting": self.setting.words()}
        )

    def curves(self) -> dict[str, tuple[Floats, Floats]]:
        """The distribution functions of the finished runs, for a plot."""
        curves = {"expected": (self._law.times, self._law.cumulative)}
        data = self._data
        if data.times is not None:
            curves["yours"] = np.sort(data.times), np.arange(1, data.count + 1) / max(data.count, 1)
        else:
            curves["your mean"] = np.full(2, data.mean, float), np.array([0.0, 1.0])
        return curves

    def _figures(self) -> tuple[list[Any], list[Any]]:
        data, law = self._data, self._law
        rate = None if data.failures is None else data.failures / (data.count + data.failures)
        moments = [law.mean, law.std] if len(law.times) else [None, None]
        runs = data.count + (data.failures or 0)
        return [runs, data.mean, data.std, rate], [law.runs, *moments, float(law.failure_rate)]

    def table(self) -> Table:
        names = "runs", "mean", "std", "failure rate"
        source = "exact" if self._law.runs is None else "simulated"
        rows = list(zip(names, *self._figures(), strict=True))
        return Table(
            f"{self.setting}: generations", ("", "yours", source), rows, [*self._remarks()]
        )

    def _remarks(self) -> Iterator[str]:
        tests = ", ".join(f"{name} {p:.2g}" for name, p in self.tests.items())
        verdict = "Consistent" if self.consistent else "Mismatch"
        yield f"{verdict}: p = {self.p_value:.2g} at level {self.level:g} ({tests})."
        if self.detectable is not None:
            yield f"A mean {self.detectable:.1%} off would be detected {POWER:.0%} of the time."
        if self._data.failures is None and self._law.failure_rate > 1e-9:
            yield "The data record no failures, so only runs that finish were compared."
        if not self.consistent:
            yield from (
                f"Fits ({slip}, p = {self._slips[slip]:.2g}): {SLIPS[slip]}."
                for slip in self.matches
            )
            if not self.matches:
                yield f"None of the usual slips fits: {', '.join(self._slips)}."

    def __repr__(self) -> str:
        return f"<Audit {self.setting}: p = {self.p_value:.2g}, matches {self.matches}>"


_FIGURES = "runs", "mean", "std", "failure_rate"


def audit(
    setting: Setting,
    times: Sequence[int] | None = None,
    *,
    mean: float | str | None = None,
    std: float | str | None = None,
    runs: int | None = None,
    failures: int | None = None,
    budget: int | None = None,
    evaluations: bool = False,
    level: float = 0.01,
    reference_runs: int | None = None,
    seed: int = 2**40,
    jobs: int = 1,
) -> Audit:
    """Test the `times` of finished runs, or their published `mean`, `std` and number of `runs`.

    `failures` is the number of further runs that did not finish within `budget` generations. With
    `evaluations`, the times are one more than generations. A published figure counts as rounded at
    its last digit; trailing zeros count as rounding too, from the fourth digit on.

    >>> audit(Setting("semo", "oneminmax", n=4), mean=25.1, std=16, runs=400).consistent
    True
    """
    if not 1e-4 <= level <= 0.5:
        raise InputError(f"the level must be from 0.0001 to 0.5, not {level}")
    if (times is None) == (mean is None) or (times is not None and (std, runs) != (None, None)):
        raise InputError("give either the runtimes, or their mean, deviation and number of runs")
    failures = None if failures is None else whole_number("failures", failures, least=0)
    budget = None if budget is None else whole_number("the budget", budget, least=0)
    data = (
        _sample(times, evaluations) if times is not None else _summary(mean, std, runs, evaluations)
    )
    data = replace(data, failures=failures)
    if not data.count and not failures:
        raise InputError("there are no runs to audit")
    if budget is not None and data.times is not None and data.times.max(initial=0) > budget + 1:
        raise InputError(f"a run took {data.times.max():.0f} generations, over the budget {budget}")
    size = usual_runs(setting, data.count) if reference_runs is None else reference_runs
    options = budget, whole_number("the reference runs", size, least=100), seed, jobs
    law = law_of(setting, *options)
    tests = data.tested_against(law)
    p_value, slips = _combined(tests), {}
    if p_value < level:
        laws = {name: law_of(other, *options) for name, other in _other_settings(setting)}
        laws |= {"generations": law.earlier} if evaluations else {"evaluations": law.later}
        slips = {name: _combined(data.tested_against(other)) for name, other in laws.items()}
    matches = [name for name, p in slips.items() if p >= level] if slips else [setting.equal]
    detectable = _detectable(data, law, level / len(tests))
    return Audit(not slips, p_value, matches, detectable, level, tests, setting, data, law, slips)


def _other_settings(setting: Setting) -> Iterator[tuple[str, Setting]]:
    if setting.problem.blocks(setting.n) is None:  # Otherwise the rule makes no difference.
        other = "keep" if setting.equal == "replace" else "replace"
        yield other, setting.replace(equal=other)
    mutation = setting.mutation
    if not isinstance(mutation, StandardBit | HeavyTailed):
        yield "standard-bit", setting.replace(algorithm="gsemo")
        return
    yield "one-bit", setting.replace(algorithm="semo")
    slip = "no-resampling" if mutation.resample else "resampling"
    yield slip, setting.replace(mutation=replace(mutation, resample=not mutation.resample))


def _detectable(data: Data, law: Law, level: float) -> float | None:
    if not data.count or not len(law.times) or not law.mean:
        return None
    errors = NormalDist().inv_cdf(1 - level / 2) + NormalDist().inv_cdf(POWER)
    return (errors * law.std / math.sqrt(law.effective(data.count)) + data.slack[0]) / law.mean


def _sample(times: Sequence[int], evaluations: bool) -> Data:
    try:
        values = np.array(times, float).reshape(len(times)) - evaluations
    except (TypeError, ValueError, OverflowError):
        raise InputError("the runtimes must be a list of whole numbers") from None
    if (wrong := ~np.isfinite(values) | (values < 0) | (values != np.floor(values))).any():
        unit = "evaluations" if evaluations else "generations"
        raise InputError(f"{values[wrong][0] + evaluations:g} is no number of {unit}")
    mean = float(values.mean()) if len(values) else None
    return Data(len(values), mean, float(values.std(ddof=1)) if len(values) > 1 else None, values)


def _summary(mean: object, std: object, runs: int | None, evaluations: bool) -> Data:
    if runs is None:
        raise InputError("a published mean needs its number of runs")
    centre, slack = _published("the mean", mean)
    spread, spread_slack = (None, 0.0) if std is None else _published("the deviation", std)
    count = whole_number("runs", runs, least=1, most=10**9)
    return Data(count, centre - evaluations, spread, slack=(slack, spread_slack))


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
