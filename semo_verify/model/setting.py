"""The one description of an experiment that every engine takes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify.model.measures import BuiltInMeasure, Hypervolume, Measure, no_measure
from semo_verify.model.mutation import Bitwise, Mutation, OneBit, StandardBit
from semo_verify.model.names import AnySelector, as_measure, as_problem, as_selector, quoted
from semo_verify.model.population import Population
from semo_verify.model.problems import Point, Problem
from semo_verify.model.selectors import Scheme, uniform
from semo_verify.model.snapshot import Snapshot

ALGORITHMS = "semo", "gsemo", "modified-gsemo"
RULES = "replace", "keep"
MOST_BITS = 100_000


@dataclass(frozen=True, init=False, repr=False)
class Setting:
    """An algorithm with all its parts, on a problem of size n.

    The problem, the selector and the measure are each a built-in name, a function, or the address
    of one (`file.py:name`, `package.module:name`). `equal` says what becomes of an offspring that
    ties with a member. `mutation` changes GSEMO's standard bit mutation.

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

    def __init__(
        self,
        algorithm: str,
        problem: object,
        n: int,
        *,
        selector: object = "uniform",
        measure: object = "hvc",
        equal: str = "replace",
        mutation: Mutation | None = None,
    ) -> None:
        algorithm = one_of("algorithm", algorithm, ALGORITHMS)
        n = whole_number("n", n, least=1, most=MOST_BITS)
        vars(self).update(
            algorithm=algorithm,
            problem=as_problem(problem),
            n=n,
            selector=as_selector(selector),
            measure=as_measure(measure, n),
            equal=one_of("rule for equal fitness", equal, RULES),
            mutation=_mutation_of(algorithm, mutation),
        )
        self.problem.check_size(n)
        self.mutation.check_size(n)
        self._check_reference()

    def _check_reference(self) -> None:
        least, measure = self.problem.least_value(self.n), self.measure
        if least is None or not isinstance(measure, Hypervolume):
            return
        for name, bound in ("f1", measure.r1), ("f2", measure.r2):
            if not isinstance(bound, str) and bound >= least:
                raise InputError(
                    f"every point must strictly exceed the reference point ({measure.r1}, "
                    f"{measure.r2}), but {self.problem} has points with {name} = {least}"
                )

    def replace(self, **changes: Any) -> "Setting":
        """A copy with some arguments changed. The reference point keeps its present value."""
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if (changes.get("algorithm", self.algorithm) == "semo") != (self.algorithm == "semo"):
            del arguments["mutation"]
        return Setting(**arguments | changes)

    def eligible(self, points: Sequence[Point]) -> Sequence[int]:
        """The indices that are scored and may be parents: Algorithm 6 takes the greatest f1+f2."""
        if self.algorithm != "modified-gsemo":
            return range(len(points))
        greatest = max(f1 + f2 for f1, f2 in points)
        return [i for i, (f1, f2) in enumerate(points) if f1 + f2 == greatest]

    def candidates(self, population: Population) -> Population:
        """The members that are scored and may be parents."""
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

    def check_start(self, start: object) -> None:
        if not isinstance(start, Population):
            raise InputError(f"start must be a Population, not {start!r}")
        if (start.problem, start.n) != (self.problem, self.n):
            raise InputError(
                f"the start is a population of {start.problem} with n = {start.n}, but the "
                f"setting has {self.problem} with n = {self.n}"
            )

    @property
    def has_built_in_selection(self) -> bool:
        """Whether the engines know all about the measure and the selector."""
        built_in_measure = isinstance(self.used_measure, BuiltInMeasure)
        return built_in_measure and isinstance(self.selector, Scheme)

    def words(self) -> dict[str, str | int]:
        """Each field by the name that the command uses."""
        return {field.name: str(getattr(self, field.name)) for field in fields(self)} | {
            "n": self.n
        }

    def _unusual(self) -> dict[str, object]:
        """The rule and the mutation, where they differ from the paper's."""
        usual = {"equal": "replace", "mutation": _mutation_of(self.algorithm, None)}
        return {key: getattr(self, key) for key in usual if getattr(self, key) != usual[key]}

    def __str__(self) -> str:
        parts = [self.selector] if self.selector == uniform else [self.selector, self.measure]
        words = self.algorithm, self.problem, f"n = {self.n}", *parts, *self._unusual().values()
        return ", ".join(map(str, words))

    def __repr__(self) -> str:
        parts = {"selector": self.selector, "measure": self.measure} | self._unusual()
        keywords = ", ".join(f"{key}={_source(value)}" for key, value in parts.items())
        return f"Setting({self.algorithm!r}, {quoted(self.problem)}, n={self.n}, {keywords})"


def as_setting(value: object) -> Setting:
    if not isinstance(value, Setting):
        raise InputError(f'expected a setting such as Setting("semo", "lotz", n=4), not {value!r}')
    return value


def title_of(settings: Sequence[Setting]) -> str:
    """What settings that differ in their size and their selector have in common."""
    first = settings[0]
    measures = list(dict.fromkeys(str(setting.measure) for setting in settings))
    measure = measures[0] if len(measures) == 1 else f"{measures[0]} to {measures[-1]}"
    return ", ".join(
        map(str, (first.algorithm, first.problem, measure, *first._unusual().values()))
    )


def _source(part: object) -> str:
    return part.source() if isinstance(part, Bitwise) else quoted(part)


def _mutation_of(algorithm: str, mutation: object) -> Mutation:
    if algorithm == "semo":
        if mutation not in (None, OneBit()):
            raise InputError(f"semo flips exactly one bit; for {mutation}, use gsemo")
        return OneBit()
    if mutation is None:
        return StandardBit()
    if not isinstance(mutation, Bitwise):
        raise InputError(
            f"{algorithm} takes standard_bit(rate) or heavy_tailed(beta), not {mutation!r}"
        )
    return mutation
