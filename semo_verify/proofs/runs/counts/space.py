"""A problem as a formula on a box of counts."""

from collections.abc import Sequence

from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ZERO,
    Term,
    all_of,
    any_of,
    between,
    substitute,
    variable,
)

Vector = tuple[Term, ...]
Box = tuple[tuple[Term, Term], ...]
"""The least and the greatest count in each block."""


def named(name: str, strings: Strings) -> Vector:
    """A variable for the count in each block."""
    return tuple(variable(f"{name}{k}", "integer") for k in range(len(strings.lengths)))


def sought(strings: Strings) -> Vector:
    """The counts of an optimum that is missing. A parent's are the problem's `unknowns`."""
    return named("t", strings)


def at_counts(strings: Strings, x: Term, counts: Sequence[Term]) -> Term:
    return substitute(x, dict(zip(strings.unknowns, counts, strict=True)))


def value(strings: Strings, counts: Sequence[Term]) -> Vector:
    return tuple(at_counts(strings, f, counts) for f in strings.formula)


def whole_box(strings: Strings) -> Box:
    return tuple((ZERO, length) for length in strings.lengths)


def is_in(box: Box, counts: Sequence[Term]) -> Term:
    return all_of(between(low, c, high) for (low, high), c in zip(box, counts, strict=True))


def covers(a: Vector, b: Vector) -> Term:
    return all_of(map(Term.__ge__, a, b))


def dominates(a: Vector, b: Vector) -> Term:
    return covers(a, b) & any_of(map(Term.__gt__, a, b))
