"""A setting for every n, and the model's own formulas for its parts as terms.

A run is seen through its fitness values. What is needed of the bit strings is in `Landscape`.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

from semo_verify.model import terms
from semo_verify.model.parts.formulas import LocalMeasure, RankSelector
from semo_verify.model.parts.measures import CrowdingDistance, HvcFamily, Hypervolume
from semo_verify.model.parts.mutation import Bitwise
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import NonMinimum, Ranking, Uniform
from semo_verify.model.populations import population
from semo_verify.model.problems.benchmarks import lotz, oneminmax
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel import members
from semo_verify.proofs.kernel.execution import NotSymbolic, Number, Outcome, as_term, run
from semo_verify.proofs.kernel.members import R1, R2, Member, N, Score, Scoring
from semo_verify.proofs.kernel.plain_code import Ingredient, ingredients, obstacle
from semo_verify.proofs.kernel.terms import (
    ONE,
    Term,
    add,
    all_of,
    binomial,
    equal,
    implies,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem, need

ANY, FAVOURING, RANKING = "any", "favouring", "ranking"
MU = variable("mu", "integer")
RANKS = [variable(f"r_{rank}", "real") for rank in (1, 2, 3)]


class Landscape(NamedTuple):
    """The front is (i, n - i) for i = 0, ..., n, and one flip moves at most one step along it.

    `ways(i, step)` strings lie |step| flips from an optimum with f1 = i and are optima with
    f1 = i + step, if that is in range. A string off the front has f1 + f2 <= n - 2, has `ways_up`
    neighbours with a greater f1 + f2, and is comparable with each of its neighbours.
    """

    ways: Callable[[Term, int], Term]
    ways_up: int | None


LANDSCAPES: dict[object, Landscape] = {
    oneminmax: Landscape(lambda i, step: _subsets(N - i if step > 0 else i, abs(step)), None),
    lotz: Landscape(lambda i, step: ONE, 2),
}


def _subsets(size: Term, chosen: int) -> Term:
    return size if chosen == 1 else binomial(size, chosen)


@dataclass(frozen=True)
class Process:
    """The algorithm, problem, mutation and rule of `setting`, for all n from `from_n` on.

    The measure may be ANY, or any FAVOURING one. The selector may be ANY, or any RANKING scheme.
    """

    setting: Setting
    measure: object
    selector: object
    from_n: int
    ingredients: tuple[Ingredient, ...]
    """Those that the formulas of own parts had. With others, it would be another process."""

    @property
    def given(self) -> Given:
        return (self.from_n <= N,)

    def formula_of(self, part: Any) -> Any:
        if found := obstacle(part.function.formula):
            raise NotSymbolic(f"the {part.kind} cannot be run on symbolic values: it uses {found}")
        if ingredients_of(self.measure, self.selector) != self.ingredients:
            raise NoProof("a constant of an own part has changed since the setting was made")
        return part.function.formula


def ingredients_of(*parts: object) -> tuple[Ingredient, ...]:
    own: Iterable[Any] = (part.function for part in parts if isinstance(part, OwnPart))
    return ingredients(tuple(f.formula for f in own if type(f) in (LocalMeasure, RankSelector)))


@dataclass
class Reading:
    """Runs the parts of a process on terms. `used` collects what was shown on the way."""

    process: Process
    show: Show
    used: list[Theorem] = field(default_factory=list)
    _chances: dict[Any, Term] = field(default_factory=dict)

    def need(self, goal: Term, *given: Term) -> None:
        self.used.append(need(self.show, (*self.process.given, *given), goal))

    def has(self, goal: Term, *given: Term) -> bool:
        try:
            self.need(goal, *given)
        except NoProof:
            return False
        return True

    def outcome(self, what: str, function: Any, *arguments: Any, given: Given = ()) -> Outcome:
        try:
            outcome = run(function, *arguments)
        except NotSymbolic as error:
            raise NotSymbolic(f"{what} cannot be run on symbolic values: {error}") from None
        self.need(~outcome.fails, *given)
        return outcome

    def value(self, what: str, function: Any, *arguments: Any, given: Given = ()) -> Term:
        return self.outcome(what, function, *arguments, given=given).value(as_term)

    @cached_property
    def landscape(self) -> Landscape:
        """Every rule about time begins here, so survival is checked here too."""
        setting = self.process.setting
        if not setting.parts.has_one_step:
            raise NoProof(f"the rules know one selected parent and an archive, not {setting}")
        if setting.problem not in LANDSCAPES:
            raise NoProof(f"the rules know oneminmax and lotz, but not {setting.problem}")
        for part in self.process.measure, self.process.selector, setting.mutation:
            if type(part).__module__.partition(".")[0] not in ("semo_verify", "builtins"):
                raise NoProof(f"the rules do not know the subclass {type(part).__name__}")
        a, b = _points()
        fate = self.outcome("survival", population.survivors, [a], b, setting.equal)
        covers, is_covered = (all_of(map(Term.__ge__, x, y)) for x, y in ((a, b), (b, a)))
        self.need(implies(fate.where(lambda kept: kept is None), covers))
        self.need(implies(fate.where(lambda kept: kept == []), is_covered))
        self.need(implies(fate.where(lambda kept: kept not in (None, [])), ~covers & ~is_covered))
        return LANDSCAPES[setting.problem]

    def chance(self, distance: Any, *given: Term) -> Term:
        """That mutation makes one given string at this distance."""
        if (distance, given) not in self._chances:
            self._chances[distance, given] = self._chance(distance, given)
        return self._chances[distance, given]

    def _chance(self, distance: Any, given: Given) -> Term:
        mutation = self.process.setting.mutation
        if isinstance(mutation, OwnPart):
            raise NoProof(f"the rules do not know the mutation {mutation}")
        if isinstance(mutation, Bitwise):
            for condition, rates in self.outcome("the mutation", mutation.rates, N).results:
                self.need(all_of((as_term(p) > 0) & (as_term(p) <= 1) for p, _ in rates), condition)
        return self.value("the mutation", mutation.probability, N, distance, given=given)

    @cached_property
    def is_local(self) -> bool:
        """Whether mutation never flips two bits. Where that is in doubt, no rule relies on it."""
        far = variable("d", "integer")
        span = far >= 2, far <= N
        return self.has(equal(self.chance(far, *span), 0), *span)

    @cached_property
    def prefers_the_front(self) -> bool:
        """Whether just the members with the greatest f1 + f2 are candidates. If not, all are."""
        a, b = _points()
        chosen = self.outcome("the choice of candidates", self.process.setting.eligible, [a, b])
        if all(list(indices) == [0, 1] for _, indices in chosen.results):
            return False
        for condition, indices in chosen.results:
            facts = [add(b) <= add(a), add(a) <= add(b)]
            self.need(all_of(f if k in indices else ~f for k, f in enumerate(facts)), condition)
        return True

    @property
    def stays_on_front(self) -> bool:
        """Whether the candidates are the members on the front, once there are any."""
        return self.landscape.ways_up is None or self.prefers_the_front or self.is_local

    @cached_property
    def is_blind(self) -> bool:
        """Whether each candidate is the parent with chance 1/mu."""
        if type(self.process.selector) is not Uniform:
            return False
        a, b = variable("a", "integer"), variable("b", "integer")
        sizes = a >= 1, b >= 1
        shares = self.outcome("the selector", self.process.selector.shares, (a, b), given=sizes)
        return self.has(
            all_of(equal(as_term(p), 1 / (a + b)) for _, ps in shares.results for p in ps), *sizes
        )

    def top(self, k: int, *given: Term) -> Term:
        """That one of the best k ranks out of mu >= k is chosen."""
        selector = self.process.selector
        if selector == RANKING or k == 0:
            return add(RANKS[:k])
        if isinstance(selector, Ranking):
            return self.value("the selector", selector.top, k, MU, given=given)
        if not (isinstance(selector, OwnPart) and type(selector.function) is RankSelector):
            raise NotSymbolic(f"the selector {selector} is no rank_selector")
        formula, count = self.process.formula_of(selector), 1 + selector.function.takes_mu

        def weight(rank: Any) -> Any:
            return formula(*(rank, Number(MU))[:count])

        rank = variable("rank", "integer")
        ranks = *given, rank >= 1, rank <= MU
        self.need(self.value("the selector", weight, rank, given=ranks) >= 0, *ranks)
        whole = self.value("the selector", Number.summed, MU, weight, given=given)
        self.need(whole > 0, *given)
        return (
            add(self.value("the selector", weight, ONE * j, given=given) for j in range(1, k + 1))
            / whole
        )

    def check_drops_the_least(self) -> None:
        """The selector is uniform on all but the lowest group of scores, if there are several."""
        selector, sizes = self.process.selector, [variable(name, "integer") for name in "abc"]
        if type(selector) is not NonMinimum:
            raise NoProof("the selector is not NMUAR")
        for groups in (tuple(sizes[:count]) for count in (1, 2, 3)):
            given, kept = tuple(size >= 1 for size in groups), groups[:-1] or groups
            for condition, shares in self.outcome(
                "the selector", selector.shares, groups, given=given
            ).results:
                wanted = [1 / add(kept) if size in kept else 0 for size in groups]
                pairs = zip(map(as_term, shares), wanted, strict=True)
                self.need(all_of(equal(*pair) for pair in pairs), *given, condition)

    @cached_property
    def reference(self) -> Given:
        """What is known of the reference point. It must be below every fitness value."""
        measure = self.process.measure
        if isinstance(measure, Hypervolume):
            r1, r2 = (
                self.value("the reference point", terms.evaluate, r, N)
                for r in (measure.r1, measure.r2)
            )
            self.need((r1 < 0) & (r2 < 0))
            # z3 takes a power for an unknown, so it is told what has been shown of one.
            pairs = zip((R1, R2), (r1, r2), measure.coordinates, strict=True)
            signs = (
                r <= -1
                for r, x, text in pairs
                if "^" in str(text).replace("**", "^") and self.has(x <= -1)
            )
            return equal(R1, r1), equal(R2, r2), *signs
        if isinstance(measure, HvcFamily):
            most = self.value("the reference point", terms.evaluate, measure.at_most, N)
            self.need(most < 0)
            return most >= R1, most >= R2, *([equal(R1, R2)] * measure.symmetric)
        return ()

    @cached_property
    def scoring(self) -> Scoring:
        measure = self.process.measure
        if isinstance(measure, Hypervolume | HvcFamily):
            return members.hypervolume
        if isinstance(measure, CrowdingDistance):
            return members.crowding_distance
        if measure in (ANY, FAVOURING):
            return any_score
        if not (isinstance(measure, OwnPart) and type(measure.function) is LocalMeasure):
            raise NotSymbolic(f"the measure {measure} is no local_measure")
        self.process.formula_of(measure)
        return partial(_local_score, partial(self.process.formula_of, measure))


def _points() -> list[tuple[Term, Term]]:
    return [(variable(f"{name}1", "integer"), variable(f"{name}2", "integer")) for name in "ab"]


def any_score(x: Member) -> Score:
    """Only the order of scores counts, so real numbers stand for infinite ones too."""
    return Score(variable(f"{x.name!r}.score", "real"), is_stand_in=True)


def _local_score(present_formula: Callable[[], Any], x: Member) -> Score:
    formula = present_formula()

    def score(steps: Any, left: Any, point: Any, right: Any) -> Any:
        return formula(left if steps[0] >= 1 else None, point, right if steps[1] >= 1 else None)

    try:
        outcome = run(score, [a for a, _ in x.steps], x.left, x.point, x.right)
        value = outcome.value(lambda s: as_term(0 if _is(s, math.inf) or _is(s, -math.inf) else s))
    except NotSymbolic as error:
        raise NotSymbolic(f"the measure cannot be run on symbolic values: {error}") from None
    top, bottom = (outcome.where(lambda s, end=end: _is(s, end)) for end in (math.inf, -math.inf))  # type: ignore[misc]
    return Score(value, top, bottom, outcome.fails)


def _is(result: Any, infinity: float) -> bool:
    return isinstance(result, float) and result == infinity
