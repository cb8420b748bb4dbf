"""Which rule does someone's survival function follow, and does it keep the front?"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from random import Random
from typing import Any, NamedTuple

from scipy import stats

from semo_verify._base.errors import PartError, whole_number
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.model.algorithms import as_survival
from semo_verify.model.dominance import Point
from semo_verify.model.multisets import Law, Multiset
from semo_verify.model.names import own_part
from semo_verify.model.parts.crowding import SORT_TIES
from semo_verify.model.parts.measures import point_text
from semo_verify.model.parts.survival import CROWDINGS, Crowding, LeastVolume, OwnSurvival, Survival
from semo_verify.model.populations.pools import least_safe_size, pool_size
from semo_verify.model.setting import Setting

LEVEL = 1e-6
_SHUFFLES, _LEMMA_POOLS, _LEMMA_N = 12, 400, 4
# Repeats on an even line; layers; and uneven gaps, with one objective far wider than the other.
_LINE = [(0, 3), (1, 2), (2, 1), (3, 0)]
_LAYERED = [(0, 3), (2, 2), (3, 0), (1, 1), (2, 0), (0, 0)]
_UNEVEN = [(0, 60), (1, 40), (4, 35), (5, 15), (8, 10), (9, 0)]
_SHIFTED = [(f1 + 2, f2 + 2) for f1, f2 in _UNEVEN[1:]]


class Case(NamedTuple):
    """A pool, the number of places, and how often the function kept each multiset."""

    pool: Multiset
    size: int
    kept: Counter[Multiset]

    def is_allowed_by(self, rule: Survival) -> bool:
        return self.kept.keys() <= rule.law(self.pool, self.size).keys()

    def as_dict(self) -> dict[str, Any]:
        return {"pool": self.pool, "size": self.size, "kept": sorted(self.kept)}


@dataclass(frozen=True, repr=False)
class Conformance(Tabular):
    """`survival` and `sort_ties` name the narrowest rule that allows all that the function did.

    If there is none, `witness` is the smallest pool that was found to show it. `is_uniform` says
    whether the rule's chances fit too. `loss` is a pool that lost a value of the front at `size`.
    """

    name: str
    survival: str | None
    sort_ties: str | None
    is_uniform: bool | None
    witness: Case | None
    size: int
    loss: Case | None
    cases: int

    @property
    def conforms(self) -> bool:
        return self.survival is not None and self.loss is None

    def as_dict(self) -> dict[str, Any]:
        names = "name", "conforms", "survival", "sort_ties", "is_uniform", "size", "cases"
        shown = {"witness": self.witness, "loss": self.loss}
        return {name: getattr(self, name) for name in names} | {
            name: case and case.as_dict() for name, case in shown.items()
        }

    def table(self) -> Table:
        rule = f"{self.survival}" + f", with {self.sort_ties} ties" * bool(self.sort_ties)
        rows = [("follows", rule if self.survival else "none of the conventions")]
        if self.survival:
            rows.append(
                (
                    "chances",
                    "as that rule has them" if self.is_uniform else "other than that rule's",
                )
            )
        lemma = f"OneMinMax, n = {_LEMMA_N}, size {self.size}: "
        rows += _shown(self.witness)
        rows.append(
            ("the front", lemma + ("a value was lost" if self.loss else "no value was lost"))
        )
        notes = [f"Tried on {self.cases:,} small pools, and on {_LEMMA_POOLS} for the front."]
        if self.witness:
            notes.append(
                "Volumes count from -1 here. Another reference point treats the ends differently."
            )
        return Table(f"The survival {self.name}", ("", "finding"), rows + _shown(self.loss), notes)

    def __repr__(self) -> str:
        return f"<Conformance {self.name}: {self.survival}, {self.sort_ties}>"


def _shown(case: Case | None) -> list[tuple[str, str]]:
    if case is None:
        return []
    return [
        ("from the pool", _text(case.pool)),
        *(("it kept", _text(x)) for x in sorted(case.kept)),
    ]


def _text(points: Multiset) -> str:
    return " ".join(f"{k}x" * (k > 1) + point_text(x) for x, k in Counter(points).items())


def check_survival(survival: object, *, seed: int = 1) -> Conformance:
    """Test a function `points, size -> indices` against the conventions and the key lemma.

    The points are pairs, maximised. The function may be random, and may serve only pools with one
    member too many, as SMS-EMOA's does.

    >>> check_survival(lambda points, size: range(size)).conforms
    False
    """
    function = own_part(OwnSurvival, survival)
    rng = Random(whole_number("the seed", seed, least=0))
    is_steady = _is_steady(function, rng)
    shapes = [(pool, size) for pool, size in _shapes(rng) if not is_steady or size == len(pool) - 1]
    cases = [
        _observed(function, *shape, rng) for shape in tracked(shapes, "trying pools", len(shapes))
    ]
    rules, witness = _allowing(cases)
    rule = min(rules, key=lambda rule: _looseness(rule, cases), default=None)
    setting = _safe_setting(rule, is_steady=is_steady)
    loss = next(filter(None, (_loss(function, setting, rng) for _ in range(_LEMMA_POOLS))), None)
    return Conformance(
        name=str(function),
        survival=None if rule is None else str(rule),
        sort_ties=rule.ties if isinstance(rule, Crowding) else None,
        is_uniform=None if rule is None else _p_value(rule, cases) > LEVEL,
        witness=witness,
        size=setting.parts.start,
        loss=loss,
        cases=len(cases),
    )


def _is_steady(function: OwnSurvival, rng: Random) -> bool:
    try:
        _observed(function, tuple(_LINE), 2, rng)
    except PartError:
        return True
    return False


def _shapes(rng: Random) -> list[tuple[Multiset, int]]:
    """Pools with their numbers of places, the smallest first."""
    shapes: list[tuple[Multiset, int]] = []
    for values, longest in (_LINE, 6), (sorted(_LAYERED), 3):
        for length in range(2, longest + 1):
            pools = combinations_with_replacement(values, length)
            shapes += [(pool, size) for pool in pools for size in range(1, length)]
    for values in [_LAYERED, _UNEVEN, _UNEVEN + _SHIFTED] * 60:
        length = rng.randint(4, 6)
        pool = rng.choice([rng.sample(values, length), rng.choices(values, k=length)])
        shapes += [(tuple(sorted(pool)), size) for size in {length - 1, rng.randint(2, length - 1)}]
    return sorted(set(shapes), key=lambda shape: (len(shape[0]), shape))


def _observed(
    function: OwnSurvival, pool: Multiset, size: int, rng: Random, times: int = _SHUFFLES
) -> Case:
    orders = (rng.sample(pool, len(pool)) for _ in range(times if len(set(pool)) > 1 else 1))
    kept = (tuple(sorted(order[i] for i in function.once(order, size))) for order in orders)
    return Case(pool, size, Counter(kept))


def _rules() -> Iterator[Survival]:
    yield from (as_survival(Crowding.name, ties) for ties in SORT_TIES[3:])
    yield from (as_survival(name, ties) for name in CROWDINGS for ties in SORT_TIES[:3])
    yield LeastVolume()


def _allowing(cases: Sequence[Case]) -> tuple[list[Survival], Case | None]:
    """The rules that allow every case; or a case that none allows, or that excluded the last."""
    rules = list(_rules())
    for k, case in enumerate(cases):
        if not (rules := [rule for rule in rules if case.is_allowed_by(rule)]):
            alone = (x for x in cases[k:] if not any(map(x.is_allowed_by, _rules())))
            return [], next(alone, case)
    return rules, None


def _laws(rule: Survival, cases: Sequence[Case]) -> Iterator[tuple[Case, Law[Multiset]]]:
    return ((case, rule.law(case.pool, case.size)) for case in cases)


def _looseness(rule: Survival, cases: Sequence[Case]) -> float:
    """How surprising the results are under the rule."""
    return -sum(
        k * math.log(law[x]) for case, law in _laws(rule, cases) for x, k in case.kept.items()
    )


def _p_value(rule: Survival, cases: Sequence[Case]) -> float:
    """Pearson's test, over all pools in which every result was expected a few times."""
    statistic, freedom = 0.0, 0
    for case, law in _laws(rule, cases):
        expected = {x: float(chance) * case.kept.total() for x, chance in law.items()}
        if min(expected.values()) >= 2:
            statistic += sum((case.kept[x] - mean) ** 2 / mean for x, mean in expected.items())
            freedom += len(law) - 1
    return float(stats.chi2.sf(statistic, freedom)) if freedom else 1.0


def _safe_setting(rule: Survival | None, *, is_steady: bool) -> Setting:
    """The least size that is safe under the rule, or under the loosest."""
    if isinstance(rule, LeastVolume):
        return Setting("sms-emoa", "oneminmax", _LEMMA_N, size="n+1")
    rule = rule if isinstance(rule, Crowding) else Crowding()
    setting = Setting(
        "nsga2", "oneminmax", _LEMMA_N, size=1, survival=str(rule), sort_ties=rule.ties
    )
    return Setting(
        "sms-emoa" if is_steady else "nsga2", "oneminmax", _LEMMA_N, size=least_safe_size(setting)
    )


def _loss(function: OwnSurvival, setting: Setting, rng: Random) -> Case | None:
    front: list[Point] = setting.problem.front(setting.n)
    weights = [rng.random() ** 2 for _ in front]
    pool = tuple(sorted(front + rng.choices(front, weights, k=pool_size(setting) - len(front))))
    case = _observed(function, pool, setting.parts.start, rng, times=1)
    return case if any(set(kept) != set(front) for kept in case.kept) else None
