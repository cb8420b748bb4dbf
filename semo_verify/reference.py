"""SEMO, GSEMO and the modified GSEMO (Algorithms 4 to 6) as one plain loop."""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import NamedTuple

from semo_verify.model.population import Individual, Population
from semo_verify.model.problems import Bits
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
    rng = Random(seed)
    population = start or Population.of(setting.problem, [rng.choices((0, 1), k=setting.n)])
    yield Generation(0, population, None, None)

    for time in count(1):
        if population.covers_front:
            return
        candidates = setting.candidates(population)
        scores = setting.measure(candidates.points)
        parent = candidates.members[setting.selector.draw(scores, rng)]
        offspring = setting.mutation(parent.bits, rng)
        population = population.with_offspring(offspring, setting.equal)
        yield Generation(time, population, parent, offspring)
