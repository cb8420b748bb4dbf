"""What a search knows under one set of premises."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any

from semo_verify._base.deadline import seconds_left
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.rules import discharge
from semo_verify.proofs.kernel.terms import TRUE, Term, all_of, conjuncts, ordered
from semo_verify.proofs.kernel.theorem import Given, NoProof, Show, Theorem
from semo_verify.proofs.numbers.numerics import Numerics, Values, decided
from semo_verify.proofs.numbers.sampling import Sampler

_SAMPLES = 8
_WORK, _LITTLE_WORK = 150, 16

Method = Callable[["Context", Term], Theorem]


class Search:
    """One attempt at one statement. `lemmas` are the steps that its author offered."""

    def __init__(self, lemmas: Sequence[Theorem], simply: Method) -> None:
        self.lemmas, self.simply = lemmas, simply
        self.shown: dict[Term, list[Theorem]] = {}
        self._contexts: dict[Given, Context] = {}

    def under(self, given: Given) -> "Context":
        given = conjuncts(all_of(given))
        if given not in self._contexts:
            self._contexts[given] = Context(self, given)
        return self._contexts[given]

    def show(self, method: Method, level: int) -> Show:
        """A way to answer a rule."""
        return lambda given, goal: self.under(given).prove(goal, method, level)


class Context:
    def __init__(self, search: Search, given: Given) -> None:
        self.search, self.given = search, given
        self.memory: dict[Any, Any] = {}
        self._failed: dict[Term, int] = {}

    def assuming(self, *more: Term) -> "Context":
        return self.search.under((*self.given, *more))

    @cached_property
    def variables(self) -> frozenset[Term]:
        return all_of(self.given).variables

    def prove(self, goal: Term, method: Method, level: int) -> Theorem:
        """`level` ranks the methods: a goal that one has failed at is not given to a weaker one."""
        seconds_left()
        for theorem in self.search.shown.get(goal, ()):
            if set(theorem.premises) <= set(self.given):
                return theorem
        if self._failed.get(goal, -1) >= level:
            raise NoProof("tried before")
        self._failed[goal] = level  # From the start, so that no goal waits for itself.
        if not self.is_plausible(goal):
            raise NoProof("it is false")
        theorem = method(self, goal)
        self.search.shown.setdefault(goal, []).append(theorem)
        return theorem

    def side_condition(self, goal: Term) -> Theorem:
        return self.prove(goal, self.search.simply, 0)

    def knows(self, goal: Term) -> bool:
        with suppress(NoProof):
            return goal is TRUE or goal in self.given or bool(self.side_condition(goal))
        return False

    def sign(self, x: Term) -> int:
        """1 or -1 if that is known to be the sign, and else 0."""
        return 1 if self.knows(x > 0) else -1 if self.knows(x < 0) else 0

    def settled(self, theorem: Theorem) -> Theorem:
        """The theorem, with its premises shown as side conditions."""
        return discharge(theorem, self.given, self.search.show(self.search.simply, 0))

    def samples(self, variables: frozenset[Term] = frozenset()) -> list[Values]:
        return _samples(self.given, variables | self.variables)

    def typical(self, variables: frozenset[Term]) -> list[Values]:
        """A few samples of moderate size, away from the edges and from each other."""
        return list(islice(Sampler(self.given, ordered(variables | self.variables)).typical(8), 2))

    def may_hold(self, premise: Term) -> bool:
        """A fact that applies at no sample would only bring in more functions."""
        if (premise, "may hold") not in self.memory:
            samples = self.samples(premise.variables)
            truths = (
                decided(partial(Numerics(_WORK).is_met, premise, at), (128,)) for at in samples
            )
            self.memory[premise, "may hold"] = not samples or any(x is not False for x in truths)
        return bool(self.memory[premise, "may hold"])

    def is_plausible(self, goal: Term) -> bool:
        """Whether it survives a few samples: far cheaper to learn than that no proof is found."""
        return _survives(goal, self.samples(goal.variables), _WORK)

    def is_typical(self, goal: Term) -> bool:
        """Whether it also survives many samples of moderate size."""
        return _survives(goal, _moderate(self.given, goal.variables | self.variables), _LITTLE_WORK)


def _survives(goal: Term, samples: Sequence[Values], work: int) -> bool:
    for at in samples:
        with suppress(Undefined):
            if decided(partial(Numerics(work).holds, goal, at), (128,)) is False:
                return False
    return True


@lru_cache(maxsize=256)
def _moderate(given: Given, variables: frozenset[Term]) -> list[Values]:
    sampler = Sampler(given, ordered(variables))
    return [*sampler.typical(4 * _SAMPLES), *islice(sampler.small(40 * _SAMPLES), 5 * _SAMPLES)]


@lru_cache(maxsize=1024)
def _samples(given: Given, variables: frozenset[Term]) -> list[Values]:
    sampler = Sampler(given, ordered(variables))
    small, large = sampler.small(4 * _SAMPLES), sampler.random(4 * _SAMPLES)
    return [*islice(small, _SAMPLES), *islice(large, _SAMPLES)]
