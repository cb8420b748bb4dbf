"""A proved bound as a result: its formulas, the argument in words, and true times beside it."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from string import Formatter
from typing import Any, NamedTuple

import sympy

from semo_verify._base.errors import InputError, PartError
from semo_verify._base.progress import tracked
from semo_verify._base.table import Argued, Sentence, Table, plain
from semo_verify.claims.witness import json_point
from semo_verify.markov.questions.expected_time import expected_time
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.parts.selectors import NonMinimum, Uniform
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting
from semo_verify.proofs.kernel.from_sympy import Reader
from semo_verify.proofs.kernel.polynomials import Quotient
from semo_verify.proofs.kernel.runs.language import N
from semo_verify.proofs.kernel.runs.probability import AboutRuns
from semo_verify.proofs.kernel.runs.selection import MU
from semo_verify.proofs.kernel.terms import ZERO, Term
from semo_verify.proofs.kernel.theorem import NoProof, Sealed
from semo_verify.proofs.printing.expressions import to_sympy
from semo_verify.proofs.runs.counts.scope import LEAST_GAP
from semo_verify.proofs.runs.guards import examples
from semo_verify.proofs.runs.lemmas.line import J
from semo_verify.proofs.runs.naming import assumptions, proviso, title
from semo_verify.proofs.runs.statements import HIGH, LOW, Chance, Time
from semo_verify.proofs.runs.subject import LINES, Subject
from semo_verify.simulation.batch import simulate

_SIZES = 4, 8, 32, 128
_RUNS, _MOST_SIMULATED_TIME, _COST_OF_OWN_CODE = 100, 2e7, 100


class Route(NamedTuple):
    chance: Chance
    weight: Term
    jump: Term
    approach: Time
    spread: Time
    whole: Time
    order: Term | None
    lower: Time | None
    potential: Term | None
    lower_order: Term | None


@dataclass(frozen=True)
class Bound(Argued):
    """For all n >= `from_n`, the expected time is at most `upper`, and at least `lower`.

    They are O(`order`) and Omega(`lower_order`). What was not proved is None. With own parts,
    that is for those n for which they never fail, as the `theorem` says. It may also be for some n
    only, such as even ones: `sizes` says which, and `conditions` has that as formulas.

    `stagnates` is "always" if it is proved that no run covers the front, and "sometimes" if that is
    proved of some runs. `assumes` has the steps that were not derived.
    """

    title: str
    upper: Any = None
    from_n: int | None = None
    order: Any = None
    lower: Any = None
    lower_order: Any = None
    reason: str | None = None
    stagnating: Population | None = None
    rests_on: tuple[str, ...] = ()
    theorem: Sentence = field(default=(), repr=False)
    derivation: tuple[Sentence, ...] = field(default=(), repr=False)
    _subject: Subject | None = field(default=None, repr=False)
    assumes: tuple[str, ...] = ()
    stagnates: str | None = None

    @property
    def sizes(self) -> str | None:
        return self._subject and self._subject.scope.words(self._subject.from_n)  # type: ignore[return-value]

    @property
    def conditions(self) -> tuple[Any, ...]:
        return self._subject.scope.formulas(self._subject.from_n) if self._subject else ()

    @cached_property
    def _rows(self) -> list[tuple[Any, ...]]:
        if self._subject is None or self.from_n is None or self.upper is None:
            return []
        starts = [n for n in _SIZES if n >= self.from_n] or [self.from_n][: self.from_n <= 1000]
        sizes = dict.fromkeys(next(self._subject.scope.sizes(n))[N] for n in starts)
        settings = [x for x in self._settings(sizes) if _at(self.upper, x) < sys.float_info.max]
        return list(map(self._row, tracked(settings, "comparing with true times", len(settings))))

    def _settings(self, sizes: Iterable[int]) -> Iterator[Setting]:
        """A population may be larger than a setting allows."""
        for n in sizes:
            with suppress(InputError):
                yield next(examples(self._subject, n))  # type: ignore[arg-type]

    def _row(self, setting: Setting) -> tuple[Any, ...]:
        lower, upper = (x and float(_at(x, setting)) for x in (self.lower, self.upper))
        time, method = _true_time(setting, upper)
        if (
            method == "exact"
            and time
            and not (lower or 0) * (1 - 1e-9) <= time <= upper * (1 + 1e-9)
        ):
            raise PartError(
                f"the exact time of {setting} is {time:.6g}, outside the bounds, so they are void: "
                "please report it, unless a part's constants have changed since the proof"
            )
        return setting.n, lower, time, upper, time and round(upper / time, 1), method

    def table(self) -> Table:
        columns = "n", "lower", "time", "upper", "upper / time", "method"
        has_gap = self._subject is not None and self._subject.scope.per_gap > 0
        heading = "Beside the true times" + f", for k = {LEAST_GAP}" * has_gap
        if self._subject and self._subject.scope.least_size is not None:
            heading += ", at the least size"
        return Table(heading, columns, self._rows)

    def as_dict(self) -> dict[str, Any]:
        formulas = {key: getattr(self, key) for key in ("upper", "order", "lower", "lower_order")}
        stuck = self.stagnating
        return {key: None if x is None else str(x) for key, x in formulas.items()} | {
            "from_n": self.from_n,
            "sizes": self.sizes,
            "conditions": list(map(str, self.conditions)),
            "title": self.title,
            "theorem": plain(self.theorem),
            "reason": self.reason,
            "stagnating": stuck and {"n": stuck.n, "points": list(map(json_point, stuck.points))},
            "stagnates": self.stagnates,
            "assumes": list(self.assumes),
            "derivation": list(map(plain, self.derivation)),
            "rests_on": list(self.rests_on),
            "times": [
                dict(zip(("n", "lower", "time", "upper", "ratio", "method"), row, strict=True))
                for row in self._rows
            ],
        }


def _at(formula: Any, setting: Setting) -> Any:
    return formula.subs({"n": setting.n, "k": LEAST_GAP, "mu": setting.parts.start})


def without_proof(subject: Subject, reason: str, stuck: Population | None) -> Bound:
    text = f"No bound was proved, since {reason}."
    if stuck is not None:
        points = ", ".join(map(str, stuck.points))
        text += f" For n = {stuck.n}, a run can stagnate in the population {{{points}}}."
    return Bound(title(subject), reason=reason, stagnating=stuck, theorem=(text,))


def _true_time(setting: Setting, upper: float) -> tuple[float | None, str]:
    is_line = setting.problem in LINES
    is_small = setting.n <= (8 if len(setting.problem.blocks(setting.n) or ()) == 1 else 4)
    if setting.parts.keeps_front and (is_small or (is_line and setting.parts.is_local)):
        with suppress(InputError):
            return float(expected_time(setting, exact=False).mean), "exact"
    if upper * _cost_of_a_generation(setting) > _MOST_SIMULATED_TIME:
        return None, "too long to simulate"
    return simulate(setting, runs=_RUNS, seed=1).mean, f"{_RUNS} runs, seed 1"


def _cost_of_a_generation(setting: Setting) -> int:
    """Roughly, in generations of a built-in GSEMO. Own code is called from Python."""
    has_own_code = isinstance(setting.problem, OwnPart) or not setting.has_built_in_selection
    return setting.parts.start * (_COST_OF_OWN_CODE if has_own_code else 1)


def _formula(x: Term | None) -> Any:
    return None if x is None else to_sympy(x)


def _shortest(x: Term) -> Any:
    """sympy's factors are taken only if polynomial arithmetic confirms them."""
    expression, reader = to_sympy(x), Reader()
    factors, reader.variables = sympy.factor(expression), {to_sympy(N): N}
    with suppress(NoProof):
        if Quotient(reader.term(factors) - x).above.is_zero():
            return min(factors, expression, key=sympy.count_ops)
    return expression


def rests_on(*theorems: Sealed) -> tuple[str, ...]:
    uses = frozenset().union(*(theorem.uses for theorem in theorems))
    return tuple(sorted(name.replace("_", " ") for name in uses - {"logic"}))


def for_all(subject: Subject) -> list[Any]:
    """The beginning of a theorem."""
    return ["For all ", *subject.scope.sentence(subject.from_n), proviso(subject) + ", "]


def at_most(subject: Subject, theorem: AboutRuns, upper: Any, order: Any) -> list[Any]:
    supposed = "".join(f"if {x}, then " for x in assumptions(subject, theorem))
    claim = f"{supposed}the expected number of generations to cover the front is at most "
    growth = [", which is ", sympy.Function("O")(order)] if order else []
    return [*for_all(subject), claim, upper, *growth]


def derived(route: Route) -> Bound:
    whole, lower = route.whole, route.lower
    upper = _shortest(whole.bound)
    order, lower_order = _formula(route.order), _formula(route.lower_order)
    subject = replace(whole.subject, from_n=whole.from_n)
    theorems = [time.theorem for time in (whole, lower) if time]
    theorem = at_most(subject, whole.theorem, upper, order)
    theorem += [". It is at least ", _formula(lower.bound)] if lower else []
    theorem += [", which is ", sympy.Function("Omega")(lower_order)] if lower_order else []
    return Bound(
        title(whole.subject),
        upper,
        whole.from_n,
        order,
        lower and _formula(lower.bound),
        lower_order,
        rests_on=rests_on(*theorems),
        assumes=assumptions(subject, *theorems),
        theorem=(*theorem, "."),
        derivation=tuple(_steps(route)),
        _subject=subject,
    )


_APPROACH = (
    "Off the front, a member with the greatest sum of the objectives has two neighbours with a "
    "greater one, and that sum has {} values to leave. By additive drift, the front is reached "
    "within {} generations in expectation."
)
_INTERVAL = "One flip moves one step along the front, so there the population is an interval."
_BLIND = (
    "Until the front is covered, some member is good: it has a missing point next to it. Among {1} "
    "candidates, it is the parent with probability {0}."
)
_FAVOURING = (
    "Apart from the two extremes, every good member, one with a missing point next to it, scores "
    "more than every bad one. "
)
_RANKED = (
    "So a good member holds PLACE. Among {1} candidates, the parent is good with probability at "
    "least {0}."
)
_PLACES = "the best rank", "one of the two best ranks", "one of the three best ranks"
_DROPPED = (
    "Those bad members have the least score and are dropped, so the parent is AIM with "
    "probability at least {0}."
)
_AIMS = "good", "good, or an extreme that lacks the point two steps from it,"
_WEIGHT = (
    "Give the point of the front with first objective {} the weight {}. A neighbour on the front "
    "creates it with probability at least one over its weight."
)
_JUMP = " Give {} more to each of the two points that lie two steps from an extreme."
_SPREAD = (
    "No point of the front is ever lost. So in expectation the weight of the missing points falls "
    "by at least the probability above, and by additive drift the front is covered within {} "
    "generations of reaching it."
)
_LOWER = (
    "For the lower bound, let the interval reach from {} to {}. The potential {} falls by at most "
    "1 a generation in expectation, ends at 0, and is at least {} for any single point."
)


def _filled(template: str, *formulas: Any) -> Sentence:
    values = (x if isinstance(x, sympy.Basic) else _formula(x) for x in formulas)
    listed, places = list(values), count()
    pieces = Formatter().parse(template)
    return [
        p
        for text, name, *_ in pieces
        for p in ([text] if name is None else [text, listed[int(name or next(places))]])
    ]


def _steps(route: Route) -> Iterator[Sentence]:
    if route.approach.bound is not ZERO:
        yield _filled(_APPROACH, N - 1, route.approach.bound)
    if route.chance.invariants or route.lower:
        yield [_INTERVAL]
    yield _filled(_counting(route.chance), route.chance.bound, MU <= N)
    yield _filled(_WEIGHT + _JUMP * route.chance.jumps, J, route.weight, route.jump)
    yield _filled(_SPREAD, route.spread.bound)
    if route.lower and route.potential is not None:
        a, b = sympy.symbols("a b")
        yield _filled(_LOWER, a, b, to_sympy(route.potential, {LOW: a, HIGH: b}), route.lower.bound)


def _counting(chance: Chance) -> str:
    if isinstance(chance.subject.selector, Uniform):
        return _BLIND
    if isinstance(chance.subject.selector, NonMinimum):
        return _FAVOURING + _DROPPED.replace("AIM", _AIMS[chance.jumps])
    return _FAVOURING + _RANKED.replace("PLACE", _PLACES[max(map(sum, chance.cases), default=0)])
