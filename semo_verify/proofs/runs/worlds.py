"""One generation of the model at a small n, in which the kernel's definitions can be evaluated.

They are trusted, so proofs compare them with what the model really does.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import parent_weights
from semo_verify.model.problems.block_counts import Bits
from semo_verify.model.problems.problem import all_strings
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.language import NOW, OUTCOME, N
from semo_verify.proofs.kernel.terms import Term, ordered
from semo_verify.proofs.kernel.theorem import Theorem

Values = dict[Term | int, Any]
"""Of the variables, and of the indices by their number."""


class Outcome(NamedTuple):
    """The parents by their places, which count from 1."""

    mass: Fraction
    parents: tuple[int, ...]
    offspring: tuple[Bits, ...]
    next: Population


def outcomes_of(setting: Setting, population: Population) -> Iterator[Outcome]:
    """Of one generation with an archive."""
    candidates = setting.candidates(population)
    weights = parent_weights(setting.selector, setting.used_measure, candidates.points)
    for place, (x, weight) in enumerate(zip(candidates, weights, strict=True), 1):
        for y in all_strings(setting.n):
            made = setting.mutation.probability(setting.n, sum(map(operator.ne, x.bits, y)))
            if mass := Fraction(weight, sum(weights)) * made:
                yield Outcome(mass, (place,), (y,), population.with_offspring(y, setting.equal))


class World:
    """The name of a string is its place in `strings`. The present population has the name 0, and
    the next one that of its outcome. Quantifiers run over all these names, and a little beyond.
    """

    def __init__(
        self, setting: Setting, strings: Sequence[Bits], values: Mapping[Term, Any]
    ) -> None:
        self.values: dict[Term, Any] = {N: setting.n, NOW: 0, **values}
        self.setting, self.strings = setting, strings
        self.span = range(-1, max(len(strings), setting.n + 1) + 1)
        self.outcomes: Sequence[Outcome] = ()
        self.functions = self._of_strings()

    def _of_strings(self) -> dict[str, Callable[..., Any]]:
        problem, n, count = self.setting.problem, self.setting.n, len(self.strings)
        points = [problem(bits) for bits in self.strings]
        numbers = [_numbers(bits, problem.counted_blocks(n)) for bits in self.strings]
        functions: dict[str, Callable[..., Any]] = {
            "is one": lambda s, p: 1 <= p <= n and self.strings[s % count][p - 1] == 1,
            "chance of a string": lambda d: (
                self.setting.mutation.probability(n, d) if 0 <= d <= n else 0
            ),
        }
        for k in range(len(points[0])):
            functions[f"f{k + 1}"] = lambda s, k=k: points[s % count][k]
        for k in range(len(numbers[0])):
            functions[f"number {k}"] = lambda s, k=k: numbers[s % count][k]
        return functions

    def take_a_step(
        self,
        candidates: Sequence[Sequence[Bits]],
        members: Sequence[Sequence[Bits]],
        outcomes: Sequence[Outcome],
    ) -> None:
        """`candidates` and `members` are those of the present population, and then of each next."""
        name = {bits: k for k, bits in enumerate(self.strings)}
        listed = [[name[x] for x in strings] for strings in candidates]
        present = [{name[x] for x in strings} for strings in members]
        self.outcomes = outcomes
        self.span = range(-1, max(self.span.stop, 2 * len(listed[0]) + 2))

        def of_outcome(read: Callable[..., Any]) -> Callable[..., Any]:
            return lambda now, k, *more: read(outcomes[(k - 1) % len(outcomes)], *more)

        def pick(now: int, place: int) -> Fraction:
            return sum((x.mass for x in outcomes if x.parents[0] == place), Fraction(0))

        self.functions |= {
            "has": lambda now, s: s in present[now],
            "candidates": lambda now: len(listed[now]),
            "candidate": lambda now, i: listed[now][(i - 1) % len(listed[now])],
            "place": lambda now, s: listed[now].index(s) + 1 if s in listed[now] else 0,
            "pick": pick,
            "outcomes": lambda now: len(outcomes),
            "next": lambda now, k: (k - 1) % len(outcomes) + 1,
            "mass": of_outcome(lambda x: x.mass),
            "parent": of_outcome(lambda x, k: x.parents[(k - 1) % len(x.parents)]),
            "offspring": of_outcome(lambda x, k: name[x.offspring[(k - 1) % len(x.offspring)]]),
        }

    def value(self, x: Term, at: Mapping[Term, Any] | None = None) -> Any:
        return _compiled(x)(self, {**self.values, **(at or {})})  # type: ignore[dict-item]

    def counterexample(self, theorem: Theorem) -> dict[Term, int] | None:
        """Values of its other variables, such as the outcome, at which it is false here."""
        parts = *theorem.premises, theorem.conclusion
        free = ordered(frozenset().union(*(x.variables for x in parts)).difference(self.values))
        axes = [
            range(1, len(self.outcomes) + 1) if x.value == OUTCOME.value else self.span
            for x in free
        ]
        choices = (dict(zip(free, values, strict=True)) for values in product(*axes))
        met = (at for at in choices if all(self.value(x, at) for x in theorem.premises))
        return next((at for at in met if not self.value(theorem.conclusion, at)), None)


def archive_world(setting: Setting, population: Population, values: Mapping[Term, Any]) -> World:
    world, outcomes = (
        World(setting, list(all_strings(setting.n)), values),
        list(outcomes_of(setting, population)),
    )
    populations = [population, *(outcome.next for outcome in outcomes)]
    candidates = [[x.bits for x in setting.candidates(p)] for p in populations]
    world.take_a_step(candidates, [[x.bits for x in p] for p in populations], outcomes)
    return world


def _numbers(bits: Bits, blocks: Iterable[int]) -> list[int]:
    rest = iter(bits)
    counts = [sum(next(rest) for _ in range(length)) for length in blocks]
    return counts or [(*bits, 0).index(0), (*bits[::-1], 1).index(1)]


Compiled = Callable[[World, Values], Any]
_STRICT: dict[str, Callable[..., Any]] = {
    "add": lambda *parts: sum(parts),
    "multiply": lambda *parts: math.prod(parts),
    "power": lambda base, k: Fraction(base) ** k if base or k >= 0 else 0,
    "floor": math.floor,
    "binomial": lambda m, k: math.comb(m, k) if min(m, k) >= 0 else 0,
    "not": operator.not_,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
}


@lru_cache(maxsize=16_384)
def _compiled(x: Term) -> Compiled:
    parts = [_compiled(part) for part in x.args]
    if x.op == "number":
        number = int(x.value) if x.is_whole else x.value
        return lambda world, at: number
    if x.op in ("variable", "index"):
        key = x if x.op == "variable" else x.value
        return lambda world, at: at[key]
    if x.op == "apply":
        is_part = not isinstance(x.value[0], str) or x.value[0] == "selection by ranks"
        return lambda world, at: (
            is_part or world.functions[x.value[0]](*[p(world, at) for p in parts])
        )
    if x.op in ("and", "or"):
        join = all if x.op == "and" else any
        return lambda world, at: join(part(world, at) for part in parts)
    if x.op == "if":
        return lambda world, at: parts[1 if parts[0](world, at) else 2](world, at)
    if x.op in _STRICT:
        return lambda world, at: _STRICT[x.op](*[part(world, at) for part in parts])
    return _binder(x, *parts)


def _binder(x: Term, body: Compiled, *limits: Compiled) -> Compiled:
    def evaluate(world: World, at: Values) -> Any:
        low, high = [limit(world, at) for limit in limits] or (world.span[0], world.span[-1])
        span = range(int(low), int(high) + 1)
        values = (body(world, {**at, x.value: k}) for k in span)
        if x.op == "some":
            return next((k for k, meets in zip(span, values, strict=True) if meets), 0)
        return {"every": all, "sum": sum}[x.op](values)  # type: ignore[operator]

    return evaluate
