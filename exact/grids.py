"""The settings that the claims range over, and the tables that show them."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from semo_verify import Setting, Table, by_depth, note, simulate

from .formulas import at, mean

SAFE_SCHEMES = "exponential", "power-law", "harmonic", "tournament"
ALL_SCHEMES = "uniform", *SAFE_SCHEMES, "hdc", "nmuar"
MEASURES = "hvc(-1,-1)", "hvc(-n,-n)", "cdc"
EVEN_MEASURES = "hvc(-1,-1)", "hvc(-2,-2)", "hvc(-n^2,-n^2)", "cdc"
LEVEL = 1e-6
STANDARD_ERRORS = 4.76  # One-sided, at that level.


def grid(
    algorithm: str,
    problem: str,
    sizes: Iterable[int],
    selectors: Sequence[str],
    measures: Sequence[str] = MEASURES,
) -> list[Setting]:
    lines = product(sizes, selectors, measures)
    return [Setting(algorithm, problem, n, selector=s, measure=m) for n, s, m in lines]


def doubling() -> list[int]:
    return [2**k for k in range(1, by_depth(6, 7, 10) + 1)]


def simulated_upper_limit(setting: Setting, runs: int = 200) -> float:
    """An upper confidence limit for the mean, in the normal approximation."""
    batch = simulate(setting, runs=runs, seed=1, budget=1000 * setting.n**2)
    assert batch.failures == 0
    return batch.mean + STANDARD_ERRORS * batch.std / runs**0.5


def note_beside_bound(title: str, settings: Sequence[Setting], bounds: Sequence[Any]) -> None:
    """Small exact times beside their bounds, and the slack."""
    rows = [
        (s.algorithm, s.n, mean(s), float(mean(s)), float(bound), round(float(bound / mean(s)), 1))
        for s, bound in zip(settings, bounds, strict=True)
    ]
    note(Table(title, ("algorithm", "n", "exact time", "decimal", "bound", "slack"), rows))


def note_growth(title: str, problem: str, selectors: Sequence[str], bounds: dict[str, Any]) -> None:
    rows = [
        (
            size,
            *(float(mean(Setting("semo", problem, size, selector=s))) for s in selectors),
            *(float(at(bound, size)) for bound in bounds.values()),
        )
        for size in doubling()
    ]
    note(Table(title, ("n", *selectors, *bounds), rows), chart="lines")
