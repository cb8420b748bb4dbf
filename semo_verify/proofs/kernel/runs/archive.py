"""A population that keeps all that is not dominated, as the model's own code decides."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from semo_verify.model.parts.mating import Mating
from semo_verify.model.populations import population
from semo_verify.proofs.kernel.execution import run
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.runs.language import (
    IS_OUTCOME,
    NOW,
    SIZE,
    afterwards,
    candidate,
    has,
    is_place,
    offspring,
    run_has,
)
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    equal,
    every,
    function,
    iff,
    implies,
)
from semo_verify.proofs.kernel.theorem import Theorem

_RULE = "definition of an archive"


def place_of(string: Term) -> Term:
    return function("place", "integer")(NOW, string)


def every_pair(condition: Callable[[Term, Term], Term]) -> Term:
    return every(lambda a: every(lambda b: condition(a, b)))


@dataclass(frozen=True)
class Archive:
    """One offspring a generation. `equal` says what becomes of it if it ties with a member."""

    strings: Strings
    mating: Mating
    equal: str
    births = ONE

    @cached_property
    def holds(self) -> Term:
        return run_has(self)

    @cached_property
    def is_start(self) -> Term:
        return every_pair(lambda a, b: implies(has(a) & has(b), equal(a, b)))

    def members(self) -> Theorem:
        """No member covers another."""
        covers = self.strings.covers
        apart = every_pair(lambda a, b: implies(has(a) & has(b) & covers(a, b), equal(a, b)))
        return _theorem(_RULE, [self.holds], apart)

    def is_eligible(self, member: Term) -> Term:
        """Beside every other member, the mating's own code keeps it as a candidate."""

        def stays_beside(other: Term) -> Term:
            pair = [self.strings.fitness(member), self.strings.fitness(other)]
            return run(self.mating.eligible, pair).where(lambda indices: 0 in indices)

        return has(member) & every(lambda other: implies(has(other), stays_beside(other)))

    def candidates(self) -> Theorem:
        """They are the eligible members, each at one place."""

        def is_listed(s: Term) -> Term:
            is_there = is_place(place_of(s)) & equal(candidate(place_of(s)), s)
            return implies(self.is_eligible(s), is_there)

        def is_allowed(i: Term) -> Term:
            is_one = self.is_eligible(candidate(i)) & equal(place_of(candidate(i)), i)
            return implies(is_place(i), is_one)

        return _theorem(_RULE, [self.holds], (SIZE >= 1) & every(is_listed) & every(is_allowed))

    def order(self) -> Theorem:
        """The candidates stand in ascending f1."""

        def are_in_order(i: Term, j: Term) -> Term:
            first, second = (self.strings.fitness(candidate(k))[0] for k in (i, j))
            return implies(is_place(i) & is_place(j) & (i < j), first <= second)

        return _theorem(_RULE, [self.holds], every_pair(are_in_order))

    def survival(self) -> Theorem:
        """The offspring enters unless a member rejects it, and then removes those that it beats."""
        child = offspring(1)

        def meeting(member: Term, ends: Callable[[Any], bool]) -> Term:
            pair = [self.strings.fitness(member)], self.strings.fitness(child)
            return run(population.survivors, *pair, self.equal).where(ends)

        enters = every(lambda s: implies(has(s), ~meeting(s, lambda kept: kept is None)))

        def stays(s: Term) -> Term:
            is_removed = enters & meeting(s, lambda kept: kept == [])
            return (has(s) & ~is_removed) | (equal(s, child) & enters)

        survives = every(lambda s: iff(afterwards(has(s)), stays(s)))
        return _theorem(_RULE, [self.holds, IS_OUTCOME], survives)
