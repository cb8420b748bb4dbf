"""Who gets offspring in a generation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from semo_verify.model.dominance import Point

Standing = tuple[int, Any]
"""Minus a member's layer, and its crowding distance: the greater wins a tournament."""
Select = Callable[[int], list[int]]
"""Draws so many members independently, by the setting's selector."""


@dataclass(frozen=True)
class Mating:
    """One parent, by the selector. The attributes are what the engines may rely on."""

    name = "selected"
    uses_selector = True
    leaders_only = False
    remembers = ""
    """What it depends on besides the population, which then is not the state of a finite chain."""

    def offspring(self, size: int) -> int:
        return 1

    def eligible(self, points: Sequence[Point]) -> Sequence[int]:
        """The indices that are scored and may be parents."""
        return range(len(points))

    def draw(
        self, size: int, select: Select, standing: Sequence[Standing], rng: Random
    ) -> list[int]:
        return select(self.offspring(size))

    def laws(self, weights: Sequence[int]) -> list[Sequence[int]]:
        """The weight of each member as each of the parents, which are independent."""
        return [weights] * self.offspring(len(weights))

    def __str__(self) -> str:
        return self.name


class Leaders(Mating):
    """Algorithm 6: the selector sees only the members with the greatest sum of objectives."""

    leaders_only = True

    def eligible(self, points: Sequence[Point]) -> Sequence[int]:
        sums = [sum(point[1:], point[0]) for point in points]
        greatest = max(sums)
        return [i for i, total in enumerate(sums) if total == greatest]


class FewestOffspring(Mating):
    """FEMO (Laumanns, Thiele and Zitzler, 2004): uniform among the members used least so far."""

    name = "fewest offspring"
    uses_selector = False
    remembers = "the number of offspring of each member"


class Independent(Mating):
    name = "independent"

    def offspring(self, size: int) -> int:
        return size


class Fair(Independent):
    name = "fair"
    uses_selector = False

    def draw(
        self, size: int, select: Select, standing: Sequence[Standing], rng: Random
    ) -> list[int]:
        return list(range(size))

    def laws(self, weights: Sequence[int]) -> list[Sequence[int]]:
        members = range(len(weights))
        return [[int(member == parent) for member in members] for parent in members]


class BinaryTournament(Independent):
    name = "binary-tournament"
    uses_selector = False
    remembers = "the layers and distances of the last survival step"

    def draw(
        self, size: int, select: Select, standing: Sequence[Standing], rng: Random
    ) -> list[int]:
        entrants = self._entrants(size, rng)
        pairs = (rng.sample(entrants[k : k + 2], 2) for k in range(0, 2 * size, 2))
        return [max(pair, key=standing.__getitem__) for pair in pairs]

    def _entrants(self, size: int, rng: Random) -> list[int]:
        return rng.choices(range(size), k=2 * size)


class PairedTournament(BinaryTournament):
    """With an odd size, the last of one permutation meets the first of the other."""

    name = "paired-tournament"

    def _entrants(self, size: int, rng: Random) -> list[int]:
        return rng.sample(range(size), size) + rng.sample(range(size), size)


MATINGS = {m.name: m for m in (Fair(), Independent(), BinaryTournament(), PairedTournament())}
