"""From which n on a population size is one at which no value is lost, or why it is not."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify._base.errors import InputError
from semo_verify.model.parts.measures import point_text
from semo_verify.model.populations.pools import losing_pool
from semo_verify.model.problems.problem import known_front
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import FALSE, TRUE, Term, substitute, term
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs.counts.landscape import Size
from semo_verify.proofs.runs.counts.scope import GAP
from semo_verify.proofs.runs.subject import Subject

_SMALL, _LARGE = 64, [2**k for k in range(7, 41)]
_MOST_N_OF_A_POOL, _MOST_N_OF_A_FRONT, _SECONDS_TO_EXPLAIN = 5, 128, 5


def with_a_safe_size(subject: Subject, safe: Term) -> Subject:
    """An open size is supposed to be safe. A formula is seen to be, from some n on."""
    size = subject.fixed.size
    if size is MU:
        return replace(subject, scope=replace(subject.scope, least_size=safe))

    def falls_short(at: Size) -> bool:
        """A value may be too long to be worked out, or undefined."""
        verdict = substitute(size >= safe, {x: term(value) for x, value in at.items()})
        return verdict is FALSE or (verdict is not TRUE and at[N] <= _SMALL)

    def shortfalls(n: int) -> list[Size]:
        return list(filter(falls_short, _sizes_near(subject, n)))

    tried = [n for n in (*range(1, _SMALL + 1), *_LARGE) if n >= subject.from_n]
    short = [n for n in tried if shortfalls(n)]
    if short and short[-1] >= _LARGE[-1]:
        first = short[0]
        if first > _SMALL:
            first = bisect_left(range(first), True, first // 2, key=lambda n: bool(shortfalls(n)))
        cases = [at for n in (first, *short) for at in shortfalls(n)]
        raise NoProof(_too_small(subject, safe, cases))
    last = short[-1] if short else subject.from_n - 1
    if last >= _SMALL:
        last = bisect_left(range(2 * last), True, last, key=lambda n: not shortfalls(n)) - 1
    return replace(subject, from_n=next(subject.scope.sizes(last + 1))[N] if short else last + 1)


def _sizes_near(subject: Subject, n: int) -> list[Size]:
    """The next n in the scope, with its least and its greatest gap."""
    scope = subject.scope
    least = next(scope.sizes(n))
    return [least, {**least, GAP: least[N] // scope.per_gap}] if scope.per_gap else [least]


def _too_small(subject: Subject, safe: Term, cases: list[Size]) -> str:
    reason = (
        f"the size is too small for the proof that no value is lost: that needs {text(safe)}, "
        f"and {text(subject.fixed.size)} is less for {_words(cases[0])}, with no n in sight from "
        "which on it is enough"
    )
    return f"{reason}. {_harm(subject, cases) or 'This does not show that the size is unsafe'}"


def _harm(subject: Subject, cases: list[Size]) -> str | None:
    """What can be shown to go wrong in one of these cases."""
    with suppress(OutOfTime), time_limit(_SECONDS_TO_EXPLAIN):
        for at in (at for at in cases if at[N] <= _MOST_N_OF_A_FRONT):
            with suppress(InputError):
                setting = subject.at(at)
                if (
                    values := len(known_front(setting.problem, setting.n) or ())
                ) > setting.parts.start:
                    return f"For {_words(at)}, it cannot hold the {values} values of the front"
                if at[N] <= _MOST_N_OF_A_POOL and (pool := losing_pool(setting)):
                    lost = point_text(min(pool.can_lose))
                    return f"For {_words(at)}, some pool can lose the value {lost}"
    return None


def _words(at: Size) -> str:
    return ", ".join(f"{text(x)} = {value}" for x, value in at.items())
