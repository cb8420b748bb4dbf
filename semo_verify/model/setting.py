"""The one description of an experiment that every engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify.model.algorithms import ALGORITHMS, RULES, Algorithm, Archive, assembled
from semo_verify.model.dominance import Point
from semo_verify.model.names import AnySelector, as_measure, as_problem, as_selector, quoted
from semo_verify.model.parts.measures import (
    BuiltInMeasure,
    Hypervolume,
    Measure,
    cdc,
    no_measure,
    point_text,
)
from semo_verify.model.parts.mutation import Bitwise, Mutation
from semo_verify.model.parts.selectors import Scheme, uniform
from semo_verify.model.parts.survival import Crowding
from semo_verify.model.populations.population import Crowd, Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.problems.problem import Problem, known_front

MOST_BITS = 100_000


class _Usual(str):
    """A default, which can be told from the same word when it is given."""


USUAL_SELECTOR, USUAL_EQUAL = _Usual("uniform"), _Usual("replace")


@dataclass(frozen=True, init=False, repr=False)
class Setting:
    """An algorithm with all its parts, on a problem of size n.

    The problem, selector, measure, mutation and survival are each a built-in name, a function, or
    the address of one (`file.py:name`, `package.module:name`). `equal` says what becomes of an
    offspring that ties with a member. `objectives` makes the block version of a benchmark. SMS-EMOA
    and NSGA-II need a `size`, which may be a formula in n; `mating` and `sort_ties` are NSGA-II's.

    >>> Setting("GSEMO", "lotz", n=8, selector="power_law", measure="hvc(-n,-n)")
    Setting('gsemo', 'lotz', n=8, selector='power-law', measure='hvc(-8,-8)')
    """

    algorithm: str
    problem: Problem
    n: int
    selector: AnySelector
    measure: Measure
    equal: str
    mutation: Mutation
    parts: Algorithm = field(init=False)
    _given: dict[str, Any] = field(init=False, compare=False)

    def __init__(
        self,
        algorithm: str,
        problem: object,
        n: int,
        *,
        selector: object = USUAL_SELECTOR,
        measure: object = "hvc",
        equal: str = USUAL_EQUAL,
        mutation: object = None,
        objectives: int | None = None,
        size: int | str | None = None,
        mating: str | None = None,
        sort_ties: str | None = None,
        survival: object = None,
    ) -> None:
        algorithm = one_of("algorithm", algorithm, ALGORITHMS)
        n = whole_number("n", n, least=1, most=MOST_BITS)
        options = {
            "selector": None if selector is USUAL_SELECTOR else as_selector(selector),
            "equal": None
            if equal is USUAL_EQUAL
            else one_of("rule for equal fitness", equal, RULES),
            "mutation": mutation,
            "size": size,
            "mating": mating,
            "sort_ties": sort_ties,
            "survival": survival,
        }
        given = {option: value for option, value in options.items() if value is not None}
        parts = assembled(algorithm, n, given)
        vars(self).update(
            algorithm=algorithm,
            problem=as_problem(problem, objectives),
            n=n,
            selector=given.get("selector", uniform),
            measure=as_measure(measure, n),
            equal=_options(parts)["equal"],
            mutation=parts.mutation,
            parts=parts,
            _given=given,
        )
        self.problem.check_size(n)
        self.mutation.check_size(n)
        self._check_objectives()

    def _check_objectives(self) -> None:
        """A user's problem is not called for this. Its measure sees the points soon enough."""
        survival, measure = self.parts.survival, self.measure
        if isinstance(survival, Crowding) and survival.ties == "mirrored" and self.objectives > 2:
            raise InputError("mirrored ties need two objectives; use independent or stable")
        if (least := self.problem.least_value(self.n)) is None:
            return
        if measure == cdc:
            cdc.check_objectives(self.objectives)
        reference = measure.reference(self.objectives) if isinstance(measure, Hypervolume) else ()
        for k, bound in enumerate(reference, 1):
            if bound >= least:
                raise InputError(
                    f"every point must strictly exceed the reference point "
                    f"{point_text(reference)}, but {self.problem} has points with f{k} = {least}"
                )

    @property
    def objectives(self) -> int:
        return self.problem.objectives(self.n)

    @property
    def size(self) -> int | None:
        return self.parts.size

    @cached_property
    def final_coverage(self) -> int | None:
        """The number of points of the front with which the values never change again, if known."""
        front = known_front(self.problem, self.n) if self.parts.keeps_front else None
        return len(front) if front else None

    def replace(self, **changes: Any) -> "Setting":
        """A copy with some arguments changed. Another algorithm drops the options that it lacks.

        The reference point keeps its present value, and a size that is a formula follows n.
        """
        name = one_of("algorithm", changes.get("algorithm", self.algorithm), ALGORITHMS)
        old, new = ALGORITHMS[self.algorithm], ALGORITHMS[name]
        shared = set(old.options) & set(new.options)
        kept = {option: value for option, value in self._given.items() if option in shared}
        kept |= {"algorithm": name, "problem": self.problem, "n": self.n, "measure": self.measure}
        kept |= {"mutation": self.mutation} if "mutation" in kept else {}
        return Setting(**kept | changes)

    def eligible(self, points: Sequence[Point]) -> Sequence[int]:
        """The indices that are scored and may be parents."""
        return self.parts.mating.eligible(points)

    def candidates(self, population: Population) -> Population:
        """The members that are scored and may be parents: at a fixed size, one for each value."""
        population = population.best
        indices = self.eligible(population.points)
        if len(indices) == len(population):
            return population
        return Population(self.problem, self.n, tuple(population.members[i] for i in indices))

    def snapshot(self, population: Population) -> Snapshot:
        """The candidates of this population, as parent selection sees them."""
        return Snapshot(self.candidates(population), self.measure, self.selector)

    @cached_property
    def used_measure(self) -> Measure:
        """What the engines score with. Uniform selection must not depend on a measure's domain."""
        return no_measure if self.selector == uniform else self.measure

    def population(self, strings: Sequence[str | Sequence[int]]) -> Population:
        """The population of these bit strings. At a fixed size they may repeat or be dominated."""
        return (Crowd if self.size else Population).of(self.problem, strings)

    def check_start(self, start: object) -> None:
        if not isinstance(start, Population):
            raise InputError(f"start must be a Population, not {start!r}")
        if (start.problem, start.n) != (self.problem, self.n):
            raise InputError(
                f"the start is a population of {start.problem} with n = {start.n}, but the "
                f"setting has {self.problem} with n = {self.n}"
            )
        wanted, kind = len(start.best), "distinct non-dominated members alone"
        if self.size:
            wanted, kind = self.size, "members"
        if len(start) != wanted:
            raise InputError(f"the start has {len(start)} members, but needs {wanted} {kind}")

    @property
    def has_built_in_selection(self) -> bool:
        """Whether the engines know all about the measure and the selector."""
        return isinstance(self.used_measure, BuiltInMeasure) and isinstance(self.selector, Scheme)

    @property
    def choice_of_parents(self) -> str:
        mating = self.parts.mating
        return str(self.selector if mating.uses_selector else mating)

    def words(self) -> dict[str, str | int]:
        """Each part by the name that the command uses."""
        named: dict[str, object] = {"problem": self.problem, "n": self.n, "selector": self.selector}
        named |= {"measure": self.measure, **_options(self.parts)}
        words = {key: x if isinstance(x, int) else str(x) for key, x in named.items()}
        return {"algorithm": self.algorithm, **words}

    def _unusual(self) -> dict[str, object]:
        """The options that differ from the algorithm's defaults."""
        usual = _options(ALGORITHMS[self.algorithm]) | {"size": None}
        return {key: x for key, x in _options(self.parts).items() if x != usual.get(key)}

    def __str__(self) -> str:
        parts = [self.selector] if self.selector == uniform else [self.selector, self.measure]
        parts = parts if self.parts.mating.uses_selector else []
        words = self.algorithm, self.problem, f"n = {self.n}", *parts, *phrases(self._unusual())
        return ", ".join(map(str, words))

    def __repr__(self) -> str:
        selection: dict[str, object] = {"selector": self.selector, "measure": self.measure}
        parts = (selection if self.parts.mating.uses_selector else {}) | self._unusual()
        keywords = "".join(f", {key}={_source(value)}" for key, value in parts.items())
        return f"Setting({self.algorithm!r}, {quoted(self.problem)}, n={self.n}{keywords})"


def _options(parts: Algorithm) -> dict[str, object]:
    survival = parts.survival
    if isinstance(survival, Archive):
        return {"equal": survival.equal, "mutation": parts.mutation}
    options: dict[str, object] = {"equal": "", "mutation": parts.mutation, "size": parts.size}
    options |= {"mating": str(parts.mating)} if "mating" in parts.options else {}
    if isinstance(survival, Crowding):
        return options | {"survival": str(survival), "sort_ties": survival.ties}
    return options | {"survival": survival}


def phrases(options: dict[str, object]) -> list[str]:
    forms = {"size": "size {}", "mating": "{} mating", "sort_ties": "{} ties"}
    return [forms.get(option, "{}").format(value) for option, value in options.items()]


def as_setting(value: object) -> Setting:
    if not isinstance(value, Setting):
        raise InputError(f'expected a setting such as Setting("semo", "lotz", n=4), not {value!r}')
    return value


def title_of(settings: Sequence[Setting]) -> str:
    """What settings that differ in their size and their selector have in common."""
    first = settings[0]
    measures = list(dict.fromkeys(str(setting.measure) for setting in settings))
    measure = measures[0] if len(measures) == 1 else f"{measures[0]} to {measures[-1]}"
    options = first._unusual() | {key: x for key, x in first._given.items() if key == "size"}
    options.pop("mating" if len({s.parts.mating for s in settings}) > 1 else "", None)
    return ", ".join([first.algorithm, str(first.problem), measure, *phrases(options)])


def _source(part: object) -> str:
    if isinstance(part, int):
        return str(part)
    return part.source() if isinstance(part, Bitwise) else quoted(part)
