"""Apply the rules about runs, finding the cases and the constants that they are to be given."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TypeVar

from semo_verify.model.parts.selectors import Uniform
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import ONE, TRUE, Term, log
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import Members, Scoring, any_score
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs import fitting, guards, invariants, parents, phases, premises
from semo_verify.proofs.runs.gaps import greedy
from semo_verify.proofs.runs.gaps.theorems import Gaps
from semo_verify.proofs.runs.invariants import front_only
from semo_verify.proofs.runs.lemmas.ranks import CASES, Case
from semo_verify.proofs.runs.parents import Ranks
from semo_verify.proofs.runs.premises import Violated
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.stagnation import stagnates
from semo_verify.proofs.runs.statements import Chance, Favours, Invariant, P, Stagnates, Time
from semo_verify.proofs.runs.subject import ANY, Subject

T = TypeVar("T")
_SECONDS_FOR_A_GUESS = 4
_RARITIES = ONE, log(MU) + 1, MU ** (ONE / 2), MU, MU**2, MU**3


class NoChance(NoProof):
    """The ranks allow a population in which no good member can be the parent."""


class Argument:
    def __init__(self, subject: Subject, lemmas: tuple[Theorem, ...] = ()) -> None:
        self.subject, self._is_guarded = subject, False
        self._lemmas = lemmas
        self.reading = Reading(subject, self._show)
        self.guessing = Reading(
            subject, partial(premises.show, lemmas=lemmas, seconds=_SECONDS_FOR_A_GUESS)
        )

    def _show(self, given: Given, goal: Term) -> Theorem:
        earlier = premises.from_earlier(given, goal, self.reading.used)
        return earlier or premises.show(given, goal, self._lemmas)

    def guarded(self) -> Reading:
        if not self._is_guarded:
            guards.check_definitions(self.subject)
            guards.check_runs(self.reading)
            self._is_guarded = True
        return self.reading

    def favours(self) -> Favours:
        favouring = parents.favours(self.reading)
        guards.check_measure(self.reading)
        return favouring

    def approach(self, bound: Term, flip: Term | None) -> Time:
        guards.check_off_the_front(self.subject)
        return phases.approach(self.guarded(), bound, flip)

    def invariant(self, formula: Term) -> Invariant:
        return invariants.invariant(self.guarded(), formula)

    def assumed(self) -> Chance:
        return parents.assumed(self.reading)

    def stagnates(self) -> Stagnates:
        theorem = stagnates(self.guarded())
        guards.check_measure(self.reading)
        guards.check_selector(self.subject.process.selector)
        return theorem

    @cached_property
    def gaps(self) -> Gaps:
        greedy.check_scope(self.reading)
        ends_breed = greedy.only_ends_breed(self.guarded())
        try:
            p_good = self.chance(ONE / 2, where=greedy.LACKS_AN_EXTREME)
        except premises.Unshown:
            raise NoProof("p_good may be below 1/2 while an extreme is missing") from None
        return Gaps(self.reading, greedy.greedy(self.reading, ends_breed, p_good))

    def chance(
        self,
        bound: Term | None,
        *,
        names: Sequence[str] = (),
        where: Term = TRUE,
        invariants: Sequence[Invariant] = (),
        jumps: bool = False,
    ) -> Chance:
        """Without a bound, the best simple one is guessed. `where` is about the members `names`."""
        if self.subject.selector == ANY:
            raise NoProof("nothing is known of the selector")
        if any(invariant.subject != self.subject for invariant in invariants):
            raise NoProof("an invariant is about another setting")
        guards.check_selector(self.guarded().subject.process.selector)
        if isinstance(self.subject.selector, Uniform):
            return parents.blindly(self.reading, 1 / MU if bound is None else bound)
        front_only(self.reading)
        try:
            favouring = self.favours()
        except Violated:
            raise NoProof("the measure does not favour diversity") from None

        def prove(scoring: Scoring) -> Chance:
            members = Members("front", scoring)
            for name in names:
                members.member(name)
            ranking = Ranks(self.reading, members, where=where, invariants=invariants, jumps=jumps)
            served = [] if bound is None else self._served(ranking, bound)
            cases = ranking.possible_cases(
                served, lambda case: bound is not None or self._is_hopeless(ranking, case)
            )
            least = self._guessed_chance(ranking, cases) if bound is None else bound
            try:
                return parents.by_ranks(ranking, favouring, cases, least)
            except Violated:
                raise NoProof("a bad inner member need not have the least score") from None

        # The order of the scores often suffices, and z3 is much quicker without their values.
        if jumps or bound is not None:
            with suppress(NoProof):
                return prove(any_score)
        return prove(self.reading.scoring)

    def _served(self, ranking: Ranks, bound: Term) -> list[Case]:
        """Cases without a tie come first, since the others' chances are means of theirs."""
        by_ties = sorted(CASES, key=lambda case: case[1])
        return sorted(case for case in by_ties if self._serves(ranking, case, bound))

    def _serves(self, ranking: Ranks, case: Case, bound: Term) -> bool:
        with suppress(NoProof):
            sizes, share = ranking.share(case)
            return self.reading.has(parents.is_enough(bound, share), *sizes)
        return False

    def _is_hopeless(self, ranking: Ranks, case: Case) -> bool:
        sizes, share = ranking.share(case)
        return self.guessing.has(share <= 0, *sizes)

    def _guessed_chance(self, ranking: Ranks, cases: Sequence[Case]) -> Term:
        shares = {case: ranking.share(case) for case in cases}
        if any(self._is_hopeless(ranking, case) for case in cases):
            raise NoChance("a bad extreme can keep every good member from being the parent")
        rarities = [(1 / share, sum(case) + 1) for case, (_, share) in shares.items()]
        needed = [fitting.least_growth(f, _RARITIES, MU, start) for f, start in rarities]
        first = max(
            (_RARITIES.index(g) if g is not None else len(_RARITIES) for g in needed), default=0
        )
        for growth in _RARITIES[first : first + 2]:
            guesses = [
                list(fitting.multiples(f, growth, MU, start, above=True)) for f, start in rarities
            ]
            for k in range(max(map(len, guesses), default=1) if all(guesses) else 0):
                bound = 1 / (max((g[min(k, len(g) - 1)] for g in guesses), default=1) * growth)
                if all(
                    self.guessing.has(parents.is_enough(bound, share), *sizes)
                    for sizes, share in shares.values()
                ):
                    return bound
        raise NoProof("no simple bound on the chance of the best ranks was found")

    def order(self, time: Time, growth: Term) -> Time:
        if time.subject != self.subject:
            raise NoProof("a premise is about another setting")
        for start in (max(time.from_n, least) for least in (2, 4, 16, 256)):
            constants = fitting.multiples(time.bound, growth, N, start, above=time.is_upper)
            with suppress(NoProof):
                found = first_proved(
                    partial(phases.relaxed, self.guessing, time, from_n=start),
                    (c * growth for c in constants if c > 0),
                )
                # Some read O and Omega with absolute values.
                self.guessing.need(growth > 0, start <= N, *[P > 0] * time.is_assumed)
                return found
        raise NoProof(f"no multiple of {text(growth)} was shown to bound {text(time.bound)}")


def first_proved(prove: Callable[[Term], T], guesses: Iterable[Term]) -> T:
    failure = NoProof("nothing was worth a guess")
    for guess in guesses:
        try:
            return prove(guess)
        except NoProof as error:
            failure = error
    raise failure
