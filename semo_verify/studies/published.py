"""Tables 1 to 4 of the paper, and whether a cell agrees with what the algorithm really does."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from statistics import NormalDist
from typing import Any

from semo_verify.model.setting import Setting

BUDGET = 1_000_000
"""The paper counts a run as failed after this many generations."""


@dataclass(frozen=True)
class PublishedCell:
    """A cell has a mean and a deviation, to three digits, unless some of its runs failed."""

    table: int
    algorithm: str
    problem: str
    n: int
    selector: str
    measure: str
    runs: int
    mean: int | None
    std: int | None
    failure_rate: float

    def setting(self, equal: str = "replace") -> Setting:
        selection: dict[str, Any] = {"selector": self.selector, "measure": self.measure or "hvc"}
        return Setting(self.algorithm, self.problem, self.n, equal=equal, **selection)

    def z(self, mean: float, std: float, runs: float = math.inf) -> float:
        """How many standard errors the published mean is above `mean`, beyond its rounding."""
        assert self.mean is not None
        rounding = 10 ** (len(str(self.mean)) - 3) / 2
        excess = max(abs(self.mean - mean) - rounding, 0)
        return math.copysign(excess, self.mean - mean) / std / math.sqrt(1 / self.runs + 1 / runs)

    def __str__(self) -> str:
        words = f"Table {self.table}", self.algorithm, self.problem, self.selector, self.measure
        return ", ".join(filter(None, words))

    __repr__ = __str__


@cache
def published_cells() -> tuple[PublishedCell, ...]:
    """The 94 cells of Covantes Osuna, Gao, Neumann and Sudholt's Tables 1 to 4."""
    text = files(__package__).joinpath("published_tables.csv").read_text(encoding="utf-8")
    return tuple(map(_cell, csv.DictReader(text.splitlines())))


def _cell(row: dict[str, Any]) -> PublishedCell:
    for key in "table", "n", "runs", "mean", "std":
        row[key] = int(row[key]) if row[key] else None
    row["failure_rate"] = float(row["failure_rate"])
    return PublishedCell(**row)


def two_sided(z: float) -> float:
    return 2 * NormalDist().cdf(-abs(z))
