"""An algorithm on a problem, for every n."""

from dataclasses import dataclass
from functools import cached_property

from semo_verify.model.parts.mutation import Mutation
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.archive import Archive
from semo_verify.proofs.kernel.runs.breeding import Breeding
from semo_verify.proofs.kernel.runs.own_code import OwnCode
from semo_verify.proofs.kernel.runs.selection import Measure, Selector
from semo_verify.proofs.kernel.runs.strings import Strings
from semo_verify.proofs.kernel.terms import Term
from semo_verify.proofs.kernel.theorem import Given, NoProof


@dataclass(frozen=True)
class Process:
    """Without a selector or a measure, it stands for the algorithm with any."""

    population: Archive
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
    ) -> "Process":
        """The setting's own n, selector and measure do not count, nor do the open `parameters`."""
        parts = setting.parts
        strings = Strings(OwnCode.of(setting.problem), setting.objectives, parameters)
        if parts.size is not None:
            raise NoProof("the rules know no population of a fixed size")
        return cls(
            Archive(strings, parts.mating, setting.equal),
            parts.mutation,
            None if selector is None else Selector(OwnCode.of(selector)),
            None if measure is None else Measure(strings, OwnCode.of(measure)),
        )

    @property
    def strings(self) -> Strings:
        return self.population.strings

    @cached_property
    def breeding(self) -> Breeding:
        return Breeding(self.population.mating, self.mutation, self.population.births)

    @cached_property
    def given(self) -> Given:
        """That a run has these parts."""
        parts = self.strings, self.population, self.breeding, self.selector, self.measure
        reference = self.measure.reference if self.measure else ()
        return *(part.holds for part in parts if part), *reference
