"""Generations of the model at a fixed size, with the sorts by which their survivors were chosen."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from semo_verify.model.dominance import Point, layers
from semo_verify.model.parts import crowding, survival
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import all_strings
from semo_verify.model.setting import Setting
from semo_verify.proofs.runs.worlds import Outcome, World

Births = tuple[Fraction, tuple[int, ...], tuple[Bits, ...]]
"""A chance, the places of the parents, and the offspring."""


class _Entry(tuple[Any, ...]):
    """A point that is told from equal ones by its `id`."""


class Cut(NamedTuple):
    """Entries count from 1. `sorts` has the order of each layer in each objective."""

    pool: Sequence[Bits]
    points: Sequence[Point]
    kept: set[int]
    sorts: list[list[list[int]]]
    distances: dict[int, Any]

    def layer(self, i: int) -> int:
        return next((depth for depth, rows in enumerate(self.sorts, 1) if i in rows[0]), 0)

    def row(self, k: int, layer: int) -> list[int]:
        return self.sorts[layer - 1][k] if 1 <= layer <= len(self.sorts) else []

    def rank(self, k: int, i: int) -> int:
        return self.row(k, self.layer(i)).index(i) + 1 if self.layer(i) else 0

    def at_rank(self, k: int, layer: int, rank: int) -> int:
        return dict(enumerate(self.row(k, layer), 1)).get(rank, 0)

    def unit(self, k: int, layer: int) -> Any:
        others = [self.points[i - 1][1 - k] for i in self.row(k, layer)] or [0]
        return max(others) - min(others) or 1


def cut_of(setting: Setting, pool: Sequence[Bits], rng: Random) -> Cut:
    """The model's own survival is watched. Layers that it does not sort get sorts of their own."""
    rule, points = setting.parts.survival, [_Entry(setting.problem(bits)) for bits in pool]
    assert isinstance(rule, survival.Survival)
    entry, measure = {id(point): i for i, point in enumerate(points, 1)}, crowding.distances
    sorts: dict[int, list[list[int]]] = {}
    distances: dict[int, Any] = {}

    def watched(layer: Sequence[Point], orders: Sequence[Sequence[int]]) -> list[Any]:
        entries, found = [entry[id(point)] for point in layer], measure(layer, orders)
        rows = [sorted(order, key=lambda i: layer[i][k]) for k, order in enumerate(orders)]
        sorts[min(entries)] = [[entries[i] for i in row] for row in rows]
        distances.update(zip(entries, found, strict=True))
        return found

    with patch.object(crowding, "distances", watched), patch.object(survival, "distances", watched):
        for layer in layers(points):
            ties = getattr(rule, "ties", "independent")
            crowding.draw_distances([points[i] for i in layer], ties, rng)
        kept = {i + 1 for i in rule.draw(points, setting.parts.start, rng)}
    return Cut(pool, points, kept, list(sorts.values()), distances)


def all_births(setting: Setting, members: Sequence[Bits]) -> Iterator[Births]:
    def of_one(weights: Sequence[int]) -> Iterator[tuple[Fraction, int, Bits]]:
        for (place, x), y in product(enumerate(members, 1), all_strings(setting.n)):
            made = setting.mutation.probability(setting.n, sum(map(operator.ne, x, y)))
            if mass := Fraction(weights[place - 1], sum(weights)) * made:
                yield mass, place, y

    for births in product(*map(of_one, setting.parts.mating.laws([1] * len(members)))):
        masses, parents, offspring = zip(*births, strict=True)
        yield Fraction(math.prod(masses)), parents, offspring


def fixed_world(
    setting: Setting, members: Sequence[Bits], births: Sequence[Births], rng: Random
) -> tuple[World, list[Cut]]:
    """With one outcome for each of the births, and the cut that was drawn for it."""
    cuts = [cut_of(setting, [*members, *offspring], rng) for *_, offspring in births]
    survivors = [[cut.pool[i - 1] for i in cut.kept] for cut in cuts]
    outcomes = [
        Outcome(*born, setting.population(kept))
        for born, kept in zip(births, survivors, strict=True)
    ]
    world = World(setting, list(all_strings(setting.n)), {})
    world.take_a_step([members, *survivors], [members, *survivors], outcomes)
    functions: dict[str, Callable[..., Any]] = {
        "pooled": lambda cut, i: world.strings.index(cut.pool[(i - 1) % len(cut.pool)]),
        "stays": lambda cut, i: i in cut.kept,
        "length": lambda cut, layer: len(cut.row(0, layer)),
        "layer": Cut.layer,
        "rank": Cut.rank,
        "at rank": Cut.at_rank,
        "unit": Cut.unit,
    }
    for name, read in functions.items():
        world.functions[name] = lambda now, k, *more, read=read: read(cuts[k - 1], *more)
    return world, cuts


def crowded_world(setting: Setting, steps: int, rng: Random) -> tuple[World, list[Cut]]:
    """Its pools are drawn from a few strings, so that values repeat. Its chances mean nothing."""
    size, births = setting.parts.start, setting.parts.mating.offspring(setting.parts.start)
    strings = list(all_strings(setting.n))
    strings = rng.choices(strings, k=2) + rng.choices(setting.problem.pareto_set(setting.n), k=4)
    drawn = [tuple(rng.choices(strings, k=births)) for _ in range(steps)]
    listed = [(Fraction(1, steps), (1,) * births, offspring) for offspring in drawn]
    return fixed_world(setting, rng.choices(strings, k=size), listed, rng)
