"""Runs of the reference loop, with a budget and a watch for stagnation."""

from collections.abc import Callable, Iterable

from semo_verify.model.goals import Goal
from semo_verify.model.mutation import Bitwise
from semo_verify.model.population import Population, survivors
from semo_verify.model.problems import Benchmark, Bits, neighbours
from semo_verify.model.setting import Setting
from semo_verify.reference import endless_generations
from semo_verify.simulation.chunks import FINISHED, STAGNATED, UNFINISHED, Chunk, Job
from semo_verify.simulation.tracks import Track

_MOST_PLATEAU = 70_000


def run_plainly(job: Job, first: int, size: int, stopped: Callable[[], bool]) -> Chunk:
    chunk = Chunk.blank(size)
    for k in range(size):
        track = job.track() if job.track else None
        chunk.outcomes[k], chunk.times[k], last = one_run(job, first + k, stopped, track)
        chunk.covered[k] = last.covered
        chunk.tracks.extend([track.result()] if track else [])
    return chunk


def one_run(
    job: Job, index: int, stopped: Callable[[], bool], track: Track | None = None
) -> tuple[int, int, Population]:
    """The outcome, its time and the last population. A stagnated run's time is its last change."""
    setting, goal = job.setting, Goal(job.setting, job.until)
    points, changed, patience = None, 0, 0
    for time, population, _, _ in endless_generations(setting, f"{job.seed}/{index}", job.start):
        if population.points != points:
            points, changed, patience = population.points, time, 8 * setting.n
            if track:
                track.see(time, population)
            if goal.stops(points):
                return FINISHED, time, population
        if time in (job.budget, changed + patience):
            patience *= 2
            if is_stuck(setting, population):
                return STAGNATED, changed, population
        if time == job.budget or stopped():
            break
    return UNFINISHED, time, population


def is_stuck(setting: Setting, population: Population) -> bool:
    """Whether it is certain that the fitness values never change again."""
    mutation, problem = setting.mutation, setting.problem
    offspring_of: Callable[[Bits], Iterable[Bits]] = neighbours
    if isinstance(mutation, Bitwise):
        if mutation.rates(setting.n)[0][0] < 1:
            return False
        offspring_of = _complement
    parents = setting.snapshot(population).parents
    # On a user's problem, a replacement can bring a parent with other neighbours.
    drifts = setting.equal == "replace" and not isinstance(problem, Benchmark)
    chosen = {parent.point for parent in parents}
    pending = [parent.bits for parent in parents]
    seen = set(pending)
    while pending and len(seen) <= _MOST_PLATEAU:
        for bits in offspring_of(pending.pop()):
            point = problem(bits)
            if survivors(population.points, point, "keep") is not None:
                return False
            if drifts and point in chosen and bits not in seen:
                seen.add(bits)
                pending.append(bits)
    return not pending


def _complement(bits: Bits) -> list[Bits]:
    return [tuple(1 - bit for bit in bits)]
