"""From facts about a few members to a bound on p_good in every population on the front.

docs/kernel.md has the arguments.
"""

from collections.abc import Sequence
from typing import Any

from semo_verify.model.parts.selectors import NonMinimum
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.invariants import Invariant
from semo_verify.proofs.kernel.members import Member, Members, N, ShowMembers, need_members
from semo_verify.proofs.kernel.process import ANY, FAVOURING, MU, RANKS, Process, Reading, any_score
from semo_verify.proofs.kernel.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Term,
    any_of,
    equal,
    implies,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Sealed, _seal

Case = tuple[int, int]
"""How many idle ends rank above the best aiming member, and how many tie with it."""
CASES = [(above, tied) for above in range(3) for tied in range(3 - above)]
P = variable("p_good", "real")


class Favours(Sealed):
    """Definition 4.2 on the front, apart from 0^n and 1^n. The measure never raises there."""

    process: Process


def favours(reading: Reading, show: ShowMembers) -> Favours:
    process, parts = reading.process, []
    if process.measure == ANY or reading.landscape is None:
        raise NoProof("nothing is known of the measure")
    if process.measure != FAVOURING:
        members = Members("front", reading.scoring)
        x, y = members.member("x"), members.member("y")
        known = *process.given, *reading.reference
        parts.append(need_members(show, members, known, ~x.score.fails))
        inner = *known, x.bad, y.good, ~x.extreme, ~y.extreme
        parts.append(need_members(show, members, inner, x.score.below(y.score)))
    return _seal(Favours, "a few members", [*parts, *reading.used], process=process)


class Chance(Sealed):
    """On the front, until it is covered, the parent aims with at least this chance.

    A member aims if it is good; with `jumps`, also if it is 0^n or 1^n and the point two steps from
    it is missing. It holds for populations of mu candidates in which some members meet `where`, and
    all meet the `invariants`. `is_assumed` marks a hypothesis, which all conclusions inherit.
    """

    process: Process
    bound: Term
    jumps: bool
    where: Term
    invariants: tuple[Invariant, ...]
    is_assumed: bool
    cases: tuple[Case, ...]


def _chance(
    rule: str, reading: Reading, parts: Sequence[Sealed], bound: Term, **changes: Any
) -> Chance:
    usual = {"jumps": False, "where": TRUE, "invariants": (), "is_assumed": False, "cases": ()}
    if not bound.variables <= {N, MU, P, *RANKS}:
        raise NoProof("a bound on p_good is a formula in n and mu")
    return _seal(
        Chance,
        rule,
        [*parts, *reading.used],
        process=reading.process,
        bound=bound,
        **usual | changes,
    )


def is_enough(bound: Term, share: Term) -> Term:
    return domain(bound) & (bound <= share)


def assumed(reading: Reading) -> Chance:
    return _chance("the assumed p_good", reading, [], P, is_assumed=True)


def blindly(reading: Reading, bound: Term) -> Chance:
    """Some member is good, and uniform selection gives it 1/mu."""
    if not reading.is_blind or reading.landscape is None:
        raise NoProof("the selector is not uniform")
    reading.need(is_enough(bound, 1 / MU), MU >= 1, MU <= N)
    return _chance("counting ranks", reading, [], bound)


class Ranks:
    """Names the members that decide a population's case. One that does not aim is idle."""

    def __init__(
        self,
        reading: Reading,
        members: Members,
        *,
        where: Term = TRUE,
        invariants: Sequence[Invariant] = (),
        jumps: bool = False,
    ) -> None:
        self.reading, self.members = reading, members
        self.where, self.invariants, self.jumps = where, tuple(invariants), jumps
        self.drops = type(reading.process.selector) is NonMinimum
        self.best = members.member(" best")
        first, last = members.first, members.last
        self._known = [*reading.process.given, *reading.reference, where]
        self._jumpers: dict[Member, Term] = {}
        seconds = (first, " second", 1), (last, " second last", 0)
        for end, name, side in seconds if jumps or (self.drops and invariants) else ():
            near = members.member(name)
            self._known.append(equal(near.f1, (end.left, end.right)[side][0]))
            self._jumpers[end] = (
                end.extreme & (N >= 2) & ~equal(near.steps[side][0], 1) if jumps else FALSE
            )
        self.least = members.member(" least") if self.drops else self.best

    def _aims(self, x: Member) -> Term:
        return x.good | any_of(equal(x.f1, end.f1) & can for end, can in self._jumpers.items())

    def premises(self) -> Given:
        best, least = self.best.score, self.least.score
        known = [*self._known, self._aims(self.best)]
        for x in self.members.named.values():
            known.append(implies(self._aims(x), ~best.below(x.score)))
            known.append(implies(x.bad & ~x.extreme, x.score.below(best)))
            known += [~x.score.below(least)] * self.drops
            known += [invariant.of(x) for invariant in self.invariants]
        return tuple(known)

    def condition(self, case: Case) -> Term:
        """For NMUAR, the idle ends that are kept tie with the aiming members, or else are above."""
        best, least = self.best.score, self.least.score
        above, tied = [], []
        for end in self.members.first, self.members.last:
            is_above, is_tied = (
                best.below(end.score),
                ~best.below(end.score) & ~end.score.below(best),
            )
            if self.drops:
                is_kept, best_is_kept = least.below(end.score), least.below(best)
                is_above, is_tied = (
                    is_kept & ~best_is_kept,
                    (is_kept & best_is_kept) | (~is_kept & ~best_is_kept),
                )
            above.append(~self._aims(end) & is_above)
            tied.append(~self._aims(end) & is_tied)
        return _count(above, case[0]) & _count(tied, case[1])

    def share(self, case: Case) -> tuple[Given, Term]:
        """The sizes that the case allows, and a lower bound on the chance there."""
        above, tied = case
        sizes = above + tied + 1 <= MU, MU <= N
        if self.drops:
            return sizes, ZERO if above else ONE / (tied + 1)
        mass = self.reading.top(above + tied + 1, *sizes) - self.reading.top(above, *sizes)
        return sizes, mass / (tied + 1)


def _count(pair: Sequence[Term], count: int) -> Term:
    a, b = pair
    return [~a & ~b, (a & ~b) | (~a & b), a & b][count]


def by_ranks(
    ranks: Ranks, favouring: Favours, cases: Sequence[Case], bound: Term, show: ShowMembers
) -> Chance:
    """Every population is in one of the `cases`, and in each the chance is at least `bound`."""
    reading, members, process = ranks.reading, ranks.members, ranks.reading.process
    premises: list[Favours | Invariant] = [favouring, *ranks.invariants]
    kinds = [Favours, *[Invariant] * len(ranks.invariants)]
    if list(map(type, premises)) != kinds or any(x.process != process for x in premises):
        raise NoProof("a premise is about another setting")
    if members.shape != "front" or members.scoring not in (reading.scoring, any_score):
        raise NoProof("the members are scored by another measure")
    if not reading.stays_on_front:
        raise NoProof("members off the front may be parents, and their ranks are not known")
    parts: list[Sealed] = [*premises]
    if ranks.drops:
        reading.check_drops_the_least()
        pair = Members("front", reading.scoring)
        x, y = pair.member("x"), pair.member("y")
        inner = *process.given, *reading.reference, x.bad, ~x.extreme
        parts.append(need_members(show, pair, inner, ~y.score.below(x.score)))
    for case in cases:
        sizes, share = ranks.share(case)
        reading.need(is_enough(bound, share), *sizes)
    if not set(CASES) <= set(cases):
        parts.append(
            need_members(show, members, ranks.premises(), any_of(map(ranks.condition, cases)))
        )
    details = {"where": ranks.where, "invariants": ranks.invariants, "jumps": ranks.jumps}
    return _chance("counting ranks", reading, parts, bound, cases=tuple(cases), **details)
