"""Counterexamples to what is claimed of a setting for every n: populations, and exact times."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain, combinations, product
from typing import Any

from flint import arb, fmpq

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.numerals import decimal_text
from semo_verify.claims.trial import current_trial
from semo_verify.markov.questions.expected_time import expected_time
from semo_verify.markov.questions.paths import stagnation_path
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import TRUE, Term, substitute, term
from semo_verify.proofs.members.neighbourhoods import Members
from semo_verify.proofs.members.replay import values_in
from semo_verify.proofs.numbers.counterexamples import shown
from semo_verify.proofs.numbers.numerics import Numerics, Values, decided
from semo_verify.proofs.printing.expressions import text
from semo_verify.proofs.runs.guards import examples
from semo_verify.proofs.runs.lemmas.named_members import SUBJECT
from semo_verify.proofs.runs.statements import APPROACH, RANKS, SPREAD, WHOLE, P
from semo_verify.proofs.runs.subject import Subject

_LARGE = 12, 25, 50, 100, 200
_MOST_SEARCHED_N, _MOST_CHECKED_N, _CHECKED_SIZES = 10, 6, 3
_MOST_CHECKED_MEMBERS = 8
_HUGE = 10**1000


def sizes(subject: Subject, thoroughly: bool) -> range:
    return range(subject.from_n, subject.from_n + (6 if thoroughly else 3))


def _populations(setting: Setting) -> Iterator[Population]:
    """All that are unfinished if n is small, and else some that lack one or two points."""
    n, front = setting.n, range(setting.n + 1)
    if n <= 8:
        chosen: Iterable[Sequence[int]] = (f1 for mu in front[1:] for f1 in combinations(front, mu))
    else:
        holes = {n}, {0}, {n // 2}, {2, n - 2}, set(front[2:]), set(front[:-2])
        chosen = ([f1 for f1 in front if f1 not in hole] for hole in holes)
    return (Population.on_front(setting.problem, n, f1) for f1 in chosen)


def snapshots(subject: Subject, thoroughly: bool) -> Iterator[Snapshot]:
    small = sizes(subject, thoroughly)
    for n in chain(small, (n for n in _LARGE if n > small[-1] and thoroughly)):
        for setting in examples(subject, n):
            yield from (
                Snapshot(p, setting.measure, setting.selector) for p in _populations(setting)
            )


def check_favouring(snapshot: Snapshot) -> None:
    population = snapshot.population
    members = zip(population, population.good, snapshot.scores, strict=True)
    inner = [(good, score) for x, good, score in members if not population.is_extreme(x)]
    for (is_good, good), (is_bad, bad) in product(inner, [(not g, s) for g, s in inner]):
        if is_good and is_bad and not bad < good:
            raise AssertionError(f"a bad member scores {bad} and a good one {good}")


def meets(snapshot: Snapshot, members: Members, where: Term, invariants: Sequence[Term]) -> bool:
    """Whether every member meets the invariants, and some meet `where`."""
    if invariants:
        single = Members("front", members.scoring)
        single.member(SUBJECT.name)
        each = (values_in(single, snapshot, {SUBJECT.name: k}) for k in range(snapshot.mu))
        if not all(Numerics(0).is_met(i, at) for at in each for i in invariants):
            return False
    names = [
        x.name
        for x in members.named.values()
        if x.name not in ("first", "last") and x.name[0] != " "
    ]
    places = (
        dict(zip(names, ks, strict=True)) for ks in product(range(snapshot.mu), repeat=len(names))
    )
    choices = (values_in(members, snapshot, p) | _stand_ins(members, snapshot, p) for p in places)
    return where is TRUE or any(decided(partial(Numerics(0).is_met, where, at)) for at in choices)


def _stand_ins(members: Members, snapshot: Snapshot, positions: dict[str, int]) -> Values:
    """The scores of a measure that has no formula."""
    if not members.first.score.is_stand_in:
        return {}
    places = {"first": 0, "last": -1} | positions
    scores = {name: max(-_HUGE, min(snapshot.scores[k], _HUGE)) for name, k in places.items()}
    return {members.named[x].score.value: fmpq(*s.as_integer_ratio()) for x, s in scores.items()}


def _value(bound: Term, at: Values) -> Any:
    """None if ball arithmetic cannot tell. An undefined bound is a counterexample."""
    try:
        return decided(partial(Numerics(10**4).value, bound, at))
    except Undefined:
        raise AssertionError(f"the bound {text(bound)} is undefined") from None


def check_chance(snapshot: Snapshot, bound: Term | None, *, jumps: bool) -> None:
    n, f1 = snapshot.n, snapshot.population.f1
    jumpers = {a for a, b in ((0, 2), (n, n - 2)) if jumps and n >= 2 and b not in f1}
    members = zip(f1, snapshot.population.good, snapshot.probabilities, strict=True)
    chance = sum((p for x, good, p in members if good or x in jumpers), Fraction(0))
    at = {N: fmpq(n), MU: fmpq(snapshot.mu)}
    if bound is not None and bound.variables & {*RANKS}:
        weights = [Fraction(weight) for weight in snapshot.selector(range(snapshot.mu, 0, -1))]
        ranked = [fmpq(*Fraction(weight, sum(weights)).as_integer_ratio()) for weight in weights]
        at |= dict(zip(RANKS, [*ranked, fmpq(1), fmpq(1)], strict=False))
    least = fmpq(0) if bound is None else _value(bound, at)
    if least is not None and (
        fmpq(*chance.as_integer_ratio()) < least or (bound is None and not chance)
    ):
        raise AssertionError(
            f"the chance is {decimal_text(chance)}, against the bound {shown(least)}"
        )


def timed_settings(subject: Subject, from_n: int, thoroughly: bool) -> Iterator[Setting]:
    is_small = not subject.setting.parts.is_local
    last = (4 if is_small else 6) if thoroughly else 3
    larger = [] if is_small or not thoroughly else [n for n in (16, 64) if n >= from_n]
    return (s for n in [*range(from_n, last + 1), *larger] for s in examples(subject, n))


@lru_cache(maxsize=1024)
def _mean(setting: Setting, until: str) -> float:
    return float(expected_time(setting, exact=False, until=until).mean)


def check_time(setting: Setting, phase: str, bound: Term, *, is_upper: bool) -> None:
    with suppress(LimitError):
        time = _mean(setting, "front" if phase == APPROACH else "covered")
        time -= _mean(setting, "front") if phase == SPREAD else 0
        check_figure(f"the time to {phase}", time, bound, setting.n, is_upper=is_upper)


def check_figure(name: str, figure: float, bound: Term, n: int, *, is_upper: bool = True) -> None:
    """With an assumed p_good, the setting's selector is uniform, which has 1/n."""
    if (limit := _value(bound, {N: fmpq(n), P: fmpq(1, n)})) is None:
        return
    if (arb(figure) - limit) * (1 if is_upper else -1) > 1e-6 * (1 + figure):
        raise AssertionError(f"{name} is {decimal_text(figure)}, against the bound {shown(limit)}")


def check_small_cases(subject: Subject, bound: Term | None) -> None:
    """Against the exact times at the least sizes. None stands for an infinite time."""
    last = _MOST_CHECKED_N if len(subject.process.strings.lengths) == 1 else 4
    for size in subject.scope.up_to(last, subject.from_n)[:_CHECKED_SIZES]:
        if subject.members(size) > _MOST_CHECKED_MEMBERS:
            return
        setting = subject.at(size)
        if bound is not None:
            values = {**size, MU: setting.parts.start}
            limit = substitute(bound, {x: term(value) for x, value in values.items()})
            check_time(setting, WHOLE, limit, is_upper=True)
            continue
        with suppress(LimitError):
            if (time := _mean(setting, "covered")) < math.inf:
                raise AssertionError(f"{setting} takes {decimal_text(time)}, and does not stagnate")


def stagnating(subject: Subject) -> Population | None:
    """For the least n that has one. Global mutation can always go on."""
    last = _MOST_SEARCHED_N if subject.setting.parts.is_local else 0
    for size in subject.scope.up_to(last, subject.from_n):
        with suppress(InputError):
            if path := stagnation_path(next(examples(subject, size[N]))):
                return path[-1]
    return None


def tried(cases: Iterable[Any], check: Any) -> int:
    """Check each case as the trial's present one, and count them."""
    trial, count = current_trial(), 0
    for trial.case in cases:
        check(trial.case)
        count += 1
    trial.case = None
    return count
