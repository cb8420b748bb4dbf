"""Bit strings, their fitness, and the Pareto front.

A problem's own formula gives the fitness from a few numbers of a string: the ones in each block, or
the lengths of the prefix of ones and of the suffix of zeros.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from semo_verify.model.problems.problem import Problem
from semo_verify.proofs.kernel.execution import NotSymbolic, Outcome, as_term, run
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.runs.language import Condition, N, has, is_one, run_has
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.terms import (
    ZERO,
    Term,
    all_of,
    any_of,
    between,
    count_of,
    equal,
    every,
    exists,
    floor,
    function,
    iff,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Theorem

_RULE = "definition of the problem"


@dataclass(frozen=True)
class Strings:
    """`parameters` has a variable for each field of the problem that is left open."""

    code: OwnCode
    objectives: int
    parameters: tuple[tuple[str, Term], ...] = ()

    @property
    def problem(self) -> Problem:
        return self.code.part  # type: ignore[no-any-return]

    @cached_property
    def holds(self) -> Term:
        return run_has(self, N, *(x for _, x in self.parameters))

    @cached_property
    def stated_lengths(self) -> tuple[tuple[Term, ...], Term]:
        """What the problem's own code gives for its blocks, and when it raises instead."""
        self.code.check()
        outcome = run(self.problem.counted_blocks, N)
        return _components(outcome, len(outcome.results[0][1])), outcome.fails

    @cached_property
    def lengths(self) -> tuple[Term, ...]:
        """The model accepts only whole ones. A problem that reads a string's ends has none."""
        return tuple(map(floor, self.stated_lengths[0]))

    @cached_property
    def unknowns(self) -> tuple[Term, ...]:
        """The variables that stand for the numbers of a string in `formula`."""
        return tuple(variable(f"c{k}", "integer") for k in range(len(self.lengths) or 2))

    @cached_property
    def outcome(self) -> Outcome:
        """Of the problem's own code, on n and the `unknowns`."""

        def fitness(values: Any, *arguments: Any) -> Any:
            fields = dict(zip((name for name, _ in self.parameters), values, strict=True))
            problem = replace(self.problem, **fields) if fields else self.problem  # type: ignore[type-var]
            return problem.formula(*arguments)

        self.code.check()
        return run(fitness, [x for _, x in self.parameters], N, *self.unknowns)

    @cached_property
    def formula(self) -> tuple[Term, ...]:
        return _components(self.outcome, self.objectives)

    def numbers(self, string: Term) -> tuple[Term, ...]:
        return tuple(function(f"number {k}", "integer")(string) for k in range(len(self.unknowns)))

    def fitness(self, string: Term) -> tuple[Term, ...]:
        sorts = ["integer" if f.is_whole else "real" for f in self.formula]
        return tuple(function(f"f{k}", sort)(string) for k, sort in enumerate(sorts, 1))

    def covers(self, a: Term, b: Term) -> Term:
        """The string a weakly dominates the string b."""
        return all_of(map(Term.__ge__, self.fitness(a), self.fitness(b)))

    def dominates(self, a: Term, b: Term) -> Term:
        return self.covers(a, b) & any_of(map(Term.__gt__, self.fitness(a), self.fitness(b)))

    def is_optimal(self, string: Term) -> Term:
        return every(lambda other: ~self.dominates(other, string))

    def is_covered(self, string: Term) -> Term:
        return exists(lambda member: has(member) & self.covers(member, string))

    @cached_property
    def front_is_reached(self) -> Term:
        return exists(lambda member: has(member) & self.is_optimal(member))

    @cached_property
    def front_is_covered(self) -> Term:
        return every(lambda string: implies(self.is_optimal(string), self.is_covered(string)))

    def blocks(self) -> list[tuple[Term, Term]]:
        """The first and the last position of each."""
        return [(before + 1, last) for before, last in pairwise([ZERO, *accumulate(self.lengths)])]

    def definition_of_fitness(self) -> Theorem:
        def is_as_computed(string: Term) -> Term:
            numbers = dict(zip(self.unknowns, self.numbers(string), strict=True))
            values = (substitute(f, numbers) for f in self.formula)
            return all_of(map(equal, self.fitness(string), values))

        return _theorem(_RULE, [self.holds], every(is_as_computed))

    def definition_of_numbers(self, string: Term) -> Theorem:
        if self.lengths:
            ones = (ones_between(string, *block) for block in self.blocks())
            meaning = all_of(map(equal, self.numbers(string), ones))
        else:
            prefix, suffix = self.numbers(string)
            meaning = _is_run(prefix, lambda p: is_one(string, p), 1, prefix, prefix + 1)
            meaning &= _is_run(suffix, lambda p: ~is_one(string, p), N - suffix + 1, N, N - suffix)
        return _theorem(_RULE, [self.holds], meaning)

    def existence(self, position: Term, is_set: Term) -> Theorem:
        """Some string has its ones just at the positions that meet a condition."""

        def agrees(string: Term, p: Term) -> Term:
            wanted = substitute(is_set, {position: p})
            return implies(between(1, p, N), iff(is_one(string, p), wanted))

        return _theorem(_RULE, [self.holds], exists(lambda s: every(lambda p: agrees(s, p))))


def ones_between(string: Term, first: Term, last: Term) -> Term:
    return count_of(lambda p: between(first, p, last) & is_one(string, p), 1, N)


def _is_run(length: Term, meets: Condition, first: Any, last: Term, beyond: Term) -> Term:
    """The positions from `first` to `last` meet a condition, and the one `beyond` does not."""
    inside = every(lambda p: implies(between(first, p, last), meets(p)))
    return between(0, length, N) & inside & implies(length < N, ~meets(beyond))


def _components(outcome: Outcome, count: int) -> tuple[Term, ...]:
    if any(type(x) not in (tuple, list) or len(x) != count for _, x in outcome.results):
        raise NotSymbolic(f"it does not always give {count} numbers")
    return tuple(outcome.value(lambda x, k=k: as_term(x[k])) for k in range(count))  # type: ignore[misc]
