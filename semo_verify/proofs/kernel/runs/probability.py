"""Textbook probability about a Markov chain with finitely many states.

A potential or a set of states is a term in the variable NOW. Each theorem is about the runs in
which its `conditions` always hold, such as n >= 2. Its premises may use the `known` invariants.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.runs.language import IS_OUTCOME, NOW, OUTCOME, afterwards, mean
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.terms import TRUE, Term, between
from semo_verify.proofs.kernel.theorem import Given, NoProof, Sealed, Show, Theorem, _seal, need


class AboutRuns(Sealed):
    process: Process
    conditions: Given


class Always(AboutRuns):
    """If the first population meets `start`, every population meets `formula`.

    `step` is the theorem that it passes from one population to the next.
    """

    start: Term
    formula: Term
    step: Theorem


class TimeAtMost(AboutRuns):
    """From any population of a run that is `within` a set, the expected time to the goal."""

    within: Term
    goal: Term
    bound: Term


class TimeAtLeast(AboutRuns):
    """From any first population, the expected time to the goal."""

    goal: Term
    bound: Term


class ChanceAtMost(AboutRuns):
    """The chance that some population meets `stop`, and that the first to do so meets `event`."""

    stop: Term
    event: Term
    bound: Term


S = TypeVar("S", bound=AboutRuns)


class Runs(NamedTuple):
    process: Process
    conditions: Given
    known: Sequence[Always] = ()

    @property
    def given(self) -> Given:
        """What holds of every population of such a run."""
        if any(type(x) is not Always or x.start is not TRUE for x in self.known):
            raise NoProof("only an invariant of all runs may be used")
        return *self.process.given, *self.conditions, *(x.formula for x in self.known)

    @property
    def at_the_start(self) -> Given:
        return *self.given, self.process.population.is_start

    @property
    def in_a_step(self) -> Given:
        return *self.given, IS_OUTCOME, *(afterwards(x.formula) for x in self.known)


def drift(potential: Term) -> Term:
    """How much it falls in a generation, in expectation."""
    return mean(potential - afterwards(potential))


def invariant(runs: Runs, start: Term, formula: Term, show: Show) -> Always:
    """Induction over the generations."""
    _of_the_state(formula, start)
    parts = [
        need(show, (*runs.at_the_start, start), formula),
        need(show, (*runs.in_a_step, formula), afterwards(formula)),
    ]
    return _about(Always, "an invariant", runs, parts, start=start, formula=formula, step=parts[1])


def drift_from_above(
    runs: Runs, within: Term, goal: Term, potential: Term, bound: Term, show: Show
) -> TimeAtMost:
    """Additive drift (He and Yao, 2001; Lengler, Drift Analysis, 2020, Theorem 2.3.1)."""
    _of_the_state(within, goal, potential)
    parts = [
        need(show, (*runs.in_a_step, within, ~goal), afterwards(within)),
        need(show, (*runs.given, within), between(0, potential, bound)),
        need(show, (*runs.given, within, ~goal), drift(potential) >= 1),
    ]
    content = {"within": within, "goal": goal, "bound": bound}
    return _bounded(TimeAtMost, "additive drift", runs, parts, show, **content)


def drift_from_below(
    runs: Runs, goal: Term, potential: Term, bound: Term, show: Show
) -> TimeAtLeast:
    """The other half of that theorem. With finitely many states, a potential is bounded."""
    _of_the_state(goal, potential)
    parts = [
        need(show, runs.at_the_start, potential >= bound),
        need(show, (*runs.given, goal), potential <= 0),
        need(show, (*runs.given, ~goal), drift(potential) <= 1),
    ]
    return _bounded(TimeAtLeast, "additive drift", runs, parts, show, goal=goal, bound=bound)


def supermartingale(
    runs: Runs, stop: Term, event: Term, potential: Term, bound: Term, show: Show
) -> ChanceAtMost:
    """Optional stopping and Markov's inequality (Williams, Probability with Martingales, 10.10)."""
    _of_the_state(stop, event, potential)
    parts = [
        need(show, runs.at_the_start, potential <= bound),
        need(show, runs.given, potential >= 0),
        need(show, (*runs.given, stop, event), potential >= 1),
        need(show, (*runs.given, ~stop), drift(potential) >= 0),
    ]
    content = {"stop": stop, "event": event, "bound": bound}
    return _bounded(ChanceAtMost, "a supermartingale", runs, parts, show, **content)


def phases(runs: Runs, first: TimeAtMost, second: TimeAtMost, show: Show) -> TimeAtMost:
    """Expected times add, by the strong Markov property (Norris, Markov Chains, 1.4)."""
    if type(first) is not TimeAtMost or type(second) is not TimeAtMost:
        raise NoProof("only upper bounds on times add")
    parts = [
        need(show, (*runs.given, first.goal), second.within),
        need(show, runs.given, (first.bound >= 0) & (second.bound >= 0)),
    ]
    content = {"within": first.within, "goal": second.goal, "bound": first.bound + second.bound}
    return _bounded(TimeAtMost, "phases add", runs, [first, second, *parts], show, **content)


def relaxed(runs: Runs, theorem: S, bound: Term, show: Show) -> S:
    """A weaker bound."""
    if not isinstance(theorem, TimeAtMost | TimeAtLeast | ChanceAtMost):
        raise NoProof("that theorem has no bound")
    is_lower = isinstance(theorem, TimeAtLeast)
    weaker = need(show, runs.given, bound <= theorem.bound if is_lower else theorem.bound <= bound)
    content = {name: getattr(theorem, name) for name in type(theorem).__annotations__}
    return _bounded(
        type(theorem), "logic", runs, [theorem, weaker], show, **content | {"bound": bound}
    )


def _of_the_state(*terms: Term) -> None:
    if any(OUTCOME in x.variables for x in terms):
        raise NoProof("a population knows nothing of the next outcome")


def _bounded(
    kind: type[S], rule: str, runs: Runs, parts: Sequence[Sealed], show: Show, **content: Term
) -> S:
    if content["bound"].variables & {NOW, OUTCOME}:
        raise NoProof("a bound must not depend on the population")
    is_defined = need(show, runs.given, domain(content["bound"]))
    return _about(kind, rule, runs, [*parts, is_defined], **content)


def _about(kind: type[S], rule: str, runs: Runs, parts: Sequence[Sealed], **content: Any) -> S:
    _of_the_state(*runs.conditions)
    earlier = [x for x in (*runs.known, *parts) if isinstance(x, AboutRuns)]
    if any(x.process != runs.process for x in earlier):
        raise NoProof("a premise is about another setting")
    inherited = [condition for x in earlier for condition in x.conditions]
    conditions = tuple(dict.fromkeys([*runs.conditions, *inherited]))
    content |= {"process": runs.process, "conditions": conditions}
    return _seal(kind, rule, [*runs.known, *parts], **content)
