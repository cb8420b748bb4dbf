"""Simulate a setting many times."""

import os
import warnings
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from semo_verify._base.errors import InputError, LimitError, one_of, whole_number
from semo_verify._base.progress import task
from semo_verify.model.dominance import Point
from semo_verify.model.goals import Goal, Until
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.problem import front_of
from semo_verify.model.setting import Setting, as_setting
from semo_verify.simulation.chunks import FINISHED, MOST_GENERATIONS, STAGNATED, Chunk, Job
from semo_verify.simulation.ioh import IohFolder
from semo_verify.simulation.runfile import RunFile, stored_engine
from semo_verify.simulation.runs import Runs
from semo_verify.simulation.tracks import LastPoints, Records, Track
from semo_verify.simulation.workers import on_cluster, on_cores

ENGINES = "auto", "compiled", "reference"
MOST_RUNS = 100_000_000
_MOST_BITS_HELD = 500_000_000


def simulate(
    setting: Setting,
    *,
    runs: int,
    seed: int,
    budget: int | None = None,
    start: Population | None = None,
    engine: str = "auto",
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    ioh: str | os.PathLike[str] | None = None,
    until: Until = "covered",
) -> Runs:
    """Run until the goal is met, the run is stuck, or `budget` generations have passed.

    A run depends on the seed, its index and the engine alone: not on `jobs` (the number of cores,
    -1 for all), and not on whether a Dask `scheduler` does the work. With `out`, each run becomes
    a row of that CSV file, and runs that it already holds are not made again. `ioh` is a folder
    for a log in IOHprofiler's format. `until` is as for `expected_time`.

    >>> setting = Setting("semo", "oneminmax", n=4)
    >>> low, high = simulate(setting, runs=500, seed=1, engine="reference").ci95
    >>> low < 77 / 3 < high
    True
    """
    runs = whole_number("runs", runs, least=1, most=MOST_RUNS)
    jobs = worker_count(jobs)
    if out is not None and start is not None:
        raise InputError("a run file does not record a start, so `out` cannot go with `start`")
    if out is not None and engine == "auto":
        engine = stored_engine(Path(out)) or engine  # A later version may have a faster one.
    track = None if ioh is None else Records
    job = make_job(
        setting, seed=seed, engine=engine, budget=budget, until=until, start=start, track=track
    )
    log = None if ioh is None else IohFolder(Path(ioh), job, runs)
    results = run_job(job, range(runs), jobs, scheduler, out)
    if log:
        log.write(results)
    return Runs(job, results)


def run_job(
    job: Job,
    runs: range,
    jobs: int,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Chunk:
    results, done, file = Chunk.blank(len(runs)), runs.start, None
    with ExitStack() as stack:
        if out is not None:
            file = stack.enter_context(closing(RunFile(Path(out), job)))
            stored = file.resume(results)
            done = done if job.track else stored  # A file holds no tracks.
        advance = stack.enter_context(task("simulating", runs.stop - done))
        span = job, done, runs.stop
        chunks = on_cluster(*span, scheduler) if scheduler else on_cores(*span, jobs)
        chunks = _never_finishing(job, runs.stop - done) if job.goal.is_impossible else chunks
        for chunk in stack.enter_context(closing(chunks)):
            results.put(done - runs.start, chunk)
            if file:
                file.append(done, chunk)
            done += len(chunk.times)
            advance(len(chunk.times))
    return results


def _never_finishing(job: Job, runs: int) -> Generator[Chunk, None, None]:
    chunk = Chunk.blank(runs)
    chunk.outcomes[:] = STAGNATED
    chunk.tracks.extend([None] * runs if job.track else [])
    yield chunk


def simulate_until(
    setting: Setting, until: Until, *, runs: int, seed: int, budget: int | None = None
) -> list[tuple[int, list[Point]]]:
    """For each run that meets the goal, such as "front" or "extremes": when, and with what points.

    >>> simulate_until(Setting("semo", "oneminmax", n=1), "extremes", runs=1, seed=1)
    [(1, [(0, 1), (1, 0)])]
    """
    job = make_job(setting, seed=seed, budget=budget, until=until, track=LastPoints)
    results = run_job(job, range(whole_number("runs", runs, least=1, most=MOST_RUNS)), 1)
    ends = zip(results.rows(), results.tracks, strict=True)
    return [(time, points) for (outcome, time, _), points in ends if outcome == FINISHED]


def worker_count(jobs: int) -> int:
    """Workers far beyond the cores would gain nothing, and use up memory and open files."""
    cores = os.cpu_count() or 1
    wanted = cores if jobs == -1 else whole_number("jobs", jobs, least=1, most=1024)
    return min(wanted, max(cores, 8))


def make_job(
    setting: Setting,
    *,
    seed: int,
    engine: str = "auto",
    budget: int | None = None,
    until: Until = "covered",
    start: Population | None = None,
    track: Callable[[], Track] | None = None,
) -> Job:
    setting = as_setting(setting)
    seed = whole_number("the seed", seed, least=0, most=2**64 - 1)
    if budget is not None:
        budget = whole_number("the budget", budget, least=0, most=MOST_GENERATIONS)
    if start is not None:
        setting.check_start(start)
    goal = Goal(setting, until)
    setting.problem.check_noise(setting.n)
    if not goal.own:
        front_of(setting.problem, setting.n)  # One that cannot be found is refused before any work.
    if setting.parts.start * setting.n > _MOST_BITS_HELD:
        raise LimitError(f"the size times n must be at most {_MOST_BITS_HELD:,}")
    job = Job(setting, seed, "reference", budget, goal.own or until, start, track)
    if (engine := one_of("engine", engine, ENGINES)) == "reference":
        return job
    from semo_verify._compiled.jit import IS_DISABLED
    from semo_verify.simulation.compiled import engine_for

    if IS_DISABLED:
        if engine == "compiled":
            raise InputError("the compiled engine cannot run while NUMBA_DISABLE_JIT is set")
        warnings.warn("NUMBA_DISABLE_JIT is set, so the slow reference engine runs", stacklevel=1)
        return job
    if engine_for(job):
        return replace(job, engine="compiled")
    if engine == "compiled":
        raise InputError(f"no compiled engine runs {setting} from here; use the reference engine")
    return job
