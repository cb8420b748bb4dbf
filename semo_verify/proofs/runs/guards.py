"""Checks on small cases that the formulas in a proof are those by which the model runs.

The kernel reads the model's formula for one member, one rank or one pair of points. These see that
the code around such a formula still uses it as the rules assume.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product

from flint import fmpq

from semo_verify._base.errors import InputError, PartError
from semo_verify.model.parts.measures import HvcFamily, hvc
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import Uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot, parent_weights
from semo_verify.model.setting import Setting
from semo_verify.model.terms import evaluate
from semo_verify.proofs.kernel.execution import as_term
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import LAST, MU, Selector
from semo_verify.proofs.kernel.terms import ZERO, term
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.members.replay import agrees
from semo_verify.proofs.numbers.numerics import Numerics
from semo_verify.proofs.runs import definitions
from semo_verify.proofs.runs.counts.scope import GAP, LEAST_GAP
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.subject import ANY, FAVOURING, LINES, RANKING, Subject

_SCHEMES = "exponential", "power-law", "harmonic", "tournament"
_MOST_TRIED = 5000
_TIES = [(3, 2, 1), (1, 5, 5), (2, 0, 0), (1, 1, 1)]


def examples(subject: Subject, n: int) -> Iterator[Setting]:
    """Settings that the subject stands for."""
    if not subject.setting.parts.keeps_front:
        yield subject.at({N: n, GAP: LEAST_GAP})
        return
    measure, selector = subject.measure, subject.selector
    measures = [measure]
    if isinstance(measure, HvcFamily):
        top = evaluate(measure.at_most, n)
        measures = [hvc(top, top), hvc(top - n, top - n * measure.symmetric)]
    elif subject.setting.problem not in LINES:
        measures = [subject.setting.measure]
    elif measure in (ANY, FAVOURING):
        measures = ["cdc", "hvc(-n-1,-1)"]
    selectors = _SCHEMES if selector == RANKING else ["uniform"] if selector == ANY else [selector]
    for each_measure, each_selector in product(measures, selectors):
        yield subject.setting.replace(n=n, measure=each_measure, selector=each_selector)


def check_measure(reading: Reading) -> None:
    if reading.subject.measure in (ANY, FAVOURING):
        return
    members, n = Members("front", reading.scoring), reading.subject.from_n + 6
    members.member("x")
    *_, setting = examples(reading.subject, n)
    for f1, x in ([1], 0), ([0, 1, 2, n], 1), ([1, 4, n - 1], 1):
        snapshot = Snapshot(Population.on_front("lotz", n, f1), setting.measure)
        if not agrees(members, snapshot, {"x": x}):
            raise NoProof(f"the measure does not follow its formula in {snapshot!r}")


def check_runs(reading: Reading) -> None:
    """Some rules need no scores or weights. A theorem should still be about a run that exists."""
    subject = reading.subject
    reading.chance(1)
    if not isinstance(subject.selector, Uniform):
        _ = reading.reference
    try:
        setting = next(examples(subject, subject.from_n))
        ends = Population.on_front(setting.problem, setting.n, [0, setting.n])
        parent_weights(setting.selector, setting.used_measure, ends.points)
    except InputError as error:
        raise NoProof(str(error)) from None


def check_off_the_front(subject: Subject) -> None:
    """The way to the front needs no scores, but a run still asks for them."""
    if isinstance(subject.measure, OwnPart):
        setting = next(examples(subject, subject.from_n + 6))
        try:
            for point in islice(setting.problem.values(setting.n), _MOST_TRIED):
                setting.used_measure([point])
        except PartError as error:
            raise NoProof(str(error)) from None


@lru_cache(maxsize=256)
def check_selector(selector: Selector | None) -> None:
    for scores in _TIES if selector else ():
        assert selector is not None
        weights = [Fraction(weight) for weight in selector.code.part(scores)]
        shares = [_share(selector, scores, score) for score in scores]
        if [weight / sum(weights) for weight in weights] != shares:
            raise NoProof(f"the selector does not follow its formula for the scores {scores}")


def _share(selector: Selector, scores: tuple[int, ...], score: int) -> Fraction:
    at = {MU: fmpq(len(scores)), LAST: fmpq(scores.count(min(scores)))}

    def among_best(ranks: int) -> Fraction:
        formula = selector.chance(term(ranks)).value(as_term) if ranks else ZERO
        return fraction(Numerics(100).value(formula, at))

    above, tied = sum(other > score for other in scores), scores.count(score)
    return (among_best(above + tied) - among_best(above)) / tied


def check_definitions(subject: Subject) -> None:
    """For the problems of the paper. A mutation that needs a larger n is left to its formula."""
    process = subject.process
    usual = subject.setting.replace(measure="cdc", mutation=None, n=5)
    definitions.check_strings(process.strings, usual)
    try:
        small, breeding = subject.setting.replace(n=3), process.breeding
    except InputError:
        small = usual.replace(n=3)
        breeding = replace(process.breeding, mutation=small.mutation)
    definitions.check_archive(process.archive, breeding, small)
