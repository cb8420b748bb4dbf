"""That a subject's size loses no value, for all n."""

from typing import Any, NamedTuple

from semo_verify._base.errors import InputError
from semo_verify._base.progress import task
from semo_verify._base.table import Table
from semo_verify.model.algorithms import as_survival
from semo_verify.model.problems.benchmarks import lotz
from semo_verify.model.problems.problem import Problem
from semo_verify.proofs.kernel.solver import own_context
from semo_verify.proofs.kernel.terms import TRUE, all_of, body_at
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.prover.logic import attempt, follows, for_every
from semo_verify.proofs.runs import definitions
from semo_verify.proofs.runs.counts.analysis import Survey, check_formula, given_of
from semo_verify.proofs.runs.counts.scope import setting_at
from semo_verify.proofs.runs.counts.values import about_counts, described
from semo_verify.proofs.runs.fixed_size.sizes import with_a_safe_size
from semo_verify.proofs.runs.fixed_size.subjects import OPEN_SIZE, fixed_subject
from semo_verify.proofs.runs.lemmas.block_counts import STRING, well_formed
from semo_verify.proofs.runs.lemmas.fixed_guarantees import at_a_fixed_size
from semo_verify.proofs.runs.lemmas.guarantees import Chains, Guarantees
from semo_verify.proofs.runs.lemmas.lotz_levels import by_first_objective
from semo_verify.proofs.runs.lemmas.survivors import exceeds_the_reference, safe_size
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.subject import Subject


def guaranteed(subject: Subject, chains: Chains) -> tuple[Subject, Guarantees]:
    """The subject now begins at the n from which its size is safe."""
    _check_definitions(subject)
    fixed, safe = subject.fixed, safe_size(subject.fixed, chains)
    subject = with_a_safe_size(subject, safe)
    is_safe = fixed.size >= safe
    is_large = attempt(subject.sizes, is_safe) or show(subject.sizes, is_safe)
    given = *subject.process.given, *subject.sizes
    formed = about_counts(given, all_of(given_of(subject)))
    facts = is_large, about_counts(given, safe >= 1), formed, *_above_the_reference(subject)
    return subject, at_a_fixed_size(fixed, given, chains, *facts)


def _check_definitions(subject: Subject) -> None:
    """A step knows a problem only by its values, so LOTZ with its many layers serves for all."""
    strings, least = subject.process.strings, next(subject.scope.sizes(max(subject.from_n, 5)))
    example = setting_at(subject.setting, strings, least)
    definitions.check_strings(strings, example, tuple(least.items()))
    try:
        small = subject.setting.replace(problem=lotz, n=2)
    except InputError:
        small = subject.setting.replace(problem=lotz, n=2, mutation=None)
    definitions.check_fixed_size(small)


def _above_the_reference(subject: Subject) -> list[Theorem]:
    strings, goal = subject.process.strings, exceeds_the_reference(subject.fixed)
    if goal is TRUE:
        return []
    given = *subject.sizes, *well_formed(strings)
    if not strings.lengths:
        return [follows(subject.line.given, goal, subject.line.values)]
    try:
        each = about_counts(given, body_at(goal, STRING), described(strings, STRING))
    except NoProof:
        raise NoProof(
            f"SMS-EMOA measures volumes from -1, and the values of {strings.problem} were not "
            "shown to exceed that"
        ) from None
    return [follows(given, goal, for_every(each, STRING))]


class SafeSize(NamedTuple):
    """For the n in `sizes`, no size from `size` on loses a value. Or else there is a `reason`."""

    size: Any = None
    sizes: str | None = None
    reason: str | None = None

    def as_dict(self) -> dict[str, Any]:
        return {"proved": self._asdict() | {"size": None if self.size is None else str(self.size)}}

    def tables(self) -> list[Table | None]:
        note = f"For all {self.sizes}, no non-dominated value is lost at this size or above."
        note = f"No size was proved safe, since {self.reason}." if self.reason else note
        rows = [("proved safe size", "none" if self.reason else self.size)]
        return [Table("For every n", ("quantity", "value"), rows, [note])]


def proved_safe_size(algorithm: str, problem: Problem, rule: str, ties: str | None) -> SafeSize:
    as_survival(rule, ties)  # A wrong name is an error, and no reason.
    options = {"survival": rule, "sort_ties": ties}
    with task("proving a safe size"), own_context():
        try:
            subject, chains = _chains(
                fixed_subject(algorithm, problem, False, OPEN_SIZE, **options)
            )
            safe = guaranteed(subject, chains)[0].scope.least_size
        except (InputError, NoProof) as error:
            return SafeSize(reason=str(error))
    assert safe is not None
    return SafeSize(to_sympy(safe), subject.scope.words(subject.from_n))


def _chains(subject: Subject) -> tuple[Subject, Chains]:
    if subject.setting.problem == lotz:
        return subject, by_first_objective(subject.line)
    survey = Survey(subject)
    subject = survey.starting(lambda sample: True)
    check_formula(subject)
    return subject, survey.chains(subject)[0]
