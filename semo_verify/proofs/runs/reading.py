"""The formulas of a setting's parts, and the premises about numbers that the lemmas ask for."""

from dataclasses import dataclass, field
from functools import cached_property

from semo_verify.model.parts.measures import Hypervolume
from semo_verify.model.parts.mutation import Bitwise
from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.execution import NotSymbolic, Outcome, as_term, run
from semo_verify.proofs.kernel.runs.breeding import string_chance
from semo_verify.proofs.kernel.runs.language import NOW, N
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.terms import Term, add, all_of, equal, subterms, term, variable
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem, need
from semo_verify.proofs.members.neighbourhoods import Scoring, any_score
from semo_verify.proofs.prover.logic import follows, for_every, using
from semo_verify.proofs.runs.lemmas.moves import IS_LOCAL
from semo_verify.proofs.runs.statements import RANKS
from semo_verify.proofs.runs.subject import Subject

_FAR = variable("d", "integer")


@dataclass
class Reading:
    """`show` proves statements about numbers. `used` collects what it has shown."""

    subject: Subject
    show: Show
    used: list[Theorem] = field(default_factory=list)
    _chances: dict[tuple[Term, Given], Theorem] = field(default_factory=dict)

    def need(self, goal: Term, *given: Term) -> Theorem:
        self.used.append(need(self.show, (*self.subject.sizes, *given), goal))
        return self.used[-1]

    def has(self, goal: Term, *given: Term) -> bool:
        try:
            self.need(goal, *given)
        except NoProof:
            return False
        return True

    def using(self, *theorems: Theorem) -> Show:
        """Answers a rule about runs: from the theorems, or by a search if numbers alone matter."""

        def show(given: Given, goal: Term) -> Theorem:
            if NOW in goal.variables or any(x.conclusion is goal for x in theorems):
                return using(*theorems)(given, goal)
            return self.show(tuple(filter(_is_about_numbers, given)), goal)

        return show

    def value(self, outcome: Outcome, *given: Term) -> Term:
        """A theorem should be about runs that exist, so the code must not raise."""
        self.need(~outcome.fails, *given)
        return outcome.value(as_term)

    def chance(self, distance: Term | int, *given: Term) -> Term:
        """That mutation makes one given string at this distance."""
        return self.mutation(distance, *given).conclusion.args[1]

    def mutation(self, distance: Term | int, *given: Term) -> Theorem:
        """The equation for that chance. What is given must keep the distance from 0 to n."""
        if (term(distance), given) not in self._chances:
            self._chances[term(distance), given] = self._mutation(term(distance), given)
        return self._chances[term(distance), given]

    def _mutation(self, distance: Term, given: Given) -> Theorem:
        breeding = self.subject.process.breeding
        try:
            defined = breeding.definition_of_mutation(distance)
            is_bitwise = isinstance(breeding.mutation, Bitwise)
            rates = run(breeding.mutation.rates, N) if is_bitwise else None  # type: ignore[union-attr]
        except NotSymbolic as error:
            raise NotSymbolic(f"the mutation cannot be run on symbolic values: {error}") from None
        for condition, pairs in rates.results if rates else ():
            self.need(all_of((as_term(p) > 0) & (as_term(p) <= 1) for p, _ in pairs), condition)
        premises = [self.need(x, *given) for x in defined.premises if x is not breeding.holds]
        return follows(
            (breeding.holds, *self.subject.sizes, *given), defined.conclusion, defined, *premises
        )

    @cached_property
    def locality(self) -> Theorem | None:
        """That mutation never flips two bits. Where that is in doubt, no rule relies on it."""
        span = _FAR >= 2, _FAR <= N
        if not self.has(equal(self.chance(_FAR, *span), 0), *span):
            return None
        given = self.subject.process.breeding.holds, *self.subject.sizes
        never = follows(
            (*given, *span), string_chance(_FAR) <= 0, self.used[-1], self.mutation(_FAR, *span)
        )
        return follows(given, IS_LOCAL, for_every(never, _FAR))

    def top(self, k: int, *given: Term) -> Term:
        """That one of the best k ranks out of mu >= k is chosen."""
        selector = self.subject.process.selector
        if selector is None or k == 0:
            return add(RANKS[:k])
        return self.value(selector.chance(term(k)), *given)

    @cached_property
    def reference(self) -> Given:
        """What is known of the reference point. It must be below every fitness value."""
        return tuple(x.conclusion for x in self.of_the_reference)

    @cached_property
    def of_the_reference(self) -> list[Theorem]:
        measure = self.subject.process.measure
        stated = measure.reference if measure else ()
        given = *self.subject.sizes, *stated
        limits = dict.fromkeys(x.args[1] for x in stated if not x.args[1].variables & {R1, R2})
        below = [self.need(domain(limit) & (limit < 0)) for limit in limits]
        known = [follows(given, x) for x in stated]
        known += [follows(given, r < 0, *below) for r in (R1, R2) if stated]
        # z3 takes a power for an unknown, so it is told what has been shown of one.
        for x in stated if isinstance(self.subject.measure, Hypervolume) else ():
            r, value = x.args
            if any(y.op == "power" for y in subterms(value)) and self.has(value <= -1):
                known.append(follows(given, r <= -1, self.used[-1]))
        return known

    @cached_property
    def scoring(self) -> Scoring:
        measure = self.subject.process.measure
        if measure is None:
            return any_score
        measure.code.check()
        return measure.score


def _is_about_numbers(premise: Term) -> bool:
    return premise.op != "apply" and not premise.variables & {NOW, R1, R2}
