"""Selection by ranks: tied candidates share the chance of the ranks that they hold together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from semo_verify.model import terms
from semo_verify.model.parts.measures import CrowdingDistance, HvcFamily, Hypervolume
from semo_verify.model.parts.own import OwnPart
from semo_verify.proofs.kernel.execution import NotSymbolic, Outcome, as_term, run
from semo_verify.proofs.kernel.rules import _theorem
from semo_verify.proofs.kernel.runs import scores
from semo_verify.proofs.kernel.runs.language import NOW, SIZE, N, candidate, is_place, pick, run_has
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.scores import R1, R2, Neighbourhood, Score
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    between,
    choose,
    count_of,
    equal,
    every,
    function,
    iff,
    implies,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem

MU, LAST = variable("mu", "integer"), variable("last", "integer")
"""In a selector's formula: how many candidates there are, and how many have the least score."""
BY_RANKS = run_has("selection by ranks")


def standing(place: Term) -> Term:
    """Real numbers in the order of the scores, some of which may be infinite."""
    return function("standing", "real")(NOW, place)


def among_best(ranks: Term) -> Term:
    """The chance that the parent holds one of so many best ranks."""
    return function("among the best", "real")(NOW, ranks)


def above(place: Term) -> Term:
    return count_of(lambda i: standing(i) > standing(place), 1, SIZE)


def tied(place: Term) -> Term:
    """With the candidate itself."""
    return count_of(lambda i: equal(standing(i), standing(place)), 1, SIZE)


def is_least(place: Term) -> Term:
    return every(lambda i: implies(is_place(i), standing(place) <= standing(i)))


LEAST = count_of(is_least, 1, SIZE)


def shared_ranks(place: Term) -> Theorem:
    held = among_best(above(place) + tied(place)) - among_best(above(place))
    premises = BY_RANKS, is_place(place)
    return _theorem("definition of ranks", premises, equal(pick(place) * tied(place), held))


def more_ranks(few: Term, many: Term) -> Theorem:
    """No rank has a negative chance."""
    premises = BY_RANKS, few >= 0, few <= many, many <= SIZE
    rises = equal(among_best(ZERO), 0) & (among_best(few) <= among_best(many))
    return _theorem("definition of ranks", premises, rises)


@dataclass(frozen=True)
class Selector:
    code: OwnCode

    @cached_property
    def holds(self) -> Term:
        return run_has(self)

    def chance(self, ranks: Term) -> Outcome:
        """Of the selector's own code, in MU and LAST."""
        self.code.check()
        part = self.code.part
        code: Any = part.function if isinstance(part, OwnPart) else part
        try:
            return run(code.among_best, ranks, MU, LAST)
        except NotSymbolic as error:
            raise NotSymbolic(f"the selector cannot be run on symbolic values: {error}") from None

    def definition(self, ranks: Term) -> Theorem:
        if ranks.variables & {MU, LAST}:
            raise NoProof("mu and last stand only in the selector's formula")
        value = substitute(self.chance(ranks).value(as_term), {MU: SIZE, LAST: LEAST})
        is_as_computed = implies(between(0, ranks, SIZE), equal(among_best(ranks), value))
        return _theorem("definition of the selector", [self.holds], BY_RANKS & is_as_computed)


@dataclass(frozen=True)
class Measure:
    """With two objectives. It may stand for a family of reference points."""

    strings: Strings
    code: OwnCode

    @cached_property
    def holds(self) -> Term:
        return run_has(self, R1, R2)

    @cached_property
    def reference(self) -> Given:
        """What the variables r1 and r2 are."""
        measure = self.code.part
        if isinstance(measure, Hypervolume):
            return equal(R1, _in_n(measure.r1)), equal(R2, _in_n(measure.r2))
        if isinstance(measure, HvcFamily):
            most = _in_n(measure.at_most)
            return most >= R1, most >= R2, *([equal(R1, R2)] * measure.symmetric)
        return ()

    def score(self, x: Neighbourhood) -> Score:
        self.code.check()
        if isinstance(self.code.part, Hypervolume | HvcFamily):
            return scores.hypervolume(x)
        if isinstance(self.code.part, CrowdingDistance):
            return scores.crowding_distance(x)
        return scores.local_score(self.code, x)

    def definition(self, i: Term, x: Neighbourhood, j: Term, y: Neighbourhood) -> Theorem:
        """x and y must equal the neighbourhoods of the places i and j."""
        premises = [self.holds, is_place(i), is_place(j)]
        for place, named in (i, x), (j, y):
            for ours, theirs in zip(neighbourhood(self.strings, place), named, strict=True):
                premises += map(equal, theirs, ours)
        is_in_order = iff(standing(i) < standing(j), self.score(x).below(self.score(y)))
        return _theorem("definition of the measure", premises, is_in_order)


def neighbourhood(strings: Strings, place: Term) -> Neighbourhood:
    if strings.objectives != 2:
        raise NoProof("a candidate has neighbours only with two objectives")

    def apart(exist: Term, left: Term, right: Term) -> scores.Point:
        (a1, a2), (b1, b2) = (strings.fitness(candidate(i)) for i in (left, right))
        return choose(exist, b1 - a1, 0), choose(exist, a2 - b2, 0)

    f1, f2 = strings.fitness(candidate(place))
    to_left, to_right = apart(place > 1, place - 1, place), apart(place < SIZE, place, place + 1)
    return Neighbourhood((f1, f2), to_left, to_right, apart(TRUE, ONE, SIZE))


def _in_n(formula: terms.Term) -> Term:
    return run(terms.evaluate, formula, N).value(as_term)
