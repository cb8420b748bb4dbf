"""A quantity at given generations, over many runs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semo_verify._base.errors import InputError, LimitError, one_of, whole_number
from semo_verify._base.numerals import to_float
from semo_verify._base.table import Table, Tabular
from semo_verify.model.dominance import Point
from semo_verify.model.goals import never
from semo_verify.model.names import OWN_HINT, is_name, own_part
from semo_verify.model.parts.measures import Hypervolume, hvc
from semo_verify.model.parts.own import OwnQuantity
from semo_verify.model.parts.volumes import hypervolume
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting, as_setting, title_of
from semo_verify.simulation.batch import make_job, run_job, worker_count
from semo_verify.simulation.chunks import MOST_GENERATIONS, Job
from semo_verify.simulation.tracks import Samples

MOST_VALUES = 20_000_000
_MOST_MAGNITUDE = 1e150  # Sums of squares must fit in a double.
Quantity = Callable[[Sequence[Point]], float]


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Tabular):
    """`values` has a row for each run, and a column for each generation of `at`."""

    quantity: str
    at: tuple[int, ...]
    values: NDArray[np.float64]
    _job: Job

    @property
    def setting(self) -> Setting:
        return self._job.setting

    @property
    def mean(self) -> list[float]:
        return list(self.values.mean(axis=0).tolist())

    @property
    def std(self) -> list[float] | None:
        return self.values.std(axis=0, ddof=1).tolist() if len(self.values) > 1 else None

    def _figures(self) -> dict[str, Any]:
        least, most = self.values.min(axis=0).tolist(), self.values.max(axis=0).tolist()
        return {"mean": self.mean, "std": self.std, "min": least, "max": most}

    def as_dict(self) -> dict[str, Any]:
        """The JSON document of `semo-verify simulate --at`."""
        job = self._job
        inputs = {"engine": job.engine, "seed": job.seed, "runs": len(self.values)}
        asked = {"quantity": self.quantity, "at": list(self.at)}
        return {"setting": self.setting.words()} | inputs | asked | self._figures()

    def table(self) -> Table:
        figures = {name: column for name, column in self._figures().items() if column}
        rows = list(zip(self.at, *figures.values(), strict=True))
        notes = [f"{len(self.values):,} runs, {self._job.engine} engine, seed {self._job.seed}"]
        return Table(f"{self.setting}: {self.quantity}", ("generation", *figures), rows, notes)

    def __repr__(self) -> str:
        return f"<Trajectory {self.setting}: {self.quantity} at {len(self.at)} generations>"


def trajectory(
    setting: Setting,
    quantity: object = "covered",
    *,
    at: Iterable[int],
    runs: int,
    seed: int,
    start: Population | None = None,
    engine: str = "auto",
    jobs: int = 1,
    scheduler: str | None = None,
) -> Trajectory:
    """Simulate up to the last generation in `at`, whatever the runs have reached by then.

    The quantity is "covered" (points of the front), "hypervolume" (from the reference of HVC), or a
    function of the distinct non-dominated fitness values. The rest is as for `simulate`.

    >>> trajectory(Setting("semo", "oneminmax", n=1), at=[0, 5], runs=3, seed=1).mean
    [1.0, 2.0]
    """
    setting = as_setting(setting)
    times = sorted({whole_number("a generation", t, least=0, most=MOST_GENERATIONS) for t in at})
    if not times:
        raise InputError("`at` needs one or more generations")
    if whole_number("runs", runs, least=1) * len(times) > MOST_VALUES:
        raise LimitError(f"runs times generations must be at most {MOST_VALUES:,}")
    name, function = _quantity(setting, quantity)
    until = "covered" if setting.final_coverage else never
    options: dict[str, Any] = {"until": until, "track": partial(Samples, function, times)}
    job = make_job(setting, seed=seed, engine=engine, budget=times[-1], start=start, **options)
    tracks = run_job(job, range(runs), worker_count(jobs), scheduler).tracks
    values = np.array(tracks, float)
    if abs(values).max() > _MOST_MAGNITUDE:
        raise LimitError(
            f"the quantity {name} reaches {abs(values).max():.3g} in size, and its deviation can "
            f"be found only up to {_MOST_MAGNITUDE:g}; scale it down"
        )
    return Trajectory(name, tuple(times), values, job)


def table_of_means(found: Sequence[Trajectory]) -> Table:
    """A column for each setting."""
    settings, first = [each.setting for each in found], found[0]
    has_sizes = len({setting.n for setting in settings}) > 1
    names = [s.choice_of_parents + f", n = {s.n}" * has_sizes for s in settings]
    rows = list(zip(first.at, *(each.mean for each in found), strict=True))
    title = f"{title_of(settings)}{f', n = {settings[0].n}' * (not has_sizes)}: {first.quantity}"
    return Table(f"{title}, mean of {len(first.values):,} runs", ("generation", *names), rows)


def _quantity(setting: Setting, value: object) -> tuple[str, Quantity]:
    if not is_name(value):
        own = own_part(OwnQuantity, value)
        return str(own), own
    if one_of("quantity", value, ("covered", "hypervolume"), hint=OWN_HINT) == "covered":
        return "covered", partial(_covered, front_of(setting.problem, setting.n))
    measure = setting.measure if isinstance(setting.measure, Hypervolume) else hvc()
    return "hypervolume", partial(_volume, measure)


def _covered(front: frozenset[Point], points: Sequence[Point]) -> float:
    return len(front.intersection(points))


def _volume(measure: Hypervolume, points: Sequence[Point]) -> float:
    measure.check_all_exceed(points)
    return to_float(hypervolume(points, measure.reference(len(points[0]))))
