"""What `bound` answers for a problem of block counts."""

from collections.abc import Iterable
from contextlib import suppress

import sympy

from semo_verify._base.table import Sentence, plain
from semo_verify.proofs.kernel.runs.probability import AboutRuns, TimeAtMost
from semo_verify.proofs.kernel.terms import TRUE
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.printing.evidence import record_proof
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs import run_search
from semo_verify.proofs.runs.counts import walls, words
from semo_verify.proofs.runs.counts.analysis import Analysis, Survey, analysed, check_formula
from semo_verify.proofs.runs.counts.orders import order_of
from semo_verify.proofs.runs.derivation import Bound, at_most, for_all, rests_on
from semo_verify.proofs.runs.naming import assumptions, sizes_text, title
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.statements import WHOLE
from semo_verify.proofs.runs.subject import Subject


def proved_bound(found: Analysis, about_parents: Sentence) -> Bound:
    steps = words.steps(found, about_parents)
    return recorded_bound(found.subject, found.covering.theorem, steps)


def recorded_bound(subject: Subject, theorem: TimeAtMost, steps: Iterable[Sentence]) -> Bound:
    """It is compared with exact times, and recorded as a proof."""
    if theorem.within is not TRUE or theorem.goal is not subject.process.strings.front_is_covered:
        raise NoProof("the theorem is about another phase")
    run_search.check_small_cases(subject, theorem.bound)
    growth = order_of(theorem.bound, subject.sizes)
    formula = words.Words(subject).formula
    upper, order = formula(theorem.bound), growth and sympy.powsimp(formula(growth.order))
    statement = f"the expected time to {WHOLE} is at most {text(theorem.bound)}"
    _record(subject, theorem, statement + f", which is O({order})" * bool(growth))
    return Bound(
        title(subject),
        upper,
        subject.from_n,
        order,
        rests_on=rests_on(theorem, *[growth.theorem] if growth else []),
        assumes=assumptions(subject, theorem),
        theorem=(*at_most(subject, theorem, upper, order), "."),
        derivation=tuple(steps),
        _subject=subject,
    )


def proved_stagnation(survey: Survey) -> Bound:
    found = walls.walls_of(survey.samples)
    is_certain = bool(found) and all(walls.hold_all(found, x) for x in survey.samples)
    subject = survey.starting(
        lambda x: (
            all(wall.stands(x) for wall in found) and (not is_certain or walls.hold_all(found, x))
        )
    )
    check_formula(subject)
    stuck = walls.stagnation(Reading(subject, show), found, is_certain=is_certain)
    run_search.check_small_cases(subject, None)
    runs: Sentence = ["no run ever covers the front"]
    if not stuck.is_certain:
        runs = ["a run never covers the front if its first string has "]
        runs = [*runs, *words.Words(subject).boxes([wall.box for wall in stuck.walls])]
    _record(subject, stuck.theorem, plain(runs))
    return Bound(
        title(subject),
        from_n=subject.from_n,
        reason="a run can stagnate, so the expected time is infinite",
        stagnates="always" if stuck.is_certain else "sometimes",
        stagnating=run_search.stagnating(subject),
        rests_on=rests_on(stuck.theorem),
        assumes=assumptions(subject, stuck.theorem),
        theorem=(*for_all(subject), *runs, ". So the expected time is infinite."),
        derivation=tuple(words.of_walls(subject, stuck)),
        _subject=subject,
    )


def _record(subject: Subject, theorem: AboutRuns, statement: str) -> None:
    supposed = "".join(f"if {x}, " for x in assumptions(subject, theorem))
    formal = f"{sizes_text(subject)}: {supposed}{statement}"
    record_proof(theorem, f"{title(subject)}, {formal}", formal)


def with_an_archive(subject: Subject) -> Bound:
    """SEMO or GSEMO. A wall is quick to find, and rules out any bound."""
    survey = Survey(subject)
    if subject.setting.parts.is_local:
        with suppress(NoProof):
            return proved_stagnation(survey)
    found = analysed(survey)
    return proved_bound(found, words.of_an_archive(found))
