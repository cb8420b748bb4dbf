"""All that `semo-verify exact` says about one setting, gathered in one result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.numerals import exact_text, json_number, to_float
from semo_verify._base.table import Table
from semo_verify.checking.witness import json_point
from semo_verify.markov.distribution import time_distribution
from semo_verify.markov.paths import stagnation_path
from semo_verify.markov.reach import check_solvable, size_of
from semo_verify.markov.results import ExpectedTime
from semo_verify.markov.solve import expected_time, gap_probability, optimal_time, plan_for
from semo_verify.model.population import Population
from semo_verify.model.setting import Setting

_MOST_POPULATIONS_FOR_A_PATH = 12_000


@dataclass
class Analysis:
    setting: Setting
    start: Population | None
    exact: bool
    until: str
    limit: bool
    time: ExpectedTime = field(init=False)
    curve: tuple[Any, Any] = field(init=False)
    _keys: dict[str, Any] = field(default_factory=dict)
    _rows: list[tuple[str, Any]] = field(default_factory=list)
    _path: list[Population] = field(default_factory=list)

    def solve(
        self,
        optimal: bool,
        lump: bool,
        quantiles: Sequence[float],
        budget: int | None,
        gaps: bool,
        curve: bool,
    ) -> None:
        common: dict[str, Any] = {"start": self.start, "until": self.until, "limit": self.limit}
        plan = plan_for(self.setting, self.until, self.start)
        if optimal and curve:
            raise InputError("the optimum has no distribution; to plot its growth, give -n a range")
        if quantiles or budget is not None or curve:
            check_solvable(plan, exact=self.exact, limit=self.limit)
            self._add_distribution(
                time_distribution(self.setting, **common), quantiles, budget, curve
            )
        if gaps:
            chance = gap_probability(
                self.setting, exact=self.exact, start=self.start, limit=self.limit
            )
            self._keys["gap_probability"] = to_float(chance)
            self._keys |= {"exact_gap_probability": exact_text(chance)} if self.exact else {}
            self._rows.append(("P(a gap remains when both extremes are found)", to_float(chance)))
        if optimal:
            self.time = optimal_time(self.setting, exact=self.exact, **common)
            return
        self.time = expected_time(self.setting, exact=self.exact, lump=lump, **common)
        is_small = size_of(plan).populations <= _MOST_POPULATIONS_FOR_A_PATH
        if self.time.stagnation and plan.goal.until == "covered" and (is_small or not self.limit):
            with suppress(LimitError):
                self._path = stagnation_path(self.setting, start=self.start, limit=self.limit) or []

    def _add_distribution(
        self, distribution: Any, quantiles: Sequence[float], budget: int | None, curve: bool
    ) -> None:
        if quantiles:
            times = {q: distribution.quantile(q) for q in quantiles}
            self._keys["quantiles"] = {str(q): json_number(t) and t for q, t in times.items()}
            self._rows += [(f"quantile {q}", time) for q, time in times.items()]
        if budget is not None:
            chance = distribution.within(budget)
            self._keys["within_budget"] = {"budget": budget, "probability": chance}
            self._rows.append((f"P(time <= {budget})", chance))
        if curve:
            last = (
                distribution.quantile(0.995 * distribution.success) if distribution.success else 1
            )
            self.curve = distribution.curve(last)

    def as_dict(self) -> dict[str, Any]:
        path = [[json_point(point) for point in population.points] for population in self._path]
        return self.time.as_dict() | self._keys | ({"stagnation_path": path} if path else {})

    def tables(self) -> list[Table | None]:
        more = Table("Further figures", ("quantity", "value"), self._rows) if self._rows else None
        return [self.time.table(), more, self._path_table() if self._path else None]

    def _path_table(self) -> Table:
        rows = [(step, _members(population)) for step, population in enumerate(self._path)]
        return Table("A shortest path into stagnation", ("change", "population"), rows)


def _members(population: Population) -> str:
    points = [f"({f1}, {f2})" for f1, f2 in population.points]
    if len(points) > 6:
        return " ".join([*points[:3], f"... {len(points) - 6} more ...", *points[-3:]])
    return " ".join(points)
