"""Runs of the reference loop, with a budget and a watch for stagnation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from semo_verify.model.dominance import Point
from semo_verify.model.problems.problem import known_front
from semo_verify.reference import endless_generations
from semo_verify.simulation.chunks import FINISHED, STAGNATED, UNFINISHED, Chunk, Job
from semo_verify.simulation.long_runs import Stopwatch
from semo_verify.simulation.stagnation import watch_for
from semo_verify.simulation.tracks import Track


class _View(NamedTuple):
    points: Sequence[Point]
    covered: int


def run_plainly(
    job: Job, first: int, size: int, stopped: Callable[[], bool], stopwatch: Stopwatch
) -> Chunk:
    chunk = Chunk.blank(size)
    for k in range(size):
        track = job.track() if job.track else None
        ending = _run(job, first + k, stopped, stopwatch, track)
        chunk.outcomes[k], chunk.times[k], chunk.covered[k] = ending
        chunk.tracks.extend([track.result()] if track else [])
    return chunk


def _run(
    job: Job, index: int, stopped: Callable[[], bool], stopwatch: Stopwatch, track: Track | None
) -> tuple[int, int, int]:
    """The outcome, its time and the points covered. A stagnated run's time is its last change."""
    setting, goal = job.setting, job.goal
    front = known_front(setting.problem, setting.n) or frozenset()
    view, changed, doubt, is_stuck = _View((), 0), 0, 8 * setting.n, watch_for(job)
    for time, population, _, _ in endless_generations(setting, f"{job.seed}/{index}", job.start):
        if (points := population.best.points) != view.points:
            view, changed = _View(points, len(front.intersection(points))), time
            if track:
                track.see(time, view)
            if goal.stops(points):
                return FINISHED, time, view.covered
            if view.covered == setting.final_coverage:
                return STAGNATED, time, view.covered
        if is_stuck and time in (job.budget, doubt):
            doubt *= 2
            if is_stuck(lambda: population, setting.parts.evaluations(time)):  # noqa: B023
                return STAGNATED, changed, view.covered
        if time == job.budget or stopped():
            break
        stopwatch.look(index, time, view)
    return UNFINISHED, time, view.covered
