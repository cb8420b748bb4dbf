"""The search for a bound on a problem of block counts, from the first look at it to the theorem."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

from semo_verify._base.errors import InputError
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.probability import Runs
from semo_verify.proofs.kernel.theorem import Given, NoProof
from semo_verify.proofs.runs import definitions
from semo_verify.proofs.runs.counts import search
from semo_verify.proofs.runs.counts.archives import of_an_archive
from semo_verify.proofs.runs.counts.chains import Key, chains_of
from semo_verify.proofs.runs.counts.covering import Checked, Covering, checked, time_to_cover
from semo_verify.proofs.runs.counts.landmarks import landmarks
from semo_verify.proofs.runs.counts.landscape import Landscape, Size, evaluated
from semo_verify.proofs.runs.counts.plans import Plan, works
from semo_verify.proofs.runs.counts.scope import has_blocks, is_defined, setting_at
from semo_verify.proofs.runs.counts.values import about_counts
from semo_verify.proofs.runs.lemmas.block_counts import are_counts, well_formed
from semo_verify.proofs.runs.lemmas.guarantees import Chains, Guarantees
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.subject import Subject

_CHECKED_N = 5
_FIRST_SAMPLE = {1: 40, 2: 20, 3: 15, 4: 12}
_GREATEST_CONSTANT = {1: 100, 2: 10, 3: 4, 4: 2}
Algorithm = Callable[[Reading, Chains], tuple[Runs, Guarantees]]
"""Gives the runs that a theorem is about, with their invariants, and what they guarantee."""


def given_of(subject: Subject) -> Given:
    """The premises of the lemmas about a subject's strings."""
    return *subject.process.given, *subject.sizes, *well_formed(subject.process.strings)


def with_an_archive(reading: Reading, chains: Chains) -> tuple[Runs, Guarantees]:
    subject = reading.subject
    check_archive(subject)
    runs = Runs(subject.process, subject.conditions)
    return runs, of_an_archive(reading, given_of(subject), chains)


class Survey:
    """A subject's problem at a few sample sizes, and at all smaller ones."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.strings = subject, subject.process.strings

    @cached_property
    def samples(self) -> list[Landscape]:
        """They are so large that the constants in the formula are small beside them."""
        blocks = range(len(self.strings.lengths))
        if len(blocks) not in _FIRST_SAMPLE:
            raise NoProof(f"the search for moves takes at most {max(_FIRST_SAMPLE)} blocks")
        marks = [mark for block in blocks for mark in landmarks(self.strings, block)]
        origin = {x: 0 for mark in marks for x in mark.variables}
        constant = int(max(abs(evaluated(mark, origin)) for mark in marks))
        start = max(_FIRST_SAMPLE[len(blocks)], (2 * constant + 1) * len(blocks))
        if constant > _GREATEST_CONSTANT[len(blocks)]:
            raise NoProof(f"the constant {constant} in the formula is too large for the search")
        last = start + 90 if len(blocks) == 1 else start * 3 // 2
        sizes = self.subject.scope.samples(start, last)
        samples = [Landscape(self.strings, size) for size in sizes]
        for sample in samples:
            for counts in sample.points[sample.each(self.strings.outcome.fails)].tolist():
                raise NoProof(
                    f"{self.strings.problem} fails for n = {sample.n} and the counts {counts}"
                )
        return samples

    @cached_property
    def small(self) -> list[Landscape]:
        """From the size on from which the setting is defined."""
        sizes = self.subject.scope.up_to(self.samples[0].n - 1, self.subject.from_n)
        least = 1 + max((size[N] for size in sizes if not self._is_defined(size)), default=0)
        return [Landscape(self.strings, size) for size in sizes if size[N] >= least]

    def _is_defined(self, size: Size) -> bool:
        with suppress(InputError):
            setting_at(self.subject.setting, self.strings, size)
            fails = self.strings.outcome.fails
            return (
                is_defined(self.strings, size)
                and not Landscape(self.strings, size).each(fails).any()
            )
        return False

    def starting(self, holds: Callable[[Landscape], bool]) -> Subject:
        """The subject from the least n on from which this is seen to hold."""
        least = self.samples[0].n
        for n, alike in groupby(reversed(self.small), lambda sample: sample.n):
            if not all(map(holds, alike)):
                break
            least = n
        return replace(self.subject, from_n=least)

    def chains(self, subject: Subject) -> tuple[Chains, Sequence[Key]]:
        small = [sample for sample in self.small if sample.n >= subject.from_n]
        return chains_of((*subject.sizes, *well_formed(self.strings)), self.samples, small)

    def plans(self) -> Iterator[Plan]:
        is_local = self.subject.setting.parts.is_local
        yield from search.plans(self.samples, is_local=is_local)
        if not is_local:
            yield search.last_resort(self.strings)


def _example(subject: Subject, size: Size) -> tuple[Setting, definitions.Parameters]:
    setting = setting_at(subject.setting, subject.process.strings, size)
    return setting, tuple((x, value) for x, value in size.items() if x is not N)


def check_archive(subject: Subject) -> None:
    """Against the model's own step, if the theorem covers an n that is small enough for that."""
    process = subject.process
    for size in subject.scope.up_to(definitions.MOST_BITS_OF_A_STEP, subject.from_n)[:1]:
        definitions.check_archive(process.archive, process.breeding, *_example(subject, size))


def check_formula(subject: Subject) -> None:
    """A theorem should be about runs that exist."""
    strings = subject.process.strings
    size = next(subject.scope.sizes(max(subject.from_n, _CHECKED_N)))
    definitions.check_strings(strings, *_example(subject, size))
    try:
        about_counts(subject.sizes, has_blocks(strings))
        about_counts(
            (*subject.sizes, are_counts(strings, strings.unknowns)), ~strings.outcome.fails
        )
    except NoProof:
        raise NoProof(f"{strings.problem} was not shown to have a value for every string") from None


def best_plan(survey: Survey) -> tuple[Subject, Checked]:
    """The fastest that can be proved to work, and the subject from the n on at which it does."""
    for plan in survey.plans():
        subject = survey.starting(partial(_serves, survey.subject.setting, plan))
        with suppress(NoProof):
            return subject, checked(plan, subject.sizes)
    raise NoProof("no single flips were found that always lead on to the front")


def _serves(setting: Setting, plan: Plan, sample: Landscape) -> bool:
    """The bounds for global mutation need a rate below 1, which 1/n is not at n = 1."""
    can_flip_one = setting.parts.is_local or (
        sample.n > 1 and setting.mutation.probability(sample.n, 1) > 0
    )
    return can_flip_one and works(plan, sample)


class Analysis(NamedTuple):
    """The subject begins at the n from which the theorem holds."""

    subject: Subject
    chains: Chains
    keys: Sequence[Key]
    covering: Covering


def analysed(survey: Survey, algorithm: Algorithm = with_an_archive) -> Analysis:
    subject, found = best_plan(survey)
    check_formula(subject)
    reading = Reading(subject, show)
    chains, keys = survey.chains(subject)
    runs, guarantees = algorithm(reading, chains)
    return Analysis(subject, chains, keys, time_to_cover(reading, runs, found, guarantees))
