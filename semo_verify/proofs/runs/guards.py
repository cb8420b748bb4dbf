"""Checks on small cases that the formulas in a proof are those by which the model runs.

The kernel reads the model's formula for one member, one rank or one pair of points. These see that
the code around such a formula still uses it as the rules assume.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product

from flint import fmpq

from semo_verify._base.errors import InputError, PartError
from semo_verify.model.dominance import weakly_dominates
from semo_verify.model.parts.measures import HvcFamily, hvc
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import NonMinimum, Uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.populations.snapshot import Snapshot, parent_weights
from semo_verify.model.problems.problem import all_strings, neighbours
from semo_verify.model.setting import Setting
from semo_verify.model.terms import evaluate
from semo_verify.proofs.kernel.members import Members, N
from semo_verify.proofs.kernel.polynomials import fraction
from semo_verify.proofs.kernel.process import (
    ANY,
    FAVOURING,
    LANDSCAPES,
    MU,
    RANKING,
    Process,
    Reading,
)
from semo_verify.proofs.kernel.terms import Term, term
from semo_verify.proofs.kernel.theorem import NoProof
from semo_verify.proofs.members.replay import agrees
from semo_verify.proofs.numbers.numerics import Numerics

_SCHEMES = "exponential", "power-law", "harmonic", "tournament"
_MOST_TRIED = 5000
_TIES = [(3, 2, 1), (1, 5, 5), (2, 0, 0), (1, 1, 1)]


def examples(process: Process, n: int) -> Iterator[Setting]:
    """Settings that the process stands for."""
    measure, selector = process.measure, process.selector
    measures = [measure]
    if isinstance(measure, HvcFamily):
        top = evaluate(measure.at_most, n)
        measures = [hvc(top, top), hvc(top - n, top - n * measure.symmetric)]
    elif measure in (ANY, FAVOURING):
        measures = ["cdc", "hvc(-n-1,-1)"]
    selectors = _SCHEMES if selector == RANKING else ["uniform"] if selector == ANY else [selector]
    for each_measure, each_selector in product(measures, selectors):
        yield process.setting.replace(n=n, measure=each_measure, selector=each_selector)


def check_measure(reading: Reading) -> None:
    if reading.process.measure in (ANY, FAVOURING):
        return
    members, n = Members("front", reading.scoring), reading.process.from_n + 6
    members.member("x")
    *_, setting = examples(reading.process, n)
    for f1, x in ([1], 0), ([0, 1, 2, n], 1), ([1, 4, n - 1], 1):
        snapshot = Snapshot(Population.on_front("lotz", n, f1), setting.measure)
        if not agrees(members, snapshot, {"x": x}):
            raise NoProof(f"the measure does not follow its formula in {snapshot!r}")


def check_runs(reading: Reading) -> None:
    """Some rules need no scores or weights. A theorem should still be about a run that exists."""
    process = reading.process
    reading.chance(1)
    if not isinstance(process.selector, Uniform):
        _ = reading.reference
    try:
        setting = next(examples(process, process.from_n))
        ends = Population.on_front(setting.problem, setting.n, [0, setting.n])
        parent_weights(setting.selector, setting.used_measure, ends.points)
    except InputError as error:
        raise NoProof(str(error)) from None


def check_off_the_front(process: Process) -> None:
    """The way to the front needs no scores, but a run still asks for them."""
    if isinstance(process.measure, OwnPart):
        setting = next(examples(process, process.from_n + 6))
        try:
            for point in islice(setting.problem.values(setting.n), _MOST_TRIED):
                setting.used_measure([point])
        except PartError as error:
            raise NoProof(str(error)) from None


def check_selector(reading: Reading) -> None:
    selector = reading.process.selector
    if selector in (ANY, RANKING):
        return
    for scores in _TIES:
        weights = [Fraction(weight) for weight in selector(scores)]  # type: ignore[operator]
        if [weight / sum(weights) for weight in weights] != [
            _share(reading, scores, s) for s in scores
        ]:
            raise NoProof(f"the selector does not follow its formula for the scores {scores}")


def _share(reading: Reading, scores: tuple[int, ...], score: int) -> Fraction:
    selector, mu = reading.process.selector, len(scores)
    if isinstance(selector, NonMinimum | Uniform):
        drops = isinstance(selector, NonMinimum)
        kept = [s for s in scores if s > min(scores) or not drops] or scores
        return Fraction(score in kept, len(kept))
    above, tied = sum(s > score for s in scores), scores.count(score)
    sizes = above + tied <= MU, MU <= N
    mass = reading.top(above + tied, *sizes) - reading.top(above, *sizes)
    return _at(mass, {MU: mu}) / tied


def _at(x: Term, values: dict[Term, int]) -> Fraction:
    return fraction(Numerics(100).value(x, {v: fmpq(value) for v, value in values.items()}))


def check_landscape(setting: Setting, n: int = 4) -> None:
    problem = setting.problem
    ways, ways_up = LANDSCAPES[problem]
    values = {x: problem(x) for x in all_strings(n)}
    is_right = problem.front(n) == [(i, n - i) for i in range(n + 1)]
    for x, point in values.items():
        near = [values[y] for y in neighbours(x)]
        if sum(point) == n:
            is_right &= all(abs(other[0] - point[0]) == 1 for other in near if sum(other) == n)
            for step in (s for s in (-2, -1, 1, 2) if 0 <= point[0] + s <= n):
                made = [y for y in values if values[y] == (point[0] + step, point[1] - step)]
                count = sum(sum(map(int.__ne__, x, y)) == abs(step) for y in made)
                is_right &= count == _at(ways(term(point[0]), step), {N: n})
        else:
            is_right &= (
                sum(point) <= n - 2 and sum(sum(other) > sum(point) for other in near) == ways_up
            )
            is_right &= all(weakly_dominates(point, y) or weakly_dominates(y, point) for y in near)
    if not is_right:
        raise NoProof(f"{problem} is not the problem that the rules know")
