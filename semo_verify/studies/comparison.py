"""The expected times of several selectors and sizes, beside the optimum."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import exact_text, to_float
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.building.limits import check_solvable
from semo_verify.markov.building.plan import plan_for
from semo_verify.markov.questions.expected_time import expected_time, optimal_time, optimum_plan
from semo_verify.markov.questions.results import ExpectedTime, error_of_mean, without_variance
from semo_verify.model.goals import Until
from semo_verify.model.setting import Setting, as_setting, title_of

_LONGEST_FRACTION = 20


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """`columns` maps each label to its results by n."""

    title: str
    columns: dict[str, dict[int, ExpectedTime]]

    @property
    def results(self) -> list[ExpectedTime]:
        return [result for column in self.columns.values() for result in column.values()]

    def as_dict(self) -> dict[str, Any]:
        return {"results": [result.as_dict() for result in self.results]}

    def without_variances(self) -> "Comparison":
        """The same, for an `as_dict` that need not find them."""
        columns = {
            label: {n: without_variance(result) for n, result in column.items()}
            for label, column in self.columns.items()
        }
        return replace(self, columns=columns)

    def table(self) -> Table:
        """The means: as fractions if all are short, and otherwise as decimals."""
        means = [result.mean for result in self.results]
        errors = [error for error in map(error_of_mean, self.results) if error is not None]
        is_exact = not errors
        is_short = is_exact and all(len(exact_text(mean)) <= _LONGEST_FRACTION for mean in means)
        rows = self._rows(lambda result, n: result.mean if is_short else to_float(result.mean))
        notes = list(dict.fromkeys(note for result in self.results for note in result.notes))
        if math.inf in map(to_float, means):
            notes.append("oo: some runs stagnate.")
        if not is_exact:
            notes.append(f"Relative error at most {max(errors):.1e}")
        return Table(self.title, ("n", *self.columns), rows, notes)

    def tables(self) -> list[Table | None]:
        return [self.table(), self.ratios()]

    def ratios(self) -> Table | None:
        """Each mean over the optimum, if that is among the columns."""
        best = self.columns.get("optimal")
        if not best or len(self.columns) == 1:
            return None

        def ratio(result: ExpectedTime, n: int) -> float | None:
            least = to_float(best[n].mean) if n in best else 0
            return round(to_float(result.mean) / least, 3) if 0 < least < math.inf else None

        rows = [row[:-1] for row in self._rows(ratio)]
        return Table("Mean time over the optimum", ("n", *self.columns)[:-1], rows)

    def _rows(self, cell: Any) -> list[list[Any]]:
        sizes = sorted({n for column in self.columns.values() for n in column})
        return [
            [n, *(cell(column[n], n) if n in column else None for column in self.columns.values())]
            for n in sizes
        ]


def compare(
    settings: Iterable[Setting],
    *,
    optimal: bool | None = None,
    exact: bool = True,
    until: Until = "covered",
    limit: bool = True,
    defer: bool = True,
) -> Comparison:
    """One column for each selector among the settings, and one row for each n.

    The optimum is a last column: by default only where it is defined and within reach.
    The tables need no variance; `defer` is that of `expected_time`.

    >>> names = "uniform", "tournament"
    >>> print(compare(Setting("semo", "oneminmax", n=2, selector=name) for name in names))
    semo, oneminmax, hvc(-1,-1): mean generations to cover the front
      n  uniform  tournament  optimal
      2        5        11/3        3
    """
    chosen = [settings] if isinstance(settings, Setting) else list(map(as_setting, settings))
    kinds = {(s.algorithm, s.problem, s.parts.survival, s.mutation) for s in chosen}
    if len(kinds) != 1 or len({(s.n, s.size) for s in chosen}) != len({s.n for s in chosen}):
        raise InputError(
            "compare needs settings of one algorithm, problem, mutation, rule and size"
        )
    bases = _with_optimum({s.n: s for s in chosen}.values(), optimal, exact, until, limit)
    for setting in chosen:  # Refuse before any work.
        check_solvable(plan_for(setting, until), exact=exact, limit=limit)
    options: dict[str, Any] = {"exact": exact, "until": until, "limit": limit}
    several_measures = len({(s.n, s.selector, s.parts.mating) for s in chosen}) < len(set(chosen))
    columns: dict[str, dict[int, ExpectedTime]] = {}
    for s in tracked(chosen, "solving chains", len(chosen)):
        label = f"{s.selector}, {s.measure}" if several_measures else s.choice_of_parents
        columns.setdefault(label, {})[s.n] = expected_time(s, defer=defer, **options)
    if bases:
        columns["optimal"] = {s.n: optimal_time(s, **options) for s in bases}
    goal = plan_for(chosen[0], until).goal.phrase
    return Comparison(f"{title_of(chosen)}: mean generations {goal}", columns)


def _with_optimum(
    settings: Iterable[Setting], wanted: bool | None, exact: bool, until: Until, limit: bool
) -> list[Setting]:
    kept = []
    for setting in settings if wanted is not False else ():
        try:
            check_solvable(optimum_plan(setting, until), exact=exact, limit=limit)
            kept.append(setting)
        except InputError:
            if wanted:
                raise
    return kept
