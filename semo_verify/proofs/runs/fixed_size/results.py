"""What `bound` answers for SMS-EMOA and NSGA-II."""

from semo_verify.model.problems.benchmarks import lotz
from semo_verify.proofs.kernel.runs.probability import Runs
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.analysis import Analysis, Survey, best_plan, check_formula
from semo_verify.proofs.runs.counts.covering import time_to_cover
from semo_verify.proofs.runs.counts.results import proved_bound, recorded_bound
from semo_verify.proofs.runs.derivation import Bound
from semo_verify.proofs.runs.fixed_size import words
from semo_verify.proofs.runs.fixed_size.lotz import one_flip, time_on_lotz
from semo_verify.proofs.runs.fixed_size.safety import guaranteed
from semo_verify.proofs.runs.lemmas.lotz_levels import by_first_objective
from semo_verify.proofs.runs.premises import show
from semo_verify.proofs.runs.reading import Reading
from semo_verify.proofs.runs.subject import Subject


def fixed_bound(subject: Subject) -> Bound:
    return _on_lotz(subject) if subject.setting.problem == lotz else _on_counts(subject)


def _on_lotz(subject: Subject) -> Bound:
    flip, chains = one_flip(subject), by_first_objective(subject.line)
    subject, guarantees = guaranteed(flip.subject, chains)
    theorem = time_on_lotz(subject, flip, guarantees)
    steps = words.on_lotz(subject.fixed, chains, flip.slowness, to_sympy(theorem.bound))
    return recorded_bound(subject, theorem, steps)


def _on_counts(subject: Subject) -> Bound:
    survey = Survey(subject)
    subject, plan = best_plan(survey)
    check_formula(subject)
    chains, keys = survey.chains(subject)
    subject, guarantees = guaranteed(subject, chains)
    runs = Runs(subject.process, subject.conditions)
    covering = time_to_cover(Reading(subject, show), runs, plan, guarantees)
    found = Analysis(subject, chains, keys, covering)
    return proved_bound(found, words.on_counts(found))
