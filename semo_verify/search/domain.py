"""The snapshots that a claim about populations ranges over, in three ways of getting at them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle, groupby, islice, product
from typing import Any, NamedTuple

from hypothesis import strategies as st

from semo_verify.claims.options import by_depth
from semo_verify.model.names import AnySelector, as_measure
from semo_verify.model.parts.measures import HvcFamily, Measure, hvc
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.problems.benchmarks import Benchmark, lotz, oneminmax
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import Setting
from semo_verify.model.terms import evaluate
from semo_verify.reference import generations
from semo_verify.search.enumeration import all_populations, can_list
from semo_verify.search.strategies import (
    any_populations,
    front_populations,
    is_defined,
    lotz_populations,
    reference_points,
)

_GRID_UP_TO = 6
_GRID = sorted(product(range(4), repeat=2), key=lambda offsets: (sum(offsets), offsets))
_CHOICES = 120
_MOST_GENERATIONS = 1500
_MOST_OWN_BITS = 12
_MOST_OF_MANY = 1000, 10_000, 100_000
RUN_SIZE = 14


def _examples(family: HvcFamily, n: int, objectives: int = 2) -> list[Measure]:
    """A grid near the bound for small n, and always the bound and points n away from it."""
    top = evaluate(family.at_most, n)
    offsets = [*(_GRID if n <= _GRID_UP_TO else [(0, 0)]), (n - 1, n - 1), (n, 0)]
    kept = (pair for pair in dict.fromkeys(offsets) if pair[0] == pair[1] or not family.symmetric)
    return [_alternating(top - a, top - b, objectives) for a, b in kept]


def _alternating(r1: Any, r2: Any, objectives: int) -> Measure:
    return hvc(*islice(cycle([r1, r2]), objectives))


def _examples_text(family: HvcFamily, up_to: int) -> str:
    counts = [len(_examples(family, n)) for n in range(1, up_to + 1)]
    return f"only {min(counts)} to {max(counts)} of the {family} for each n"


class Draw(NamedTuple):
    """A sample that suits any measures and selectors, so that many claims can share it."""

    population: Population
    measure: int
    selector: int
    offsets: tuple[Any, Any]


@dataclass(frozen=True)
class Domain:
    problem: Problem
    off_front: bool
    measures: Sequence[object]
    selectors: Sequence[AnySelector]

    @property
    def objectives(self) -> int:
        return self.problem.objectives(self.run_size)

    def usual_limit(self, up_to: int) -> int:
        """With many objectives, the populations soon get too many to list."""
        most = by_depth(*_MOST_OF_MANY)
        for n in self.sizes(up_to) if self.objectives > 2 else ():
            if not can_list(self.problem, n, self.off_front, most):
                return n - 1
        return up_to

    @property
    def largest_sampled(self) -> int:
        if not isinstance(self.problem, Benchmark):
            return self.run_size
        return 8 if self.off_front and self.problem != lotz else 300

    def sizes(self, up_to: int) -> list[int]:
        return [n for n in range(1, up_to + 1) if is_defined(self.problem, n)]

    def populations(self, n: int) -> Sequence[Population]:
        return all_populations(n, self.problem, off_front=self.off_front)

    def measures_at(self, n: int) -> list[Measure]:
        groups = (
            _examples(m, n, self.objectives) if isinstance(m, HvcFamily) else [m]
            for m in self.measures
        )
        return list(dict.fromkeys(as_measure(m, n) for group in groups for m in group))

    def enumerated(self, up_to: int) -> Iterator[Snapshot]:
        for n in self.sizes(up_to):
            measures = self.measures_at(n)
            for _, alike in groupby(self.populations(n), len):
                for measure, population, selector in product(measures, alike, self.selectors):
                    yield Snapshot._of_parts(population, measure, selector)

    def strategy(self) -> st.SearchStrategy[Draw]:
        choice = st.integers(0, _CHOICES - 1)
        offsets = reference_points(at_most=0)
        return st.builds(Draw, self._population_strategy(), choice, choice, offsets)

    def snapshot(self, draw: Draw) -> Snapshot:
        measure = self.measures[draw.measure % len(self.measures)]
        if isinstance(measure, HvcFamily):
            top, (a, b) = evaluate(measure.at_most, draw.population.n), draw.offsets
            measure = _alternating(top + a, top + (a if measure.symmetric else b), self.objectives)
        return Snapshot(
            draw.population, measure, self.selectors[draw.selector % len(self.selectors)]
        )

    def _population_strategy(self) -> st.SearchStrategy[Population]:
        on_front = front_populations(self.problem, max_n=self.largest_sampled)
        if not self.off_front:
            return on_front
        if self.problem == lotz:
            return lotz_populations() | on_front
        if self.objectives > 2:
            return any_populations(self.problem, self.largest_sampled) | on_front
        sizes = st.sampled_from(self.sizes(min(self.largest_sampled, 8)))
        return sizes.flatmap(lambda n: st.sampled_from(self.populations(n)))

    def visited(self, runs: int) -> Iterator[Snapshot]:
        """The distinct populations of some seeded runs of the reference loop."""
        n = self.run_size
        lines = [("gsemo", self.problem), ("semo", self.problem)]
        if self.problem == oneminmax:  # On the front, the two problems are one.
            lines[1:] = ("modified-gsemo", lotz), ("semo", lotz), ("semo", oneminmax)
        parts = zip(range(runs), cycle(lines), cycle(self.measures_at(n)), cycle(self.selectors))
        for seed, (algorithm, problem), measure, selector in parts:
            setting = Setting(algorithm, problem, n, selector=selector, measure=measure)
            for population in _visited(setting, seed):
                if self.off_front or population.is_on_front:
                    yield Snapshot(population, measure, selector)

    @property
    def run_size(self) -> int:
        least = RUN_SIZE if isinstance(self.problem, Benchmark) else _MOST_OWN_BITS
        return next(n for n in range(least, 10**6) if is_defined(self.problem, n))

    def families_text(self) -> str:
        return "".join(f", any {m}" for m in self.measures if isinstance(m, HvcFamily))

    def parts_text(self, up_to: int) -> str:
        texts = (_examples_text(m, up_to) if isinstance(m, HvcFamily) else m for m in self.measures)
        measures = ", ".join(map(str, texts))
        selectors = ", ".join(map(str, self.selectors))
        return measures if selectors == "uniform" else f"{measures}; {selectors}"


@lru_cache(maxsize=256)
def _visited(setting: Setting, seed: int) -> list[Population]:
    steps = islice(generations(setting, seed=seed), _MOST_GENERATIONS)
    return list({step.population.points: step.population for step in steps}.values())
