"""Whether a run can ever meet its goal."""

from collections.abc import Callable
from functools import lru_cache
from itertools import islice

from semo_verify.model.goals import Until
from semo_verify.model.populations.population import Population, survivors
from semo_verify.model.problems.benchmarks import Benchmark
from semo_verify.model.problems.block_counts import Groups
from semo_verify.model.setting import Setting
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.neighbours import offspring_of
from semo_verify.simulation.traps import Traps

_MOST_PLATEAU, _MOST_OFFSPRING = 70_000, 200_000

Watch = Callable[[Callable[[], Population], int], bool]
"""Whether a run has stagnated, given its population on demand and the steps that it may take."""


def watch_for(job: Job) -> Watch | None:
    """None if no run of this job could be shown to stagnate."""
    setting = job.setting
    if not setting.size:
        reaches_all = len(setting.mutation.distances(setting.n)) == setting.n
        return None if reaches_all else lambda population, _: _is_frozen(setting, population())
    # A trap keeps a run from its goal, but not from changing.
    return _watch_for_traps(setting, job.until) if job.seeks_goal else None


@lru_cache(maxsize=16)
def _watch_for_traps(setting: Setting, until: Until) -> Watch | None:
    traps = Traps(setting, until)
    return traps.is_stuck if traps.can_tell else None


def _is_frozen(setting: Setting, population: Population) -> bool:
    """With an archive: the fitness values never change again."""
    problem, n = setting.problem, setting.n
    distances = setting.mutation.distances(n)
    groups = Groups.consecutive(problem.blocks(n) or [1] * n)
    parents = setting.snapshot(population).parents
    # On a user's problem, a replacement can bring a parent with other neighbours.
    is_plain = isinstance(problem, Benchmark) and setting.parts.is_local
    drifts = setting.equal == "replace" and not is_plain
    chosen, present = {parent.point for parent in parents}, set(population.points)
    pending = [parent.bits for parent in parents]
    seen = set(map(groups.counts_of, pending))
    while pending and len(seen) <= _MOST_PLATEAU:
        offspring = offspring_of(pending.pop(), groups, distances)
        for bits in islice(offspring, _MOST_OFFSPRING):
            point = problem(bits)
            if point not in present and survivors(population.points, point, "keep") is not None:
                return False
            if drifts and point in chosen and (counts := groups.counts_of(bits)) not in seen:
                seen.add(counts)
                pending.append(bits)
        if next(offspring, None):
            return False
    return not pending
