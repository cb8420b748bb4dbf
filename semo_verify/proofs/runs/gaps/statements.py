"""What the findings about the extremes say, and the exact chains that could contradict them."""

from contextlib import suppress
from dataclasses import dataclass

from semo_verify._base.errors import LimitError
from semo_verify.markov.questions.expected_time import expected_time, gap_probability
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.runs.probability import ChanceAtMost, TimeAtMost
from semo_verify.proofs.kernel.terms import TRUE, Term
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs.gaps.front import centre_is_full, has_extremes
from semo_verify.proofs.runs.run_search import check_figure
from semo_verify.proofs.runs.subject import Subject

WAIT, GAP, NO_CENTRAL_GAP = "wait", "gap", "no central gap"
_THEN = "the chance that 0^n and 1^n are found, and that just then"
_WORDS = {
    WAIT: "the expected time to find 0^n and 1^n",
    GAP: f"{_THEN} the front is not covered,",
    NO_CENTRAL_GAP: f"{_THEN} no point with f1 from n/4 to 3n/4 is missing,",
}


@dataclass(frozen=True)
class AtExtremes:
    """An upper bound on a figure of the first population with both extremes."""

    subject: Subject
    theorem: TimeAtMost | ChanceAtMost

    def __post_init__(self) -> None:
        subject, theorem = self.subject, self.theorem
        supposes_more = not set(theorem.conditions) <= set(subject.conditions)
        if theorem.process != subject.process or supposes_more or not self.figure:
            raise NoProof("a premise is about another setting")

    @property
    def bound(self) -> Term:
        return self.theorem.bound

    @property
    def figure(self) -> str:
        line, theorem = self.subject.line, self.theorem
        if isinstance(theorem, TimeAtMost):
            return WAIT if (theorem.within, theorem.goal) == (TRUE, has_extremes(line)) else ""
        events = {~line.strings.front_is_covered: GAP, centre_is_full(line): NO_CENTRAL_GAP}
        return events.get(theorem.event, "") if theorem.stop is has_extremes(line) else ""


def figure_text(figure: str, bound: Term) -> str:
    return f"{_WORDS[figure]} is at most {text(bound)}"


def check_at_extremes(setting: Setting, figure: str, bound: Term) -> None:
    with suppress(LimitError):
        check_figure(_WORDS[figure].rstrip(","), _solved(setting, figure), bound, setting.n)


def _solved(setting: Setting, figure: str) -> float:
    if figure == GAP:
        return float(gap_probability(setting, exact=False))
    wait = expected_time(setting, until="extremes", exact=False)
    if figure == WAIT:
        return float(wait.mean)
    first = -(-setting.n // 4)
    is_empty = first > setting.n - first
    central = (
        0 if is_empty else gap_probability(setting, within=(first, setting.n - first), exact=False)
    )
    return float(1 - wait.stagnation - central)
