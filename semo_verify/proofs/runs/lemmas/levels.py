"""Fitness levels as a potential: the total weight of the levels that no member has reached."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from semo_verify.proofs.kernel.rules import instance
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, afterwards, has
from semo_verify.proofs.kernel.terms import (
    Term,
    all_of,
    between,
    bind,
    choose,
    exists,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.counting import termwise
from semo_verify.proofs.prover.logic import at, follows
from semo_verify.proofs.runs.lemmas.block_counts import STRING

Range = tuple[Term, Term, Term]
"""A variable, with its least and its greatest value."""


@dataclass(frozen=True)
class Levels:
    """One level for each value of the variables in `ranges`. The STRING may `reach` it.

    A string that covers another must reach all its levels. The `weight` of a level is the time
    that is allowed for reaching it.
    """

    ranges: tuple[Range, ...]
    reach: Term
    weight: Term

    @cached_property
    def in_range(self) -> Term:
        return all_of(between(low, j, high) for j, low, high in self.ranges)

    @cached_property
    def is_reached(self) -> Term:
        return exists(lambda s: has(s) & substitute(self.reach, {STRING: s}))

    @cached_property
    def potential(self) -> Term:
        return self._sum(choose(self.is_reached, 0, self.weight))

    @cached_property
    def total(self) -> Term:
        return self._sum(self.weight)

    def _sum(self, x: Term, depth: int = 0) -> Term:
        """Over all variables but the first `depth`."""
        for j, low, high in reversed(self.ranges[depth:]):
            x = bind("sum", j, x, low, high)
        return x

    def is_bounded(self, given: Given, weights: Theorem) -> Theorem:
        """0 <= potential <= total. `weights` says that none in range is negative.

        What is given must keep the least value of each range at most 1 above its greatest.
        """
        missing = choose(self.is_reached, 0, self.weight)
        each = follows((*given, self.in_range), between(0, missing, self.weight), weights)
        for depth, (j, _, _) in reversed(list(enumerate(self.ranges))):
            outer = *given, *self._inside(depth)
            part, whole = self._sum(missing, depth), self._sum(self.weight, depth)
            bounds = [
                termwise(outer, sums, "<=", facts=lambda i, e=each, j=j: [at(e, j, i)])  # type: ignore[misc]
                for sums in ([(-1, part)], [(1, part), (-1, whole)])
            ]
            each = follows(outer, between(0, part, whole), *bounds)
        return each

    def falls(self, given: Given, weights: Theorem, *kept: Theorem) -> Theorem:
        """In each outcome the potential falls by at least `gain`, for any level.

        `kept` shows that a level stays reached. The theorem is about the level that the variables
        of `ranges` stand for, and `at_level` makes it about another.
        """
        given = *given, IS_OUTCOME
        missing = choose(self.is_reached, 0, self.weight)
        each = follows(
            (*given, self.in_range),
            missing - afterwards(missing) >= self._gain(len(self.ranges)),
            weights,
            *kept,
        )
        each = self._with_sign(given, each, weights, len(self.ranges))
        for depth, (j, _, _) in reversed(list(enumerate(self.ranges))):
            outer = *given, *self._inside(depth)
            now, aim = self._sum(missing, depth), _aim(depth)
            there = substitute(self._gain(depth + 1), {j: aim})
            fall = termwise(
                outer,
                [(-1, now), (1, afterwards(now))],
                "<=",
                points=[(aim, -there)],
                facts=lambda i, e=each, j=j, aim=aim: [at(e, j, i), at(e, j, aim)],  # type: ignore[misc]
            )
            each = follows(outer, now - afterwards(now) >= self._gain(depth), fall)
            each = self._with_sign(given, each, weights, depth)
        return instance(each, {_aim(k): j for k, (j, _, _) in enumerate(self.ranges)})

    @cached_property
    def gain(self) -> Term:
        """The weight of a level in range that the next population is the first to reach, or 0."""
        is_new = self.in_range & ~self.is_reached & afterwards(self.is_reached)
        return choose(is_new, self.weight, 0)

    def at_level(self, *level: Term) -> Mapping[Term, Term]:
        return {j: value for (j, _, _), value in zip(self.ranges, level, strict=True)}

    def _inside(self, depth: int) -> Given:
        return tuple(between(low, j, high) for j, low, high in self.ranges[:depth])

    def _gain(self, depth: int) -> Term:
        """With a level to aim at in place of all variables but the first `depth`."""
        aims = {j: _aim(k) for k, (j, _, _) in enumerate(self.ranges) if k >= depth}
        return substitute(self.gain, aims)

    def _with_sign(self, given: Given, falls: Theorem, weights: Theorem, depth: int) -> Theorem:
        aims = {j: _aim(k) for k, (j, _, _) in enumerate(self.ranges) if k >= depth}
        goal = falls.conclusion & (self._gain(depth) >= 0)
        return follows((*given, *self._inside(depth)), goal, falls, instance(weights, aims))


def _aim(depth: int) -> Term:
    return variable(f"aim {depth}", "integer")
