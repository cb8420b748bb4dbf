"""All that an upper bound under uniform selection needs of an algorithm.

GSEMO, SMS-EMOA and NSGA-II share one argument: a covered value stays covered, and a given member is
a parent with a known chance. Only these two lemmas differ between them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from semo_verify.proofs.kernel.runs.language import SIZE, candidate, has, is_place
from semo_verify.proofs.kernel.terms import Term, equal, every, exists, implies, multiply
from semo_verify.proofs.kernel.theorem import Theorem
from semo_verify.proofs.runs.lemmas.moves import Move

Key = tuple[Callable[[Term], Term], Term]
"""From a string to a whole number from 0 on, and a limit that it stays below."""

ALL_BREED = (
    (SIZE >= 1)
    & every(lambda i: implies(is_place(i), has(candidate(i))))
    & every(lambda s: implies(has(s), exists(lambda i: is_place(i) & equal(candidate(i), s))))
)
"""The candidates are just the members."""


@dataclass(frozen=True)
class Chains:
    """Strings with the same keys are comparable, so `count` bounds the values of an antichain.

    The theorem says that of every two strings, and that each key of every string is in its range.
    """

    keys: tuple[Key, ...]
    theorem: Theorem

    @property
    def count(self) -> Term:
        return multiply(limit for _, limit in self.keys)


class Guarantees(NamedTuple):
    """The conclusion of `keeps` is `nothing_is_lost`, and that of `breeds` is ALL_BREED.

    If one mutation of the candidate at PLACE makes a move with a chance of at least q > 0, then the
    move takes at most `rivals` / q + `delay` generations in expectation. `succeeds(move, q)` shows
    that: its conclusion is wait(q) * probability(move.event) >= 1, and among its premises are q > 0
    and q <= move.ways * string_chance(move.distance).
    """

    keeps: Theorem
    breeds: Theorem
    rivals: Term
    delay: Term
    succeeds: Callable[[Move, Term], Theorem]

    def wait(self, chance: Term) -> Term:
        return self.rivals / chance + self.delay
