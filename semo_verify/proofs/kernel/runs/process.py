"""An algorithm on a problem, for every n."""

from dataclasses import dataclass
from functools import cached_property

from semo_verify.model import terms
from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.parts.selectors import Scheme
from semo_verify.model.parts.survival import Survival
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.execution import as_term, run
from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.fixed_size import FixedSize
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.selection import Measure, Selector
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term, floor
from semo_verify.proofs.kernel.theorem import Given, NoProof


@dataclass(frozen=True)
class Process:
    """Without a selector or a measure, it stands for the algorithm with any.

    At a fixed size it has neither, since that population's own definition makes selection uniform.
    """

    population: Archive | FixedSize
    mutation: Mutation
    selector: Selector | None
    measure: Measure | None

    @classmethod
    def of(
        cls,
        setting: Setting,
        selector: object,
        measure: object,
        parameters: tuple[tuple[str, Term], ...] = (),
        size: terms.Term | Term = 1,
    ) -> "Process":
        """The setting's own n, selector, measure, size and open `parameters` do not count."""
        parts = setting.parts
        strings = Strings(OwnCode.of(setting.problem), setting.objectives, parameters)
        if isinstance(parts.survival, Survival):
            OwnCode.of(selector).check()
            if not (isinstance(selector, Scheme) and selector.is_blind):
                raise NoProof("at a fixed size, the rules know only uniform selection")
            fixed = FixedSize(strings, parts.mating, parts.survival, _members(size, strings))
            return cls(fixed, parts.mutation, None, None)
        return cls(
            Archive(strings, parts.mating, setting.equal),
            parts.mutation,
            None if selector is None else Selector(OwnCode.of(selector)),
            None if measure is None else Measure(strings, OwnCode.of(measure)),
        )

    @property
    def strings(self) -> Strings:
        return self.population.strings

    @property
    def archive(self) -> Archive:
        if not isinstance(self.population, Archive):
            raise NoProof("this rule knows no population of a fixed size")
        return self.population

    @cached_property
    def breeding(self) -> Breeding:
        return Breeding(self.population.mating, self.mutation, self.population.births)

    @cached_property
    def given(self) -> Given:
        """That a run has these parts."""
        parts = self.strings, self.population, self.breeding, self.selector, self.measure
        reference = self.measure.reference if self.measure else ()
        return *(part.holds for part in parts if part), *reference


def _members(size: terms.Term | Term, strings: Strings) -> Term:
    """In n and an open gap. The model accepts only whole sizes, which the floor leaves alone."""
    if isinstance(size, Term):
        return size
    gap = dict(strings.parameters).get("gap")
    return floor(run(terms.evaluate, size, N, gap).value(as_term))
