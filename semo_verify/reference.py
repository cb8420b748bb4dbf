"""SEMO, GSEMO and the modified GSEMO (Algorithms 4 to 6) as one plain loop."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from random import Random
from typing import NamedTuple

from semo_verify.model.measures import Score
from semo_verify.model.population import Individual, Population
from semo_verify.model.problems import Bits, Point
from semo_verify.model.selectors import Scheme, sort_keys
from semo_verify.model.setting import Setting


class Generation(NamedTuple):
    """The population after `time` generations, and the step that led to it (None at time 0)."""

    time: int
    population: Population
    parent: Individual | None
    offspring: Bits | None


def generations(
    setting: Setting, *, seed: int | str, start: Population | None = None
) -> Iterator[Generation]:
    """Run the algorithm from a random string, or from `start`, until it covers the front.

    A run that stagnates goes on for ever: take as many generations as you want.

    >>> *_, last = generations(Setting("semo", "lotz", n=3), seed=1)
    >>> last.population.members
    (000, 100, 110, 111)
    """
    if start is not None:
        setting.check_start(start)

    @lru_cache(maxsize=1)  # Most generations leave the fitness values as they were.
    def scores_of(points: tuple[Point, ...]) -> Sequence[Score]:
        scores = setting.used_measure(points)
        return sort_keys(scores) if isinstance(setting.selector, Scheme) else scores

    rng = Random(seed)
    population = start or Population.of(setting.problem, [rng.choices((0, 1), k=setting.n)])
    yield Generation(0, population, None, None)

    for time in count(1):
        if population.covers_front:
            return
        candidates = setting.candidates(population)
        scores = scores_of(candidates.points)
        parent = candidates.members[setting.selector.draw(scores, rng)]
        offspring = setting.mutation(parent.bits, rng)
        population = population.with_offspring(offspring, setting.equal)
        yield Generation(time, population, parent, offspring)
