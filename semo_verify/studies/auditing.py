"""Does an implementation run the algorithm that its author described?"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from semo_verify._base.errors import InputError, whole_number
from semo_verify._base.progress import task
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.solving.floating import Floats
from semo_verify.model.algorithms import Algorithm
from semo_verify.model.goals import Until
from semo_verify.model.setting import Setting
from semo_verify.simulation.batch import MOST_RUNS
from semo_verify.studies.artefacts import common_step, looks_capped, without_repeats
from semo_verify.studies.runtime_data import (
    LEAST_FINISHED,
    MOST_COUNTED,
    Data,
    Fit,
    sample,
    summary,
)
from semo_verify.studies.runtime_laws import Law, Laws, laws_of, usual_runs
from semo_verify.studies.slips import SLIPS, other_counts, other_settings

POWER = 0.8
TRYING = "trying slip"
_LEAST_TIED_AT_A_CAP = 5
# In standard errors: how far more runs could still move a test, towards and away from a mismatch.
_TOWARDS, _AWAY = 2.4, 3.3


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
    notes: Sequence[str] = ()
    _slips: dict[str, float] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        """The JSON document of `semo-verify audit`."""
        names = "consistent", "p_value", "matches", "detectable", "level", "tests", "notes"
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
        yield from self.notes
        if not self._slips:
            return
        for slip in self.matches:
            yield f"A candidate ({slip}, p = {self._slips[slip]:.2g}): perhaps {SLIPS[slip]}."
        if self.matches:
            yield "A fit is no diagnosis: other causes, or runs of mixed settings, can fit too."
        else:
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
    until: Until = "covered",
    slips: bool = True,
) -> Audit:
    """Test the `times` of finished runs, or their published `mean`, `std` and number of `runs`.

    `failures` is the number of further runs that did not finish within `budget` generations. A time
    at the budget may be that of a stopped run, too. With `evaluations`, the times count those. A
    published figure counts as rounded at its last digit; trailing zeros count as rounding too, from
    the fourth digit on. `slips=False` gives the verdict alone, which on a mismatch is far quicker.

    >>> audit(Setting("semo", "oneminmax", n=4), mean=25.1, std=16, runs=400).consistent
    True
    """
    if not 1e-4 <= level <= 0.5:
        raise InputError(f"the level must be from 0.0001 to 0.5, not {level}")
    if (times is None) == (mean is None) or (times is not None and (std, runs) != (None, None)):
        raise InputError("give either the runtimes, or their mean, deviation and number of runs")
    failures = (
        None if failures is None else whole_number("failures", failures, least=0, most=MOST_COUNTED)
    )
    budget = None if budget is None else whole_number("the budget", budget, least=0)
    values = (
        None if times is None else sample(times, "evaluations" if evaluations else "generations")
    )
    data = summary(mean, std, runs) if values is None else Data(0, None, None).with_times(values)
    if not data.count and not failures:
        raise InputError("there are no runs to audit")
    data = _one_a_generation(data, setting.parts) if evaluations else data
    data, step, notes = _prepared(replace(data, failures=failures), budget, evaluations)
    given = (
        None
        if reference_runs is None
        else whole_number("the reference runs", reference_runs, least=100, most=MOST_RUNS)
    )
    # At a fixed size a run can go on for ever unnoticed, so ours stop far beyond the user's.
    patience = budget if budget is not None or setting.parts.keeps_front else data.far_beyond

    def fit(other: Setting, recorded: Callable[[Law], Law] = lambda law: law) -> Fit:
        sizes = usual_runs(other, data.count) if given is None else range(given, given)
        return _settled(data, laws_of(other, until, patience, seed, jobs), recorded, sizes, level)

    found, tried = fit(setting), dict[str, float]()
    _check_finished(found, setting)
    if consistent := found.p_value >= level:
        matches = [setting.equal or str(setting.parts.survival)]
    else:
        _check_uncapped(data, found.law, level, evaluations)
        if slips:
            counts = other_counts(setting.parts, evaluations, step)
            fits = {name: partial(fit, other) for name, other in other_settings(setting)}
            tried = _p_values(fits | {name: partial(fit, setting, way) for name, way in counts})
        matches = [name for name, p in tried.items() if p >= level]
    data, law, tests, note = found
    detectable = _detectable(data, law, level / len(tests))
    figures = consistent, found.p_value, matches, detectable, level, tests
    return Audit(*figures, setting, data, law, [*notes, *filter(None, [note])], tried)


def _p_values(slips: dict[str, Callable[[], Fit]]) -> dict[str, float]:
    found = {}
    for k, (name, fit) in enumerate(slips.items(), 1):
        with task(f"{TRYING} {k} of {len(slips)}: {name}"):
            found[name] = fit().p_value
    return found


def _one_a_generation(data: Data, parts: Algorithm) -> Data:
    """Evaluations as SEMO would count them. A generation that has begun counts in full."""
    if data.times is not None:
        return data.with_times(np.ceil(parts.generations(data.times)) + 1)
    brood = parts.mating.offspring(parts.start)
    slack = data.slack[0] / brood, data.slack[1] / brood
    return replace(
        data, mean=parts.generations(data.mean) + 1, std=data.std and data.std / brood, slack=slack
    )


def _prepared(data: Data, budget: int | None, evaluations: bool) -> tuple[Data, int, list[str]]:
    """The data in generations and with each run once; their common step; and what was noticed."""
    cap = None if budget is None else budget - evaluations  # Scripts often cap the evaluations.
    if data.times is None:
        return replace(data, mean=(data.mean or 0) - evaluations, cap=cap), 1, []
    times, notes = data.times, []
    if budget is None and data.failures is None and looks_capped(times):
        raise _capped(times, evaluations)
    if budget is not None and times.max(initial=0) - evaluations > budget + 1:
        longest = times.max() - evaluations
        raise InputError(f"a run took {longest:.0f} generations, over the budget {budget}")
    is_stopped = times >= (math.inf if budget is None else budget)
    ended = without_repeats(times[~is_stopped])
    if repeats := np.count_nonzero(~is_stopped) - len(ended):
        notes.append(f"{repeats:,} runs repeat others, as with one seed or copied rows: left out.")
        share = len(ended) / (len(ended) + repeats)  # Which failures repeat cannot be told.
        times = np.append(ended, times[is_stopped][: round(share * is_stopped.sum())])
        data = replace(data, failures=data.failures and round(share * data.failures))
    if (step := common_step(ended)) > 1:
        notes.append(f"All times are multiples of {step:,}.")
    if len(ended) > 2 and ended.min() == ended.max():
        notes.append("All runs took the same time, as they would with one seed.")
    return replace(data.with_times(times - evaluations), cap=cap), step, notes


def _check_finished(fit: Fit, setting: Setting) -> None:
    """Without their failures, the data may be just the few runs that finish."""
    is_hopeless = not fit.law.finished and setting.parts.keeps_front
    if fit.law.finished < LEAST_FINISHED and "failures" not in fit.tests and not is_hopeless:
        raise InputError(
            f"only {fit.law.finished} of our {fit.law.runs:,} runs finish, too few to judge by; "
            "give --budget and --failures, or more --reference-runs"
        )


def _check_uncapped(data: Data, law: Law, level: float, evaluations: bool) -> None:
    """A mismatch that a cap at the greatest time would explain is no verdict."""
    if data.cap is None and data.times is not None and data.count:
        cap = int(data.times.max())
        is_shared = np.count_nonzero(data.times == cap) >= _LEAST_TIED_AT_A_CAP
        if is_shared and replace(data, cap=cap).fit(law).p_value >= level:
            raise _capped(data.times + evaluations, evaluations)


def _capped(times: Floats, evaluations: bool) -> InputError:
    cap, tied = times.max(), np.count_nonzero(times == times.max())
    return InputError(
        f"{tied:,} of the {len(times):,} runs have the greatest time, so they were "
        f"probably stopped there. Nothing was judged: give that as --budget {cap - evaluations:.0f}"
    )


def _settled(
    data: Data, laws: Laws, recorded: Callable[[Law], Law], sizes: range, level: float
) -> Fit:
    """The fit to as few reference runs as give the verdict that `sizes.stop` of them would."""
    runs = sizes.start
    while True:
        law = laws.of(runs)
        fit = data.fit(recorded(law))
        if law.runs is None or runs == sizes.stop or _is_clear(fit, runs, sizes.stop, level):
            return fit
        runs = min(2 * runs, sizes.stop)


def _is_clear(fit: Fit, runs: int, most: int, level: float) -> bool:
    """Stochastic curtailment: with a share t of the information, z can move by sqrt(1 - t)."""
    count = fit.data.count + (fit.data.failures or 0)
    if "failures" not in fit.tests:
        if fit.law.finished < LEAST_FINISHED:
            return False
        count = round(count / (1 - fit.law.failure_rate))
    known = (1 + count / most) / (1 + count / runs)
    z, critical = (
        -NormalDist().inv_cdf(max(p / 2, 1e-300))
        for p in (min(fit.tests.values()), level / len(fit.tests))
    )
    distance, rest = z - critical * math.sqrt(known), math.sqrt(1 - known)
    return distance < -_TOWARDS * rest or distance > max(_AWAY, critical) * rest


def _detectable(data: Data, law: Law, level: float) -> float | None:
    if not data.count or law.finished < LEAST_FINISHED or not len(law.times) or not law.mean:
        return None
    errors = NormalDist().inv_cdf(1 - level / 2) + NormalDist().inv_cdf(POWER)
    return (errors * law.std / math.sqrt(law.effective(data.count)) + data.slack[0]) / law.mean
