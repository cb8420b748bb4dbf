"""Sums over one range, compared term by term."""

from collections.abc import Callable, Iterable, Sequence

from semo_verify.proofs.kernel.sums import telescope
from semo_verify.proofs.kernel.terms import ZERO, Term, add, body_at, choose, fresh, term
from semo_verify.proofs.kernel.theorem import Given, Theorem
from semo_verify.proofs.prover.logic import congruent, follows

Facts = Callable[[Term], Iterable[Theorem]]
"""What helps at one index."""


def termwise(
    given: Given,
    sums: Sequence[tuple[Term | int, Term]],
    op: str,
    *,
    points: Sequence[tuple[Term, Term | int]] = (),
    running: Callable[[Term], Term] = lambda i: ZERO,
    facts: Facts = lambda i: (),
    linear: bool = True,
) -> Theorem:
    """A combination of sums is "<=", or "==", the values at some points plus a `running` total.

    Each of `sums` has a coefficient. Each of `points` is an index with its value, which counts only
    if that index is in the range. The theorem has the premise that the range is not reversed.
    """

    own = fresh("i", "integer")

    def each(premises: Given, goal: Term) -> Theorem:
        index = premises[-2].args[1]
        alike = [
            congruent(body_at(x, own), {own: index}, {own: point})
            for point, _ in points
            for _, x in sums
        ]
        return follows(premises, goal, *facts(index), *alike, linear=linear)

    bound = add(choose(point <= own, value, 0) for point, value in points) + running(own)
    return telescope(given, [(term(c), x) for c, x in sums], op, bound, own, each)


def up_to(first: Term, last: Term) -> Callable[[Term], Term]:
    """The running total of the indices from `first` to `last`."""
    return lambda i: choose(i < first, 0, choose(i <= last, i, last) - first + 1)
