"""Each algorithm as a plain loop that reads like its pseudo-code."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import count
from random import Random
from typing import Any, NamedTuple

from semo_verify.model.dominance import Point
from semo_verify.model.goals import Goal, Until
from semo_verify.model.parts.measures import Score
from semo_verify.model.parts.selectors import Scheme, sort_keys, uniform
from semo_verify.model.parts.survival import Survival
from semo_verify.model.populations.population import Crowd, Individual, Population
from semo_verify.model.setting import Setting

Step = tuple[Population, Any, Any]


class Generation(NamedTuple):
    """The population after `time` generations, and the step that led to it (None at time 0).

    With several offspring a generation, `parent` and `offspring` are lists.
    """

    time: int
    population: Population
    parent: Any
    offspring: Any


def generations(
    setting: Setting, *, seed: int | str, start: Population | None = None, until: Until = "covered"
) -> Iterator[Generation]:
    """Run the algorithm from random strings, or from `start`, until it meets the goal.

    A run that stagnates goes on for ever: take as many generations as you want.

    >>> *_, last = generations(Setting("semo", "lotz", n=3), seed=1)
    >>> last.population.members
    (000, 100, 110, 111)
    """
    goal = Goal(setting, until)
    for generation in endless_generations(setting, seed, start):
        yield generation
        if goal.stops(generation.population.best.points):
            return


def endless_generations(
    setting: Setting, seed: int | str, start: Population | None
) -> Iterator[Generation]:
    if start is not None:
        setting.check_start(start)
    rng, parts = Random(seed), setting.parts
    if start is None:
        start = setting.population([rng.choices((0, 1), k=setting.n) for _ in range(parts.start)])
    yield Generation(0, start, None, None)
    loop = _fixed_size if parts.size else _semo if parts.has_one_step else _femo
    for time, step in zip(count(1), loop(setting, start, rng)):
        yield Generation(time, *step)


def _semo(setting: Setting, population: Population, rng: Random) -> Iterator[Step]:
    """SEMO, GSEMO and the modified GSEMO: Algorithms 4 to 6."""
    scores_of = _scoring(setting)
    while True:
        candidates = setting.candidates(population)
        scores = scores_of(candidates.points)
        parent = candidates.members[setting.selector.draw(scores, rng)]
        offspring = setting.mutation(parent.bits, rng)
        population = population.with_offspring(offspring, setting.equal)
        yield population, parent, offspring


def _femo(setting: Setting, population: Population, rng: Random) -> Iterator[Step]:
    used: Counter[Point] = Counter()  # A value that has left never returns.
    while True:
        fewest = min(used[x.point] for x in population)
        parent = rng.choice([x for x in population if used[x.point] == fewest])
        used[parent.point] += 1
        offspring = setting.mutation(parent.bits, rng)
        population = population.with_offspring(offspring, setting.equal)
        yield population, parent, offspring


def _fixed_size(setting: Setting, population: Population, rng: Random) -> Iterator[Step]:
    """SMS-EMOA, with one offspring, and NSGA-II, with as many as there are members."""
    mating, survival, size = setting.parts.mating, setting.parts.survival, len(population)
    assert isinstance(survival, Survival)
    scores_of = _scoring(setting)
    pool = population.members
    kept = survival.draw(population.points, size, rng)
    while True:
        members = [pool[i] for i in kept]
        select = partial(_select, setting, scores_of, population, members, rng)
        parents = [members[i] for i in mating.draw(size, select, list(kept.values()), rng)]
        offspring = [setting.mutation(parent.bits, rng) for parent in parents]
        pool = (*members, *(Individual(bits, setting.problem(bits)) for bits in offspring))
        kept = survival.draw([x.point for x in pool], size, rng)
        survivors = sorted((pool[i] for i in kept), key=lambda x: x.point)
        population = Crowd(setting.problem, setting.n, tuple(survivors))
        is_steady = len(parents) == 1
        yield (
            population,
            parents[0] if is_steady else parents,
            offspring[0] if is_steady else offspring,
        )


def _select(
    setting: Setting,
    scores_of: Callable[[tuple[Point, ...]], Sequence[Score]],
    population: Population,
    members: Sequence[Individual],
    rng: Random,
    count: int,
) -> list[int]:
    """Any member; or a non-dominated value by the selector, and any member that has it."""
    if setting.selector == uniform:
        return rng.choices(range(len(members)), k=count)
    best = population.best.points
    values = [best[setting.selector.draw(scores_of(best), rng)] for _ in range(count)]
    return [rng.choice([i for i, x in enumerate(members) if x.point == value]) for value in values]


def _scoring(setting: Setting) -> Callable[[tuple[Point, ...]], Sequence[Score]]:
    @lru_cache(maxsize=1)  # Most generations leave the fitness values as they were.
    def scores_of(points: tuple[Point, ...]) -> Sequence[Score]:
        scores = setting.used_measure(points)
        return sort_keys(scores) if isinstance(setting.selector, Scheme) else scores

    return scores_of
