"""A plan for covering the front, and the test of it at one size.

Take a missing optimum, and of the non-dominated members in a region the one that is closest to it.
A move of that member is *new* if no member can cover its target: each string that does would cover
the optimum, dominate the member, or be a closer one in the region. A plan must have a new move for
every member and optimum.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term, add, all_of, any_of, choose
from semo_verify.proofs.runs.counts.families import Climb, Family
from semo_verify.proofs.runs.counts.landscape import Array, Landscape
from semo_verify.proofs.runs.counts.space import Box, Vector, is_in, value

BY_COUNTS, BY_VALUES = "counts", "values"


@dataclass(frozen=True)
class Plan:
    """The `climb` leads into the `region`, which is a union of boxes. `closeness` is by the flips
    between two vectors of counts, or by how far the values fall short of the optimum's.
    """

    strings: Strings
    climb: Climb
    region: tuple[Box, ...]
    closeness: str
    moves: tuple[Family, ...] = ()

    @cached_property
    def families(self) -> tuple[Family, ...]:
        return *self.climb.families(self.strings), *self.moves

    @property
    def is_direct(self) -> bool:
        return any(family.kind == "direct" for family in self.moves)

    @cached_property
    def is_sound(self) -> Term:
        return all_of(family.is_sound(self.strings) for family in self.families)

    def in_region(self, counts: Vector) -> Term:
        return any_of(is_in(box, counts) for box in self.region)

    def distance(self, counts: Vector, optimum: Vector) -> Term:
        if self.closeness == BY_COUNTS:
            return add(choose(a < b, b - a, a - b) for a, b in zip(counts, optimum, strict=True))
        values = zip(value(self.strings, counts), value(self.strings, optimum), strict=True)
        return add(choose(a < b, b - a, 0) for a, b in values)


class Needs:
    """`open` has a row for each member and a column for each optimum, and says which of those pairs
    still lack a new move.
    """

    def __init__(self, plan: Plan, sample: Landscape) -> None:
        self.sample, optima = sample, sample.optima
        self._inside = sample.each(plan.in_region(plan.strings.unknowns))
        self._misses = ~sample.covers[:, optima]
        self.open = self._misses & self._inside[:, None]
        if plan.closeness == BY_COUNTS:
            self._distances = sample.flips[:, optima]
        else:
            shortfalls = (np.maximum(f[optima] - f[:, None], 0) for f in sample.values.T)
            self._distances = np.round(sum(shortfalls), 9)

    def are_new(self, member: int, targets: Array) -> Array:
        """With a row for each target, and a column for each optimum."""
        covers = self.sample.covers[:, targets] & ~self.sample.dominates[:, [member]]
        others = np.flatnonzero(covers.any(axis=1))
        is_closer = self._inside[others, None] & (self._distances[others] < self._distances[member])
        may_be_member = self._misses[others] & ~is_closer
        return ~np.array([may_be_member[column].any(axis=0) for column in covers[others].T])

    def met_by(self, targets: Array) -> Array:
        """The open needs that are met if each member has this target, or none for -1."""
        met = np.zeros_like(self.open)
        for member in np.flatnonzero((targets >= 0) & self.open.any(axis=1)).tolist():
            met[member] = self.are_new(member, targets[[member]])[0]
        return met & self.open

    def use(self, family: Family) -> None:
        targets = np.where(self.sample.each(family.applies), self.sample.index(family.target), -1)
        self.open &= ~self.met_by(targets)


def is_monotone(climb: Climb, sample: Landscape) -> bool:
    deficits = sample.each(climb.deficit(sample.strings))
    return not (sample.covers & (deficits[:, None] > deficits)).any()


def works(plan: Plan, sample: Landscape) -> bool:
    if not (sample.number(plan.is_sound) and is_monotone(plan.climb, sample)):
        return False
    if plan.is_direct:
        return True
    needs = Needs(plan, sample)
    for family in plan.moves:
        needs.use(family)
    return not needs.open.any()
