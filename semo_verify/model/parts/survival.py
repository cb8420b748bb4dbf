"""Who stays, at a fixed population size. Each rule can be drawn from, and has an exact law."""

import math
import operator
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from random import Random
from typing import Any

from semo_verify._base.errors import InputError, LimitError
from semo_verify.model.dominance import Point, layers, non_dominated
from semo_verify.model.multisets import (
    SURE,
    Law,
    Multiset,
    count_orders,
    joined,
    then,
    uniform_orders,
    uniform_subsets,
    without,
)
from semo_verify.model.parts.crowding import (
    distances,
    draw_distances,
    law_of_distances,
    options_by_value,
)
from semo_verify.model.parts.mating import Standing
from semo_verify.model.parts.measures import hvc, point_text
from semo_verify.model.parts.own import OwnPart

_MOST_PARTS = 80_000
Cut = dict[int, Any]
"""The indices that stay in a layer, each with the distance by which it stayed."""


class Survival:
    """Members with equal values are exchangeable, so a law speaks of values alone."""

    def draw(self, points: Sequence[Point], size: int, rng: Random) -> dict[int, Standing]:
        """The indices of the survivors, each with its standing."""
        raise NotImplementedError

    def law(self, points: Multiset, size: int) -> Law[Multiset]:
        """The distribution of the survivors' values."""
        raise NotImplementedError

    def losses(self, points: Multiset, size: int) -> set[Point]:
        """Among them are all the non-dominated values that may be left without a member."""
        return {x for kept in self.law(points, size) for x in set(points).difference(kept)}

    def saturation(self, objectives: int) -> int | None:
        """A number of copies of one value past which more only wait to be removed."""
        return None

    def copies_of_ends(self, objectives: int, size: int) -> int:
        """So many members with either end value of the first layer stay, if it has them."""
        return 0

    def work(self, points: Multiset) -> int:
        """Roughly the steps that `law` takes."""
        return len(points) * count_orders(points)


class ByLayers(Survival):
    """Keep whole layers, best first, and cut the one that fits only in part."""

    def draw(self, points: Sequence[Point], size: int, rng: Random) -> dict[int, Standing]:
        kept: dict[int, Standing] = {}
        for depth, layer in enumerate(layers(points)):
            if len(kept) < size:
                cut = self._cut([points[i] for i in layer], min(size - len(kept), len(layer)), rng)
                kept |= {layer[k]: (-depth, distance) for k, distance in cut.items()}
        return kept

    def law(self, points: Multiset, size: int) -> Law[Multiset]:
        return _remembered_law(self, points, size)

    def _law(self, points: Multiset, size: int) -> Law[Multiset]:
        kept: Multiset = ()
        for indices in layers(points):
            layer, places = tuple(points[i] for i in indices), size - len(kept)
            if 0 < places < len(layer):
                return joined({kept: SURE}, self._law_of_cut(layer, places))
            kept += layer if places else ()
        return {tuple(sorted(kept)): SURE}

    def _cut(self, layer: list[Point], places: int, rng: Random) -> Cut:
        raise NotImplementedError

    def _law_of_cut(self, layer: Multiset, places: int) -> Law[Multiset]:
        raise NotImplementedError


_remembered_law = lru_cache(maxsize=20_000)(ByLayers._law)


@dataclass(frozen=True)
class LeastVolume(ByLayers):
    """SMS-EMOA (Beume, Naujoks and Emmerich, 2007), with the reference -1 in each objective."""

    reference = -1

    def _cut(self, layer: list[Point], places: int, rng: Random) -> Cut:
        staying = list(range(len(layer)))
        while len(staying) > places:
            staying.pop(rng.choice(self._least([layer[i] for i in staying])))
        return dict.fromkeys(staying, 0)

    def _law_of_cut(self, layer: Multiset, places: int) -> Law[Multiset]:
        if len(layer) == places:
            return {layer: SURE}
        removed = uniform_subsets([layer[i] for i in self._least(layer)], 1)
        return then(removed, lambda one: self._law_of_cut(without(layer, one), places))

    def _least(self, layer: Sequence[Point]) -> list[int]:
        """The members whose removal loses the least. A repeated one loses nothing."""
        counts = Counter(layer)
        if min(worst := min(counts, key=min)) <= self.reference:
            raise InputError(
                f"SMS-EMOA measures volumes from -1 in each objective, which {point_text(worst)} "
                "does not exceed; add a constant to the objectives"
            )
        losses: Sequence[Any] = [counts[point] == 1 for point in layer]
        losses = hvc(self.reference, self.reference)(layer) if all(losses) else losses
        least = min(losses)
        return [i for i, loss in enumerate(losses) if loss == least]

    def saturation(self, objectives: int) -> int | None:
        return 1

    def work(self, points: Multiset) -> int:
        return len(points)

    def __str__(self) -> str:
        return "hypervolume"


@dataclass(frozen=True)
class Crowding(ByLayers):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): the greatest distances stay."""

    ties: str = "independent"
    name = "crowding"

    def _cut(self, layer: list[Point], places: int, rng: Random) -> Cut:
        found = draw_distances(layer, self.ties, rng)
        least = sorted(found)[-places]
        above = [i for i, distance in enumerate(found) if distance > least]
        tied = [i for i, distance in enumerate(found) if distance == least]
        rng.shuffle(tied)
        taken = self._among_tied([layer[i] for i in tied], places - len(above), rng)
        return {i: found[i] for i in [*above, *(tied[k] for k in taken)]}

    def _law_of_cut(self, layer: Multiset, places: int) -> Law[Multiset]:
        def split(members: Multiset) -> Law[tuple[Multiset, Multiset]]:
            least = sorted(distance for _, distance in members)[-places]
            above = tuple(point for point, distance in members if distance > least)
            return {(above, tuple(point for point, d in members if d == least)): SURE}

        def filled(parts: tuple[Multiset, Multiset]) -> Law[Multiset]:
            above, tied = parts
            sure = above + self._reserved(tied, places - len(above))
            rest = uniform_subsets(without(above + tied, sure), places - len(sure))
            return joined({sure: SURE}, rest)

        return then(then(law_of_distances(layer, self.ties), split), filled)

    def saturation(self, objectives: int) -> int | None:
        """Only the first and the last in each sort have a positive distance."""
        return None if objectives > 2 else 4 if self.ties == "independent" else 2

    def copies_of_ends(self, objectives: int, size: int) -> int:
        """At most four distances are infinite. Stable sorts give them to different members."""
        if objectives > 2 or size < 4:
            return 0
        return 2 if self.ties in ("stable", "stable-cut") else 1

    def work(self, points: Multiset) -> int:
        if len(points[0]) > 2 or self.ties == "stable-cut":
            return super().work(points)
        return len(points) * math.prod(min(copies, 4) for copies in Counter(points).values())

    def losses(self, points: Multiset, size: int) -> set[Point]:
        if len(points[0]) > 2:
            return super().losses(points, size)
        best = set(non_dominated(set(points)))
        return self._losses_in(tuple(x for x in points if x in best), size)

    def _losses_in(self, layer: Multiset, places: int) -> set[Point]:
        """A value is lost if its best member can be so poor that the others' fill the places."""
        options = options_by_value(layer, self.ties)
        alike = Counter(options.values())  # Most values of a long layer have the same options.
        poorest = {own: min(map(max, own)) for own in alike}
        losing = set()
        for distance in set(poorest.values()):
            rivals = {own: max(self._rivals(d, distance) for d in own) for own in alike}
            spare = sum(rivals[own] * values for own, values in alike.items()) - places
            losing |= {own for own in alike if poorest[own] == distance and rivals[own] <= spare}
        return {value for value, own in options.items() if own in losing}

    def _rivals(self, found: Multiset, distance: Any) -> int:
        """How many members of one value can stay ahead of another's with this distance."""
        return sum(other >= distance for other in found)

    def _among_tied(self, tied: list[Point], places: int, rng: Random) -> list[int]:
        """`tied` is in a random order."""
        reserved = Counter(self._reserved(tied, places))
        sure: list[int] = []
        rest: list[int] = []
        for k, point in enumerate(tied):
            (sure if reserved[point] > 0 else rest).append(k)
            reserved[point] -= 1
        return sure + rng.sample(rest, places - len(sure))

    def _reserved(self, tied: Sequence[Point], places: int) -> Multiset:
        """The values, among those tied at the cut, that are not left to chance."""
        return ()

    def __str__(self) -> str:
        return self.name


class StableCut(Crowding):
    """One shuffle decides every tie: in the sorts, and then among equal distances at the cut.

    The first member with each value stands early in the shuffle, so more values stay this way.
    """

    def _cut(self, layer: list[Point], places: int, rng: Random) -> Cut:
        order = rng.sample(range(len(layer)), len(layer))
        return {order[k]: d for k, d in self._in_order([layer[i] for i in order], places).items()}

    def _law_of_cut(self, layer: Multiset, places: int) -> Law[Multiset]:
        def kept(order: Multiset) -> Law[Multiset]:
            return {tuple(sorted(order[k] for k in self._in_order(order, places))): SURE}

        return then(uniform_orders(layer), kept)

    def _in_order(self, layer: Sequence[Point], places: int) -> Cut:
        found = distances(layer, [range(len(layer))] * len(layer[0]))
        return dict(sorted(enumerate(found), key=lambda pair: -pair[1])[:places])


class Balanced(Crowding):
    """Doerr, Ivan and Krejca, 2025: each value that ties at the cut gets a like share."""

    name = "balanced"

    def _rivals(self, found: Multiset, distance: Any) -> int:
        return sum(other > distance for other in found) + (distance in found)

    def _reserved(self, tied: Sequence[Point], places: int) -> Multiset:
        counts = Counter(tied)
        return tuple((counts & Counter(dict.fromkeys(counts, places // len(counts)))).elements())


class CurrentCrowding(Crowding):
    """Kukkonen and Deb, 2006: remove one least member, sort anew, and repeat."""

    name = "current-crowding"

    def _cut(self, layer: list[Point], places: int, rng: Random) -> Cut:
        staying = list(range(len(layer)))
        while len(staying) > places:
            cut = super()._cut([layer[i] for i in staying], len(staying) - 1, rng)
            staying = [staying[k] for k in cut]
        found = draw_distances([layer[i] for i in staying], self.ties, rng)
        return dict(zip(staying, found, strict=True))

    def _law_of_cut(self, layer: Multiset, places: int) -> Law[Multiset]:
        law: Law[Multiset] = {layer: SURE}
        for left in range(len(layer) - 1, places - 1, -1):
            law = then(law, partial(Crowding(self.ties).law, size=left))
        return law

    def _losses_in(self, layer: Multiset, places: int) -> set[Point]:
        if math.prod(copies + 1 for copies in Counter(layer).values()) > _MOST_PARTS:
            raise LimitError(
                f"{self} can shrink a layer of {len(layer)} in too many ways to try them all; "
                "use a smaller n"
            )
        return _losses_one_by_one(layer, places, self.ties)


@lru_cache(maxsize=200_000)
def _losses_one_by_one(layer: Multiset, places: int, ties: str) -> set[Point]:
    if len(layer) <= places:
        return set()
    options = options_by_value(layer, ties)
    lost: set[Point] = set()
    for value, own in options.items():
        floors = (max(map(min, other)) for x, other in options.items() if x != value)
        if min(map(min, own)) <= min(floors, default=math.inf):
            k = layer.index(value)
            rest = layer[:k] + layer[k + 1 :]
            lost |= {value}.difference(rest) | _losses_one_by_one(rest, places, ties)
    return lost


class OwnSurvival(OwnPart, Survival):
    """`points, size -> indices`, on the pool in a uniformly random order."""

    kind = "survival"

    def __call__(self, points: Sequence[Point], size: int) -> list[int]:
        return self._repeated(self.once, points, size)

    def once(self, points: Sequence[Point], size: int) -> list[int]:
        answer = self._answer(points, size)
        try:
            indices = list(map(operator.index, answer))
        except TypeError:
            indices = []
        if len(indices) != size or len(set(indices) & set(range(len(points)))) != size:
            rule = f"it must return {size} different indices of the pool"
            raise self._error(f"returned {str(answer)[:100]}", points, rule)
        return indices

    def draw(self, points: Sequence[Point], size: int, rng: Random) -> dict[int, Standing]:
        """Tournaments see the layers and distances among the survivors."""
        order = rng.sample(range(len(points)), len(points))
        if size < len(points):
            order = [order[k] for k in self([points[i] for i in order], size)]
        standing = Crowding().draw([points[i] for i in order], size, rng)
        return {order[k]: rank for k, rank in standing.items()}

    def law(self, points: Multiset, size: int) -> Law[Multiset]:
        def survivors(order: Multiset) -> Law[Multiset]:
            return {tuple(sorted(order[i] for i in self(order, size))): SURE}

        return then(uniform_orders(points), survivors)


CROWDINGS = {kind.name: kind for kind in (Crowding, CurrentCrowding, Balanced)}
