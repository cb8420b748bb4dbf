"""Simulate a setting many times."""

import os
from contextlib import ExitStack, closing
from pathlib import Path

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify._base.progress import task, tracked
from semo_verify.model.goals import GOALS
from semo_verify.model.population import Population
from semo_verify.model.problems import Benchmark, Point, front_of
from semo_verify.model.setting import Setting, as_setting
from semo_verify.simulation.chunks import FINISHED, MOST_GENERATIONS, Chunk, Job
from semo_verify.simulation.plain import one_run
from semo_verify.simulation.runfile import RunFile
from semo_verify.simulation.runs import Runs
from semo_verify.simulation.workers import on_cluster, on_cores

ENGINES = "auto", "compiled", "reference"
MOST_RUNS = 100_000_000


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
) -> Runs:
    """Run until the front is covered, the run is stuck, or `budget` generations have passed.

    A run depends on the seed, its index and the engine alone: not on `jobs` (the number of cores,
    -1 for all), and not on whether a Dask `scheduler` does the work. With `out`, each run becomes
    a row of that CSV file, and runs that it already holds are not made again.

    >>> setting = Setting("semo", "oneminmax", n=4)
    >>> low, high = simulate(setting, runs=500, seed=1, engine="reference").ci95
    >>> low < 77 / 3 < high
    True
    """
    runs = whole_number("runs", runs, least=1, most=MOST_RUNS)
    jobs = worker_count(jobs)
    if out is not None and start is not None:
        raise InputError("a run file does not record a start, so `out` cannot go with `start`")
    job = _job(setting, seed, engine, budget, "covered", start)
    results, done, file = Chunk.blank(runs), 0, None
    with ExitStack() as stack:
        if out is not None:
            file = stack.enter_context(closing(RunFile(Path(out), job)))
            done = file.resume(results)
        advance = stack.enter_context(task("simulating", runs - done))
        chunks = (
            on_cluster(job, done, runs, scheduler) if scheduler else on_cores(job, done, runs, jobs)
        )
        for chunk in stack.enter_context(closing(chunks)):
            results.put(done, chunk)
            if file:
                file.append(chunk)
            done += len(chunk.times)
            advance(len(chunk.times))
    return Runs(job, results)


def simulate_until(
    setting: Setting, until: str, *, runs: int, seed: int, budget: int | None = None
) -> list[tuple[int, list[Point]]]:
    """For each run that reaches the "front" or finds both "extremes": when, and with what points.

    >>> simulate_until(Setting("semo", "oneminmax", n=1), "extremes", runs=1, seed=1)
    [(1, [(0, 1), (1, 0)])]
    """
    job = _job(setting, seed, "auto", budget, one_of("goal", until, GOALS), None)
    indices = tracked(
        range(whole_number("runs", runs, least=1, most=MOST_RUNS)), "simulating", runs
    )
    if job.engine == "reference":
        ends = (one_run(job, index, bool) for index in indices)
        return [(time, list(last.points)) for outcome, time, last in ends if outcome == FINISHED]
    from semo_verify.simulation.compiled import Simulator

    simulator = Simulator(job, keep_points=True)
    rows = (row for index in indices for row in simulator.run(index, 1).rows())
    return [(time, simulator.points) for outcome, time, _ in rows if outcome == FINISHED]


def worker_count(jobs: int) -> int:
    """Workers far beyond the cores would gain nothing, and use up memory and open files."""
    cores = os.cpu_count() or 1
    wanted = cores if jobs == -1 else whole_number("jobs", jobs, least=1, most=1024)
    return min(wanted, max(cores, 8))


def _job(
    setting: Setting,
    seed: int,
    engine: str,
    budget: int | None,
    until: str,
    start: Population | None,
) -> Job:
    setting = as_setting(setting)
    seed = whole_number("the seed", seed, least=0, most=2**64 - 1)
    if budget is not None:
        budget = whole_number("the budget", budget, least=0, most=MOST_GENERATIONS)
    if start is not None:
        setting.check_start(start)
    front_of(setting.problem, setting.n)  # A front that cannot be found is refused before any work.
    return Job(setting, seed, _engine(setting, engine, start), budget, until, start)


def _engine(setting: Setting, wanted: str, start: Population | None) -> str:
    wanted = one_of("engine", wanted, ENGINES)
    if wanted != "reference" and start is None and isinstance(setting.problem, Benchmark):
        from semo_verify.simulation.compiled import has_engine

        if has_engine(setting):
            return "compiled"
    if wanted == "compiled":
        raise InputError(f"no compiled engine runs {setting} from here; use the reference engine")
    return "reference"
