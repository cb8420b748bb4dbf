"""Between the few members that z3 sees and whole populations of the model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq

from semo_verify._base.deadline import OutOfTime, time_limit
from semo_verify.claims.trial import Inconclusive
from semo_verify.model.parts.measures import HvcFamily, Hypervolume, hvc
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot
from semo_verify.model.problems.benchmarks import lotz, lotz_string
from semo_verify.model.setting import MOST_BITS
from semo_verify.proofs.kernel.balls import Undefined
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.rules import Attempt, GaveUp, Satisfiable
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.scores import R1, R2
from semo_verify.proofs.kernel.terms import FALSE, Term, all_of, equal, fresh
from semo_verify.proofs.kernel.theorem import NoProof, Theorem
from semo_verify.proofs.members.neighbourhoods import HEIGHT, WIDTH, Member, Members, for_members
from semo_verify.proofs.numbers.numerics import Numerics, Values

Solution = Mapping[Term, Fraction]
_MOST_REPLAYED_BITS = 10**7
_WHOLE_REFERENCE = [equal(r, fresh("r", "integer")) for r in (R1, R2)]


def decide(
    members: Members, premises: Sequence[Term], conclusion: Term, *, tries: int | None = None
) -> Theorem | Solution:
    """A proof, or values that violate the statement. Without `tries`, call it under a time limit.

    A search is mostly either instant or endless, so methods take turns with new seeds.
    """
    with suppress(NoProof):
        if conclusion is not FALSE:
            briefly = [Attempt("cylinders", False, 4), Attempt("linearising", True, 1)]
            return for_members(members, premises, conclusion, briefly, in_pairs=False)
    for seed in range(tries) if tries else count():
        methods = [("linearising", True), ("cylinders", False), ("mixed", True)]
        if conclusion is not FALSE:
            methods[:2] = methods[1::-1]
        attempts = [Attempt(*method, 4 * 1.5**seed, seed) for method in methods]
        try:
            return for_members(members, premises, conclusion, attempts, in_pairs=True)
        except Satisfiable as found:
            if found.is_whole:
                return found.values
        except GaveUp:
            continue
    raise GaveUp


def small_solution(members: Members, facts: Sequence[Term], most: int = 12) -> Solution | None:
    """One with a small n and a whole reference point, if that is quickly found."""
    for n in sorted({min(4, most), most}):
        with suppress(NoProof):
            found = decide(members, [*facts, n >= N, *_WHOLE_REFERENCE], FALSE, tries=2)
            if not isinstance(found, Theorem):
                return found
    return None


def smallest(members: Members, facts: Sequence[Term], solution: Solution) -> Solution:
    """Bisect for the least n."""
    low, high = 0, int(solution[N])
    solution = small_solution(members, facts, high) or solution
    with suppress(OutOfTime), time_limit(5):
        while (high := int(solution[N])) - low > 1:
            middle = min((low + high) // 2, 4 * low + 4)
            smaller = small_solution(members, [*facts, low < N], middle)
            low, solution = (middle, solution) if smaller is None else (low, smaller)
    return solution


class Replay(NamedTuple):
    snapshot: Snapshot
    positions: dict[str, int]
    values: Values


def replayed(
    members: Members,
    facts: Sequence[Term],
    solution: Solution,
    measure: object,
    selector: object,
    problem: object = lotz,
) -> Replay:
    """The population that a solution stands for, once the model has confirmed it."""
    variables = all_of([*members.structure(), *facts]).variables
    values = {x: fmpq(*solution.get(x, 0).as_integer_ratio()) for x in variables}
    numerics, n = Numerics(0), int(solution[N])
    mentioned = (item for x in members.named.values() for item in x.mentioned)
    points = {
        (int(numerics.value(f1, values)), int(numerics.value(f2, values)))
        for exists, (f1, f2) in mentioned
        if numerics.holds(exists, values)
    }
    span = range(min(points)[0], max(points)[0] + 1)
    if n > MOST_BITS or (members.shape == "interval" and n * len(span) > _MOST_REPLAYED_BITS):
        raise Inconclusive(f"z3's counterexample has n = {n:,}, too large to replay on the model")
    points = {(f1, n - f1) for f1 in span} if members.shape == "interval" else points
    population = Population.of(problem, [lotz_string(n, *point) for point in points])
    if measure == "hvc" or isinstance(measure, Hypervolume | HvcFamily):
        measure = hvc(fraction(values[R1]), fraction(values[R2]))
    snapshot = Snapshot(population, measure, selector)
    positions = {name: population.f1.index(int(values[x.f1])) for name, x in members.named.items()}
    if not agrees(members, snapshot, positions, facts, values):
        raise Inconclusive(f"z3's solution does not replay on the model: {snapshot!r}")
    return Replay(snapshot, positions, values)


def agrees(
    members: Members,
    snapshot: Snapshot,
    positions: Mapping[str, int],
    facts: Sequence[Term] = (),
    others: Values | None = None,
) -> bool:
    """Whether a real population meets the structure and the facts, and the terms describe it."""
    places = {"first": 0, "last": snapshot.mu - 1} | dict(positions)
    if places.keys() != members.named.keys() or (
        members.shape != "any" and not snapshot.population.is_on_front
    ):
        return False
    at = (others or {}) | values_in(members, snapshot, positions)
    structure = _structure(members, len(members.named))
    if not all(Numerics(0).is_met(fact, at) for fact in (structure, *facts)):
        return False
    return all(_describes(members.named[name], snapshot, k, at) for name, k in places.items())


def values_in(members: Members, snapshot: Snapshot, positions: Mapping[str, int]) -> Values:
    """What the variables are, when each name stands for that position."""
    places = {"first": 0, "last": snapshot.mu - 1} | dict(positions)
    read = (
        pair for name, k in places.items() for pair in _read_off(members.named[name], snapshot, k)
    )
    return _reference(snapshot) | _frame(snapshot) | {x: fmpq(value) for x, value in read}


@lru_cache(maxsize=64)
def _structure(members: Members, named: int) -> Term:
    return all_of(members.structure())


def _reference(snapshot: Snapshot) -> Values:
    measure = snapshot.measure if isinstance(snapshot.measure, Hypervolume) else hvc()
    return {
        x: fmpq(*Fraction(r).as_integer_ratio()) for x, r in ((R1, measure.r1), (R2, measure.r2))
    }


def _frame(snapshot: Snapshot) -> Values:
    first, last = snapshot.population.points[0], snapshot.population.points[-1]
    return {N: fmpq(snapshot.n), WIDTH: fmpq(last[0] - first[0]), HEIGHT: fmpq(first[1] - last[1])}


def _read_off(x: Member, snapshot: Snapshot, k: int) -> Iterator[tuple[Term, int]]:
    points = snapshot.population.points
    yield from (
        (f, value) for f, value in zip(x.point, points[k], strict=True) if f.op == "variable"
    )
    for steps, other in zip(x.steps, (max(k - 1, 0), min(k + 1, len(points) - 1)), strict=True):
        yield from zip(
            steps, (abs(a - b) for a, b in zip(points[k], points[other], strict=True)), strict=True
        )


def _describes(x: Member, snapshot: Snapshot, k: int, at: Values) -> bool:
    population, numerics = snapshot.population, Numerics(0)
    actual = population.members[k]
    flags = population.good[k], population.is_extreme(actual), actual.point in population.front
    if flags != tuple(numerics.holds(flag, at) for flag in (x.good, x.extreme, x.on_front)):
        return False
    try:
        return bool(snapshot.scores[k] == _score(x, numerics, at))
    except Undefined:
        return False


def _score(x: Member, numerics: Numerics, at: Values) -> Any:
    if numerics.holds(x.score.is_finite, at):
        return fraction(numerics.value(x.score.value, at))
    return math.inf if numerics.holds(x.score.is_top, at) else -math.inf
