"""What a theorem about runs is about: a setting, for every n from some size on."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from semo_verify._base.errors import InputError, one_of, whole_number
from semo_verify.model.algorithms import ALGORITHMS
from semo_verify.model.names import as_measure, as_problem, as_selector
from semo_verify.model.parts.formulas import ByFormula
from semo_verify.model.parts.measures import HvcFamily, Hypervolume
from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import uniform
from semo_verify.model.problems.benchmarks import OneJumpZeroJump, lotz, ojzj, oneminmax
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.problems.problem import Problem
from semo_verify.model.setting import MOST_BITS, Setting
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.runs.selection import BY_RANKS
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import substitute, term
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.runs.counts.landscape import Size
from semo_verify.proofs.runs.counts.scope import (
    EVERY_N,
    GAP,
    LEAST_GAP,
    Scope,
    scope_of,
    setting_at,
)
from semo_verify.proofs.runs.lemmas.good_parents import favours_diversity
from semo_verify.proofs.runs.lemmas.line import Line, line_of

ANY, FAVOURING, RANKING = "any", "favouring", "ranking"
OPEN_GAP = "k"
EXAMPLE_N = 1000
LINES = oneminmax, lotz
"""The problems of the paper, whose front is the line of the points (j, n - j)."""


class BeyondTheRules(InputError):
    """A valid setting, of a kind that no rule is about."""


@dataclass(frozen=True)
class Subject:
    """The algorithm, problem, mutation and rule of `setting`, for all n from `from_n` on.

    The measure may be ANY, or any FAVOURING one. The selector may be ANY, or any RANKING scheme.
    """

    setting: Setting
    measure: object
    selector: object
    from_n: int
    process: Process
    scope: Scope = EVERY_N

    @property
    def sizes(self) -> Given:
        """What is supposed of n, and of an open gap."""
        return self.from_n <= N, *self.scope.conditions

    @cached_property
    def conditions(self) -> Given:
        """All that the title of a theorem supposes."""
        favouring = [favours_diversity(self.line)] if self.measure == FAVOURING else []
        return *self.sizes, *favouring, *[BY_RANKS] * (self.selector == RANKING)

    @property
    def line(self) -> Line:
        if self.setting.problem not in LINES:
            raise NoProof(f"this rule knows oneminmax and lotz, but not {self.setting.problem}")
        return line_of(self.process.population, self.process.breeding)

    @property
    def fixed(self) -> FixedSize:
        if not isinstance(self.process.population, FixedSize):
            raise NoProof("this rule needs a population of a fixed size")
        return self.process.population

    def members(self, size: Size) -> float:
        """Of the first population. An open number is the least that the scope allows."""
        if not isinstance(self.process.population, FixedSize):
            return 1
        formula = self.fixed.size if self.scope.least_size is None else self.scope.least_size
        number = substitute(formula, {x: term(value) for x, value in size.items()})
        return int(number.value) if number.op == "number" else math.inf

    def at(self, size: Size) -> Setting:
        setting = setting_at(self.setting, self.process.strings, size)
        return setting if setting.parts.keeps_front else setting.replace(size=self.members(size))

    @property
    def own_code(self) -> list[OwnCode]:
        parts = self.process.strings, self.process.selector, self.process.measure
        return [part.code for part in parts if part and isinstance(part.code.part, OwnPart)]


def subject_of(
    algorithm: str,
    problem: object,
    selector: object,
    measure: object,
    equal: str,
    mutation: Mutation | None,
    from_n: int,
) -> Subject:
    from_n = whole_number("from_n", from_n, least=1, most=MOST_BITS // 2)
    _check_algorithm(algorithm)
    if isinstance(function := as_problem(problem), Blockwise):
        raise BeyondTheRules(f"the rules about runs know two objectives, but not {function}")
    setting = Setting(
        algorithm,
        afresh(function),
        max(from_n, EXAMPLE_N),
        measure="cdc",
        equal=equal,
        mutation=mutation,
    )
    is_open = isinstance(measure, HvcFamily) or measure in (ANY, FAVOURING)
    scheme = selector if selector in (ANY, RANKING) else afresh(as_selector(selector))
    measure = measure if is_open else afresh(as_measure(measure))
    if isinstance(measure, Hypervolume):
        measure.reference(2)
    ranking, scoring = (None if type(part) is str else part for part in (scheme, measure))
    return Subject(setting, measure, scheme, from_n, Process.of(setting, ranking, scoring))


def _check_algorithm(algorithm: str) -> None:
    names = [name for name, parts in ALGORITHMS.items() if parts.has_one_step]
    if one_of("algorithm", algorithm, ALGORITHMS) not in names:
        raise BeyondTheRules(f"the rules about runs know {', '.join(names)}, but not {algorithm}")


def with_options(problem: object, gap: int | str | None, objectives: int | None) -> Problem:
    """An open gap has the least value in the problem, which is then only an example."""
    function = as_problem(problem)
    if gap is not None and not isinstance(function, OneJumpZeroJump):
        raise InputError(f"a gap belongs to ojzj, not to {function}")
    if isinstance(gap, str) and gap != OPEN_GAP:
        raise InputError(f"the gap must be a whole number or {OPEN_GAP}, not {gap!r}")
    if gap is not None:
        function = ojzj(LEAST_GAP if isinstance(gap, str) else gap)
    return as_problem(function, objectives)


def counting_subject(
    algorithm: str, problem: Problem, has_open_gap: bool, **options: Any
) -> Subject:
    """Uniform selection on a problem of block counts, for all n at which that is defined."""
    _check_algorithm(algorithm)
    if has_open_gap and isinstance(problem, Blockwise):
        raise BeyondTheRules("a gap can be left open only with two objectives")
    problem, parameters = afresh(problem), (("gap", GAP),) * has_open_gap
    scope = scope_of(Strings(OwnCode.of(problem), 2, parameters))
    setting = Setting(algorithm, problem, next(scope.sizes(EXAMPLE_N))[N], **options)
    if setting.selector != uniform:
        raise BeyondTheRules(f"on {problem}, the rules know only uniform selection")
    process = Process.of(setting, uniform, None, parameters)
    return Subject(setting.replace(measure="hvc"), ANY, uniform, 1, process, scope)


def afresh(part: Any) -> Any:
    """Values that a formula gave with other constants are remembered, and must not be used."""
    if isinstance(part, OwnPart) and isinstance(part.function, ByFormula):
        return type(part)(_copy(OwnCode.of(part)), part.name)
    return part


@lru_cache(maxsize=256)
def _copy(code: OwnCode) -> ByFormula:
    return code.part.function.without_memory()  # type: ignore[no-any-return]
