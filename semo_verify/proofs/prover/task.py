"""A goal under its premises, with what every tactic needs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from semo_verify.proofs.kernel.rules import deduce
from semo_verify.proofs.kernel.terms import (
    Term,
    any_of,
    ceiling,
    floor,
    multiply,
)
from semo_verify.proofs.kernel.theorem import NoProof, Show, Theorem
from semo_verify.proofs.numbers.shapes import (
    factored,
    live,
    simplified,
)
from semo_verify.proofs.prover.algebra import Algebra
from semo_verify.proofs.prover.context import Context
from semo_verify.proofs.prover.normal_form import NormalForm

Attempt = Callable[[], Theorem]


class Estimate(NamedTuple):
    """A guess at a bound on a term. The costly proof waits until the bound is seen to suffice."""

    value: Term
    prove: Attempt
    is_likely: Callable[[], bool] = lambda: True


@dataclass
class Task:
    """A lemma is shown at the `same_depth` if it is plainly simpler, and else `deeper`."""

    context: Context
    goal: Term
    depth: int
    same_depth: Show
    deeper: Show

    def finish(self, *known: Theorem) -> Theorem:
        with suppress(NoProof):
            return deduce(self.context.given, self.goal, known, effort=0.2)
        return Algebra(self.context, self.goal, known).shown(thoroughly=False)

    def from_lemma(self, lemma: Term, *assumed: Term) -> Theorem:
        return self.finish(self.same_depth((*self.context.given, *assumed), lemma))

    def surplus(self) -> Term:
        """What must be at least 0, or above it, in normal form."""
        return NormalForm(self.context).of(self.goal.args[1] - self.goal.args[0])[0]

    def core(self, surplus: Term) -> Term:
        """Without the factors whose sign is known."""
        coefficient, factors = factored(surplus)
        odd = [f for f, k in factors if k % 2]
        hardest = max(
            (f for f, k in factors if k > 0), key=lambda f: (len(live(f)), len(f.key)), default=None
        )
        parts = [f if f is hardest else self.context.sign(f) or f for f in odd]
        return simplified(multiply([coefficient, *parts]))

    def split(self, cases: Sequence[Term], show: Show) -> Theorem:
        possible = [case for case in cases if not self.context.knows(~case)]
        shown = [show((*self.context.given, case), self.goal) for case in possible]
        return deduce(
            self.context.given, self.goal, [*shown, self.context.side_condition(any_of(possible))]
        )


def first_whole(limit: Term, is_strict: bool) -> Term:
    return floor(limit) + 1 if is_strict else ceiling(limit)
