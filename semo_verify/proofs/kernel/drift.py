"""Bounds on expected times, by additive drift and by phases in sequence.

The theorem is that of He and Yao (2001), as in Lengler's chapter Drift Analysis (2020): if a
potential that ends at 0 falls by at least d a step on average, the expected time is at most its
start over d; if by at most d, it is at least that. docs/kernel.md has the arguments.
"""

from collections.abc import Sequence
from typing import Any

from semo_verify.proofs.kernel.domains import domain
from semo_verify.proofs.kernel.invariants import SUBJECT, Invariant
from semo_verify.proofs.kernel.members import Members, N, ShowMembers, need_members
from semo_verify.proofs.kernel.process import MU, Process, Reading
from semo_verify.proofs.kernel.ranks import Chance, P
from semo_verify.proofs.kernel.terms import (
    ONE,
    TRUE,
    ZERO,
    Term,
    all_of,
    bind,
    equal,
    substitute,
    variable,
)
from semo_verify.proofs.kernel.theorem import Given, NoProof, Sealed, _seal

J, LOW, HIGH = (variable(name, "integer") for name in ("j", "low", "high"))
APPROACH, SPREAD, WHOLE = "reach the front", "cover the front once it is reached", "cover the front"


class Time(Sealed):
    """For n >= from_n, the expected time of the phase is at most, or at least, `bound`.

    An upper bound on the spread holds from any population in which a run can reach the front. If
    `is_assumed`, it holds wherever p_good is at least the variable P.
    """

    process: Process
    phase: str
    is_upper: bool
    bound: Term
    from_n: int
    is_assumed: bool


def _time(
    rule: str, reading: Reading, parts: Sequence[Sealed], phase: str, bound: Term, **changes: Any
) -> Time:
    content: dict[str, Any] = {
        "is_upper": True,
        "from_n": reading.process.from_n,
        "is_assumed": False,
    } | changes
    if any(getattr(part, "process", None) != reading.process for part in parts):
        raise NoProof("a premise is about another setting")
    if not bound.variables <= {N, *([P] * content["is_assumed"])}:
        raise NoProof("a bound on a time is a formula in n")
    reading.need(domain(bound), content["from_n"] <= N, *_chances(content["is_assumed"]))
    return _seal(
        Time,
        rule,
        [*parts, *reading.used],
        process=reading.process,
        phase=phase,
        bound=bound,
        **content,
    )


def _chances(is_assumed: bool) -> Given:
    return (P > 0, P <= 1) if is_assumed else ()


def _only(formula: Term, *variables: Term) -> None:
    if not formula.variables <= {N, *variables}:
        raise NoProof(f"a formula may use only {', '.join(x.value[0] for x in (N, *variables))}")


def _flip(reading: Reading, flip: Term | None) -> Term:
    """A lower bound on the chance that one given bit flips alone."""
    if flip is not None:
        _only(flip)
        reading.need(domain(flip) & (flip <= reading.chance(1)))
    return reading.chance(1) if flip is None else flip


def approach(reading: Reading, bound: Term, flip: Term | None = None) -> Time:
    """The potential is the number of values of f1 + f2 that the best member has yet to leave."""
    ways_up = reading.landscape.ways_up
    reading.need(bound >= 0)
    if ways_up is not None:
        is_sure = reading.prefers_the_front or reading.is_local
        if not (is_sure or reading.is_blind):
            raise NoProof("nothing says how often the member nearest the front is the parent")
        drift = (ONE if is_sure else 1 / N) * ways_up * _flip(reading, flip)
        reading.need(bound * drift >= N - 1, N >= 2)
    return _time("additive drift", reading, [], APPROACH, bound)


def spread(
    reading: Reading,
    chance: Chance,
    weight: Term,
    total: Term,
    jump: Term = ZERO,
    flip: Term | None = None,
) -> Time:
    """The potential is the weight of the missing points, with `jump` more for f1 = 2 and n - 2."""
    if type(chance) is not Chance or chance.where is not TRUE:
        raise NoProof("p_good must be bounded in every population that a run can reach")
    _only(weight, J)
    _only(jump)
    _only(chance.bound, MU, *([P] * chance.is_assumed))
    ways, assumed = reading.landscape.ways, _chances(chance.is_assumed)
    for step, span in (1, (J >= 1, J <= N)), (-1, (J >= 0, J <= N - 1)):
        made = ways(J - step, step) * _flip(reading, flip)
        reading.need(domain(weight) & (weight >= 0) & (weight * made >= 1), *span)
    reading.need(jump >= 0)
    for end, step in ((ZERO, 2), (N, -2)) if chance.jumps else ():
        reading.need(jump * ways(end, step) * reading.chance(2, N >= 2) >= 1, N >= 2)
    reading.need(bind("sum", J, weight, 0, N) + 2 * jump <= total)
    least = substitute(chance.bound, {MU: N})
    reading.need((least > 0) & (least <= chance.bound), MU >= 1, MU <= N, *assumed)
    return _time(
        "additive drift", reading, [chance], SPREAD, total / least, is_assumed=chance.is_assumed
    )


def in_sequence(reading: Reading, first: Time, second: Time) -> Time:
    """Expectations add, since the second bound holds wherever the first phase ends."""
    if [(type(t), t.phase, t.is_upper) for t in (first, second)] != [
        (Time, APPROACH, True),
        (Time, SPREAD, True),
    ]:
        raise NoProof("the phases are the approach and then the spread")
    content = {"from_n": max(first.from_n, second.from_n), "is_assumed": second.is_assumed}
    return _time(
        "phases in sequence", reading, [first, second], WHOLE, first.bound + second.bound, **content
    )


def relaxed(reading: Reading, time: Time, bound: Term, from_n: int) -> Time:
    """A weaker bound, perhaps from a later n on."""
    from_n = max(from_n, time.from_n)
    is_weaker = time.bound <= bound if time.is_upper else bound <= time.bound
    reading.need(is_weaker, from_n <= N, *_chances(time.is_assumed))
    content = {"is_upper": time.is_upper, "from_n": from_n, "is_assumed": time.is_assumed}
    return _time("logic", reading, [time], time.phase, bound, **content)


def slow_spread(reading: Reading, no_gaps: Invariant, potential: Term, bound: Term) -> Time:
    """A lower bound, for an interval from LOW to HIGH that grows at its ends."""
    _only(potential, LOW, HIGH)
    if type(no_gaps) is not Invariant or not (reading.is_local and reading.stays_on_front):
        raise NoProof("the population does not grow one step at a time")
    reading.need(all_of(steps[0] <= 1 for steps in SUBJECT.steps), no_gaps.formula)

    def at(low: Term, high: Term) -> Term:
        return substitute(potential, {LOW: low, HIGH: high})

    picked = 1 / (HIGH - LOW + 1) if reading.is_blind else ONE
    ways, made = reading.landscape.ways, picked * reading.chance(1)
    left = made * ways(LOW, -1) * (potential - at(LOW - 1, HIGH))
    right = made * ways(HIGH, 1) * (potential - at(LOW, HIGH + 1))
    reading.need(left <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N)
    reading.need(right <= 1, LOW >= 0, LOW <= HIGH, HIGH <= N - 1)
    reading.need(left + right <= 1, LOW >= 1, LOW <= HIGH, HIGH <= N - 1)
    reading.need(at(ZERO, N) <= 0)
    reading.need(bound <= at(J, J), J >= 0, J <= N)
    return _time("additive drift", reading, [no_gaps], WHOLE, bound, is_upper=False)


class Stagnates(Sealed):
    """A run that starts at 0^n, as one in 2^n does, keeps the values f1 = 0 and 1 for ever."""

    process: Process


def stagnates(reading: Reading, show: ShowMembers) -> Stagnates:
    process = reading.process
    if not (reading.is_local and reading.stays_on_front and hasattr(process.selector, "shares")):
        raise NoProof("the rule needs one-bit mutation and a built-in selector")
    reading.need((N >= 2) & (reading.landscape.ways(ZERO, 1) * reading.chance(1) > 0))
    lower = reading.value("the selector", lambda sizes: process.selector.shares(sizes)[1], (1, 1))
    reading.need(equal(lower, 0))
    pair = Members("front", reading.scoring)
    known = *process.given, *reading.reference, equal(pair.first.f1, 0), equal(pair.last.f1, 1)
    scores = pair.last.score, pair.first.score
    is_ranked = scores[0].below(scores[1]) & ~scores[0].fails & ~scores[1].fails
    order = need_members(show, pair, known, pair.first.bad & is_ranked)
    return _seal(Stagnates, "a closed population", [order, *reading.used], process=process)
