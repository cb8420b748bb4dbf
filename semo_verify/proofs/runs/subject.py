"""What a theorem about runs is about: a setting, for every n from some size on."""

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
from semo_verify.model.problems.benchmarks import lotz, oneminmax
from semo_verify.model.problems.many_objectives import Blockwise
from semo_verify.model.setting import MOST_BITS, Setting
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.process import Process
from semo_verify.proofs.kernel.runs.selection import BY_RANKS
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.runs.lemmas.good_parents import favours_diversity
from semo_verify.proofs.runs.lemmas.line import Line, line_of

ANY, FAVOURING, RANKING = "any", "favouring", "ranking"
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

    @property
    def sizes(self) -> Given:
        """What is supposed of n."""
        return (self.from_n <= N,)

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
    names = [name for name, parts in ALGORITHMS.items() if parts.has_one_step]
    if one_of("algorithm", algorithm, ALGORITHMS) not in names:
        raise BeyondTheRules(f"the rules about runs know {', '.join(names)}, but not {algorithm}")
    if isinstance(function := as_problem(problem), Blockwise):
        raise BeyondTheRules(f"the rules about runs know two objectives, but not {function}")
    setting = Setting(
        algorithm,
        _afresh(function),
        max(from_n, 1000),
        measure="cdc",
        equal=equal,
        mutation=mutation,
    )
    is_open = isinstance(measure, HvcFamily) or measure in (ANY, FAVOURING)
    scheme = selector if selector in (ANY, RANKING) else _afresh(as_selector(selector))
    measure = measure if is_open else _afresh(as_measure(measure))
    if isinstance(measure, Hypervolume):
        measure.reference(2)
    named = (None if type(part) is str else part for part in (scheme, measure))
    return Subject(setting, measure, scheme, from_n, Process.of(setting, *named))


def _afresh(part: Any) -> Any:
    """Values that a formula gave with other constants are remembered, and must not be used."""
    if isinstance(part, OwnPart) and isinstance(part.function, ByFormula):
        return type(part)(_copy(OwnCode.of(part)), part.name)
    return part


@lru_cache(maxsize=256)
def _copy(code: OwnCode) -> ByFormula:
    return code.part.function.without_memory()  # type: ignore[no-any-return]
