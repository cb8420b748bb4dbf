"""What parent selection costs, set against the generations that it saves."""

import timeit
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from random import Random
from typing import Any, NamedTuple

import numpy as np

from semo_verify._base.errors import InputError, LimitError, whole_number
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.arrays.parents import drawer, select_parents
from semo_verify.model.dominance import Point
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting
from semo_verify.reference import generations
from semo_verify.simulation.batch import simulate
from semo_verify.simulation.runs import Runs

SIZES = 10, 100, 1000, 10_000
_TIMED_POPULATIONS = 100
_MOST_GENERATIONS = 50_000_000
_PATIENCE = 20  # times the mean under uniform selection, after which a run counts as failed
_MICRO = 1e6


class Cost(NamedTuple):
    """Microseconds. `pays_above` is None if the scheme fails runs or saves no clear time."""

    selector: str
    measure: str
    generations: float | None
    failure_rate: float
    per_generation: float
    pays_above: float | None
    pays_above_cached: float | None
    by_size: dict[int, float]


@dataclass(frozen=True, repr=False)
class Overhead(Tabular):
    """The first of `costs` is uniform selection, which needs no scores."""

    setting: Setting
    runs: int
    costs: Sequence[Cost]

    def as_dict(self) -> dict[str, Any]:
        schemes = [cost._asdict() for cost in self.costs]
        return {"setting": self.setting.words(), "unit": "microseconds", "schemes": schemes}

    def table(self) -> Table:
        columns = "selector", "measure", "generations", "failed", "cost", "pays above", "if cached"
        rows = [(*cost[:2], *map(_rounded, cost[2:-1])) for cost in self.costs]
        notes = [
            "cost: microseconds a generation to score and draw a parent with select_parents.",
            "pays above: the scheme beats uniform selection if the rest of a generation, mostly",
            "the evaluation, takes more microseconds. Blank if runs fail or save no clear time.",
            "if cached: the same if scores are recomputed only when the fitness values change.",
            f"Of {self.runs} runs each, one fails at {_PATIENCE} times uniform selection's mean.",
        ]
        return Table(f"{self.setting}: when each scheme pays off", columns, rows, notes)

    def sizes(self) -> Table:
        columns = "selector", "measure", *(f"mu = {mu:,}" for mu in self.costs[0].by_size)
        rows = [(*cost[:2], *map(_rounded, cost.by_size.values())) for cost in self.costs]
        return Table("Microseconds to score a population and draw a parent", columns, rows)


def _rounded(value: Any) -> float | None:
    return None if value is None else float(f"{value:.3g}")


def spread_points(mu: int) -> list[Point]:
    """A seeded population of mu points, on a front with four times as many."""
    return [(f1, 4 * mu - f1) for f1 in sorted(Random(mu).sample(range(4 * mu + 1), mu))]


def selector_overhead(
    settings: Iterable[Setting], *, sizes: Sequence[int] = SIZES, runs: int = 400, seed: int = 1
) -> Overhead:
    """Time the measure and selector of each setting, and compare it with uniform selection."""
    chosen = [setting for setting in dict.fromkeys(settings) if setting.selector != uniform]
    bases = {setting.replace(selector=uniform, measure="cdc") for setting in chosen}
    if len(bases) != 1:
        raise InputError("give settings that differ only in selector and measure, not all uniform")
    sizes = [whole_number("a population size", mu, least=1, most=1_000_000) for mu in sizes]
    base = bases.pop()
    if not base.parts.has_one_step or base.objectives > 2:
        raise InputError("selectors are timed within SEMO and GSEMO, with two objectives")
    runs = whole_number("runs", runs, least=10)
    if simulate(base, runs=1, seed=seed, budget=_MOST_GENERATIONS).unfinished:
        raise LimitError(
            f"schemes are timed along a run in Python, and one of {base} passes the limit of "
            f"{_MOST_GENERATIONS:,} generations; use a smaller n"
        )
    plain = simulate(base, runs=runs, seed=seed)
    if plain.mean is None or plain.failures:
        raise InputError(f"runs of {base} fail, so there is no time to compare with")
    draw = _per_generation(base, _along_a_run(base, int(plain.mean), seed)[0])[0]
    by_size = {mu: _timed(base, spread_points(mu))[0] for mu in sizes}
    costs = [Cost("uniform", "", plain.mean, 0.0, draw, None, None, by_size)]
    for setting in tracked(chosen, "timing schemes", len(chosen)):
        batch = simulate(setting, runs=runs, seed=seed, budget=int(_PATIENCE * plain.mean) + 1)
        costs.append(_cost(setting, batch, plain, draw, sizes, seed))
    return Overhead(base, runs, costs)


def _cost(
    setting: Setting, batch: Runs, plain: Runs, plain_draw: float, sizes: Sequence[int], seed: int
) -> Cost:
    length = batch.mean or plain.mean or 0
    populations, changing = _along_a_run(setting, int(length), seed)
    cost, drawing = _per_generation(setting, populations)
    pays = pays_if_cached = None
    if not batch.failures and batch.ci95 and plain.ci95 and batch.ci95[1] < plain.ci95[0]:
        against_uniform = partial(break_even, plain.mean or 0, plain_draw, length)
        pays = against_uniform(cost)
        pays_if_cached = against_uniform(cost * changing + min(drawing, cost) * (1 - changing))
    return Cost(
        selector=str(setting.selector),
        measure=str(setting.measure),
        generations=None if batch.failures else batch.mean,
        failure_rate=batch.failures / len(batch),
        per_generation=cost,
        pays_above=pays,
        pays_above_cached=pays_if_cached,
        by_size={mu: _timed(setting, spread_points(mu))[0] for mu in sizes},
    )


def break_even(plain_time: float, plain_cost: float, time: float, cost: float) -> float:
    """The least c >= 0 with time * (c + cost) <= plain_time * (c + plain_cost)."""
    return max((time * cost - plain_time * plain_cost) / (plain_time - time), 0)


def _along_a_run(setting: Setting, length: int, seed: int) -> tuple[list[Population], float]:
    """Populations at even intervals of a run, and the share of its generations that change one."""
    stride, populations, changes, points, time = length // _TIMED_POPULATIONS + 1, [], 0, None, 0
    run = islice(generations(setting, seed=seed), 2 * length + 1)
    for time, population, _, _ in tracked(run, "following a run"):
        changes += population.points != points
        points = population.points
        if time % stride == 0:
            populations.append(population)
    return populations, changes / (time + 1)


def _per_generation(setting: Setting, populations: Sequence[Population]) -> tuple[float, float]:
    timings = [_timed(setting, setting.candidates(p).points) for p in populations]
    whole, drawing = (sum(column) / len(timings) for column in zip(*timings, strict=True))
    return whole, drawing


def _timed(setting: Setting, points: Sequence[Point]) -> tuple[float, float]:
    """Microseconds for `select_parents`, and for the part of it that follows the scoring."""
    objectives, rng = np.array(points, float), np.random.default_rng(0)
    selector, measure = setting.selector, setting.measure
    draw = drawer(objectives, selector, measure)
    draw(1, rng)  # The first call loads the kernels.
    whole = partial(select_parents, objectives, selector=selector, measure=measure, rng=rng)
    return _seconds(whole) * _MICRO, _seconds(partial(draw, 1, rng)) * _MICRO


def _seconds(function: Callable[[], object]) -> float:
    once = timeit.timeit(function, number=1)
    number = min(int(1e-4 / (once + 1e-7)) + 1, 200)
    return min(timeit.repeat(function, number=number, repeat=3)) / number if once < 0.2 else once
