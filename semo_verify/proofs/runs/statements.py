"""What the findings about runs say. Their words are read off the kernel's theorems."""

from dataclasses import dataclass
from typing import NamedTuple

from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.probability import Always, TimeAtLeast, TimeAtMost
from semo_verify.proofs.kernel.terms import TRUE, Term, implies, variable
from semo_verify.proofs.kernel.theorem import Given, NoProof, Theorem
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs.lemmas.good_parents import good_parents
from semo_verify.proofs.runs.lemmas.ranks import Case
from semo_verify.proofs.runs.subject import Subject

APPROACH, SPREAD, WHOLE = "reach the front", "cover the front once it is reached", "cover the front"
P = variable("p_good", "real")
RANKS = [variable(f"r_{rank}", "real") for rank in (1, 2, 3)]
LOW, HIGH = variable("low", "integer"), variable("high", "integer")


def assumed_chance(subject: Subject) -> Given:
    """On the front, and until it is covered, the parent is good with a chance of at least P."""
    strings, chance = subject.process.strings, good_parents(subject.line, False).chance
    return P > 0, P <= 1, implies(strings.front_is_reached & ~strings.front_is_covered, chance >= P)


class Favours(NamedTuple):
    """Definition 4.2 on the front, apart from 0^n and 1^n."""

    subject: Subject
    theorem: Theorem


class Invariant(NamedTuple):
    """`formula` is about SUBJECT: its f1, and the distances to its neighbours on the front."""

    subject: Subject
    theorem: Always
    formula: Term


class Chance(NamedTuple):
    """On the front, until it is covered, the parent aims with at least this chance.

    A member aims if it is good; with `jumps`, also if it is 0^n or 1^n and the point two steps from
    it is missing. It holds for populations of mu candidates in which some members meet `where`, and
    all meet the `invariants`. `is_assumed` marks a hypothesis, which all conclusions inherit.
    """

    subject: Subject
    theorem: Theorem
    bound: Term
    jumps: bool = False
    where: Term = TRUE
    invariants: tuple[Invariant, ...] = ()
    is_assumed: bool = False
    cases: tuple[Case, ...] = ()


class Stagnates(NamedTuple):
    """A run that starts at 0^n, as one in 2^n does, never has more than the values f1 = 0 and 1."""

    subject: Subject
    theorem: Always


@dataclass(frozen=True)
class Time:
    """A bound on the expected time of a phase. It may suppose only what `time_text` says."""

    subject: Subject
    theorem: TimeAtMost | TimeAtLeast

    def __post_init__(self) -> None:
        allowed = {
            *self.subject.conditions,
            *(assumed_chance(self.subject) if self.is_assumed else ()),
        }
        others = [x for x in self.theorem.conditions if x not in allowed and _least_n(x) is None]
        if self.theorem.process != self.subject.process or others or not self.phase:
            raise NoProof("a premise is about another setting")

    @property
    def bound(self) -> Term:
        return self.theorem.bound

    @property
    def is_upper(self) -> bool:
        return isinstance(self.theorem, TimeAtMost)

    @property
    def is_assumed(self) -> bool:
        return (P > 0) in self.theorem.conditions

    @property
    def from_n(self) -> int:
        return max([self.subject.from_n, *filter(None, map(_least_n, self.theorem.conditions))])

    @property
    def phase(self) -> str:
        strings = self.subject.process.strings
        reached, covered = strings.front_is_reached, strings.front_is_covered
        names = {(TRUE, reached): APPROACH, (reached, covered): SPREAD, (TRUE, covered): WHOLE}
        return names.get((getattr(self.theorem, "within", TRUE), self.theorem.goal), "")


def _least_n(condition: Term) -> int | None:
    """k, if the condition is n >= k."""
    least, n = condition.args if condition.op == "<=" else (TRUE, TRUE)
    return int(least.value) if n is N and least.op == "number" and least.is_whole else None


def time_text(time: Time) -> str:
    start = f"for n >= {time.from_n}, " * (time.from_n > time.subject.from_n)
    start += "if the chance of a good parent is always at least p_good > 0, " * time.is_assumed
    side = "most" if time.is_upper else "least"
    return f"{start}the expected time to {time.phase} is at {side} {text(time.bound)}"
