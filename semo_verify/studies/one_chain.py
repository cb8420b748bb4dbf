"""All that `semo-verify exact` says about one setting, gathered in one result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from semo_verify._base.numerals import exact_text, to_float
from semo_verify._base.table import Table
from semo_verify.claims.witness import json_point
from semo_verify.markov.building.limits import check_solvable, is_explorable, size_of
from semo_verify.markov.building.plan import plan_for
from semo_verify.markov.questions.distribution import TimeDistribution, time_distribution
from semo_verify.markov.questions.expected_time import expected_time, gap_probability, optimal_time
from semo_verify.markov.questions.paths import stagnation_path
from semo_verify.markov.questions.results import ExpectedTime, without_variance
from semo_verify.model.goals import Until
from semo_verify.model.parts.measures import point_text
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting

_MOST_POPULATIONS_FOR_A_PATH = 12_000
_PLOTTED_SHARE = 0.995


@dataclass
class Analysis:
    """Each `add_` method answers one more question, for both the tables and the JSON document."""

    setting: Setting
    start: Population | None
    exact: bool
    until: Until
    limit: bool
    _time: ExpectedTime = field(init=False)
    _keys: dict[str, Any] = field(default_factory=dict)
    _rows: list[tuple[str, Any]] = field(default_factory=list)
    _path: list[Population] = field(default_factory=list)

    @property
    def _question(self) -> dict[str, Any]:
        return {"start": self.start, "until": self.until, "limit": self.limit}

    @cached_property
    def _distribution(self) -> TimeDistribution:
        plan = plan_for(self.setting, self.until, self.start)
        check_solvable(plan, exact=self.exact, limit=self.limit)  # Refuse before any work.
        return time_distribution(self.setting, **self._question)

    def add_quantiles(self, quantiles: Sequence[float]) -> None:
        for q in quantiles:
            time = self._distribution.quantile(q)
            self._keys.setdefault("quantiles", {})[str(q)] = None if time == math.inf else time
            self._rows.append((f"quantile {q}", time))

    def add_chance_within(self, budget: int) -> None:
        chance = self._distribution.within(budget)
        self._keys["within_budget"] = {"budget": budget, "probability": chance}
        self._rows.append((f"P(time <= {budget})", chance))

    def add_gap_probability(self) -> None:
        chance = gap_probability(self.setting, exact=self.exact, start=self.start, limit=self.limit)
        self._keys["gap_probability"] = to_float(chance)
        self._keys |= {"exact_gap_probability": exact_text(chance)} if self.exact else {}
        self._rows.append(("P(a gap remains when both extremes are found)", to_float(chance)))

    def add_optimal_time(self) -> None:
        self._time = optimal_time(self.setting, exact=self.exact, **self._question)

    def add_expected_time(self, *, lump: bool, variance: bool = True) -> None:
        """With a path into stagnation, if there is one and it is quickly found."""
        time = expected_time(
            self.setting, exact=self.exact, lump=lump, defer=not variance, **self._question
        )
        self._time = time if variance else without_variance(time)
        plan = plan_for(self.setting, self.until, self.start)
        if self._time.stagnation and plan.goal.until == "covered" and not plan.goal.is_impossible:
            is_quick = size_of(plan).populations <= _MOST_POPULATIONS_FOR_A_PATH
            if (is_quick and is_explorable(plan)) or not self.limit:
                self._path = stagnation_path(self.setting, start=self.start, limit=False) or []

    def curve(self) -> tuple[list[int], list[float]]:
        """The distribution function, as far as it is worth drawing."""
        success = self._distribution.success
        last = self._distribution.quantile(_PLOTTED_SHARE * success) if success else 1
        return self._distribution.curve(int(last))

    def as_dict(self) -> dict[str, Any]:
        path = [[json_point(point) for point in population.points] for population in self._path]
        return self._time.as_dict() | self._keys | ({"stagnation_path": path} if path else {})

    def tables(self) -> list[Table]:
        steps = [(step, _members(population)) for step, population in enumerate(self._path)]
        further = Table("Further figures", ("quantity", "value"), self._rows)
        path = Table("A shortest path into stagnation", ("change", "population"), steps)
        return [self._time.table(), *(table for table in (further, path) if table.rows)]


def _members(population: Population) -> str:
    points = list(map(point_text, population.points))
    if len(points) > 6:
        return " ".join([*points[:3], f"... {len(points) - 6} more ...", *points[-3:]])
    return " ".join(points)
