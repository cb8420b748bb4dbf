"""Recompute the published cells, and say under which rule for equal fitness each agrees."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from joblib import Parallel, delayed

from semo_verify._base.errors import one_of, whole_number
from semo_verify._base.numerals import json_number
from semo_verify._base.progress import tracked
from semo_verify._base.table import Table, Tabular
from semo_verify.markov.questions.expected_time import expected_time
from semo_verify.model.algorithms import ALGORITHMS, RULES
from semo_verify.model.setting import Setting
from semo_verify.simulation.batch import MOST_RUNS, make_job, run_job, worker_count
from semo_verify.simulation.chunks import Chunk
from semo_verify.simulation.runs import Runs
from semo_verify.studies.published import BUDGET, PublishedCell, published_cells, two_sided

LEVEL = 0.05
"""The chance of calling any of the 94 cells wrong if all are right (Bonferroni)."""
_CELL_LEVEL = LEVEL / len(published_cells())
_CRITICAL = -NormalDist().inv_cdf(_CELL_LEVEL / 2)
# A verdict that our own sampling error could flip is redone with more runs, up to this many.
_MOST_ADDED = 6400
_SURE = 3.5


@dataclass(frozen=True)
class Estimate:
    """Our figures for a cell under one rule. `runs` is None if they are exact."""

    mean: float | None
    std: float | None
    failure_rate: float
    runs: int | None
    z: float | None
    p_value: float

    @property
    def agrees(self) -> bool:
        return self.p_value >= _CELL_LEVEL


@dataclass(frozen=True, repr=False)
class ReproducedCell:
    published: PublishedCell
    ours: dict[str, Estimate]

    @property
    def matches(self) -> list[str]:
        """The rules for equal fitness under which the published cell is plausible."""
        return [rule for rule, estimate in self.ours.items() if estimate.agrees]

    def as_dict(self) -> dict[str, Any]:
        cell = vars(self.published)
        figures = {key: cell[key] for key in ("runs", "mean", "std", "failure_rate")}
        names = {key: value for key, value in cell.items() if key not in figures}
        ours = {rule: vars(e) | {"z": json_number(e.z)} for rule, e in self.ours.items()}
        return names | {"published": figures, "ours": ours, "matches": self.matches}

    def __repr__(self) -> str:
        ours = ", ".join(
            f"{_figure(e.mean, e.failure_rate)} ({rule})" for rule, e in self.ours.items()
        )
        published = _figure(self.published.mean, self.published.failure_rate)
        return f"{self.published}: published {published}, ours {ours}"


@dataclass(frozen=True, repr=False)
class Reproduction(Tabular):
    cells: Sequence[ReproducedCell]
    seed: int

    def as_dict(self) -> dict[str, Any]:
        cells = [cell.as_dict() for cell in self.cells]
        return {"cells": cells, "seed": self.seed, "level": LEVEL, "findings": self.findings()}

    def findings(self) -> list[str]:
        if any(len(cell.ours) < len(RULES) for cell in self.cells):
            return [f"Does not fit: {cell!r}." for cell in self.cells if not cell.matches]
        both = sum(len(cell.matches) == len(RULES) for cell in self.cells)
        findings = [f"{both} of {len(self.cells)} cells agree under both rules for equal fitness."]
        for rule in RULES:
            only = [cell.published for cell in self.cells if cell.matches == [rule]]
            lines = sorted({f"{cell.algorithm} on {cell.problem}" for cell in only})
            if only:
                findings.append(f"{len(only)} agree only under `{rule}`: {', '.join(lines)}.")
        return findings + [f"Fits neither rule: {c!r}." for c in self.cells if not c.matches]

    def table(self) -> Table:
        names = "table", "algorithm", "problem", "selector", "measure"
        columns = *names, "published", "replace", "z", "keep", "z (keep)", "runs", "agrees"
        method = (
            f"z: standard errors of the published mean, beyond its rounding. A cell disagrees past "
            f"{_CRITICAL:.2f} (level {LEVEL} over all cells). Seed {self.seed}."
        )
        rows = list(map(_row, self.cells))
        return Table("Published mean times beside ours", columns, rows, [method, *self.findings()])


def _figure(mean: float | None, failure_rate: float) -> str:
    return f"{failure_rate:.0%} fail" if mean is None or failure_rate > 0.05 else f"{mean:.0f}"


def _row(cell: ReproducedCell) -> list[Any]:
    paper, (replace, keep) = cell.published, map(cell.ours.get, RULES)
    row: list[Any] = [paper.table, paper.algorithm, paper.problem, paper.selector, paper.measure]
    row.append(_figure(paper.mean, paper.failure_rate))
    for estimate in replace, None if keep is replace else keep:
        z = None if estimate is None or estimate.z is None else round(estimate.z, 1) + 0.0
        row += [estimate and _figure(estimate.mean, estimate.failure_rate), z]
    agrees = "yes" if len(cell.matches) == len(cell.ours) else "".join(cell.matches) or "NO"
    return [*row, str(max(e.runs or 0 for e in cell.ours.values()) or "exact"), agrees]


def reproduce(
    cells: Iterable[PublishedCell] | None = None,
    *,
    runs: int = 400,
    seed: int = 1,
    jobs: int = -1,
    equal: str | None = None,
) -> Reproduction:
    """Recompute Tables 1 to 4, or some of their cells: SEMO exactly, the others by simulation.

    A cell gets more than `runs` runs only if its verdict would otherwise hang on our own sample.
    With `equal`, only that rule for equal fitness is simulated.
    """
    whole_number("runs", runs, least=10, most=MOST_RUNS)
    whole_number("the seed", seed, least=0, most=2**48)
    chosen = list(published_cells() if cells is None else cells)
    rules = RULES if equal is None else [one_of("rule for equal fitness", equal, RULES)]
    parallel = Parallel(worker_count(jobs), "threading", return_as="generator", batch_size=1)
    results = parallel(delayed(_estimates)(cell, rules, runs, seed) for cell in chosen)
    estimates = tracked(results, "recomputing cells", len(chosen))
    return Reproduction(list(map(ReproducedCell, chosen, list(estimates))), seed)


def _estimates(
    cell: PublishedCell, rules: Sequence[str], runs: int, seed: int
) -> dict[str, Estimate]:
    if ALGORITHMS[cell.algorithm].is_local:
        time = expected_time(cell.setting(), exact=False)
        z = cell.z(time.mean, time.std or 0)
        return dict.fromkeys(rules, Estimate(time.mean, time.std, 0.0, None, z, two_sided(z)))
    own_seed = seed * 1000 + 2 * published_cells().index(cell)
    if cell.problem == "oneminmax":
        return dict.fromkeys(rules, _simulated(cell, "replace", runs, own_seed))
    return {rule: _simulated(cell, rule, runs, own_seed + RULES.index(rule)) for rule in rules}


def _simulated(cell: PublishedCell, rule: str, runs: int, seed: int) -> Estimate:
    for batch in _growing(cell.setting(rule), runs, seed):
        estimate, is_sure = _compared(cell, batch)
        if is_sure:
            break
    return estimate


def _growing(setting: Setting, runs: int, seed: int) -> Iterator[Runs]:
    """Ever more runs. Each depends on the seed and its index alone, so none is made twice."""
    job = make_job(setting, seed=seed, budget=BUDGET)
    results = run_job(job, range(runs), 1)
    yield Runs(job, results)
    while runs < _MOST_ADDED:
        earlier, done, runs = results, runs, min(4 * runs, _MOST_ADDED)
        results = Chunk.blank(runs)
        results.put(0, earlier)
        results.put(done, run_job(job, range(done, runs), 1))
        yield Runs(job, results)


def _compared(cell: PublishedCell, batch: Runs) -> tuple[Estimate, bool]:
    """Also whether the verdict is safe from our own sampling error."""
    runs, failed = len(batch), round(cell.failure_rate * cell.runs)
    p_value, z = _fisher(failed, cell.runs, batch.failures, runs), None
    sharpest = -NormalDist().inv_cdf(max(p_value / 2, 1e-300)) * math.sqrt(1 + cell.runs / runs)
    if cell.mean is not None and batch.mean is not None and batch.std:
        z = cell.z(batch.mean, batch.std, len(batch.times))
        sharpest = max(sharpest, abs(cell.z(batch.mean, batch.std)))
        p_value = min(p_value, two_sided(z))
    noise = math.sqrt((cell.runs + _CRITICAL**2 / 2) / runs)
    estimate = Estimate(batch.mean, batch.std, batch.failures / runs, runs, z, p_value)
    return estimate, abs(sharpest - _CRITICAL) >= _SURE * noise


def _fisher(a: int, m: int, b: int, n: int) -> float:
    """Fisher's exact test of a out of m against b out of n, two-sided.

    scipy has it, but takes a second to import it.

    >>> _fisher(3, 4, 1, 4) == 34 / 70
    True
    """
    hits, misses = a + b, m + n - a - b
    ways = [math.comb(hits, k) * math.comb(misses, m - k) for k in range(m + 1)]
    return sum(count for count in ways if count <= ways[a]) / sum(ways)
