"""What the body of a claim's test can record: the cases it tried, notes and tables."""

import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from hypothesis.errors import UnsatisfiedAssumption

from semo_verify._base.errors import one_of
from semo_verify._base.table import Table
from semo_verify.claims.constructions import Construction
from semo_verify.claims.ledger import Evidence, Exhibit

T = TypeVar("T")


class Inconclusive(Exception):
    """A solver gave up, or no case met the premises."""


@dataclass
class Trial:
    """`case` is what is being tried now: the witness, if an assertion fails."""

    name: str = "claim"
    evidence: list[Evidence] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    exhibits: list[Exhibit] = field(default_factory=list)
    case: Any = None
    open_searches: list[Evidence] = field(default_factory=list)
    searches: int = 0
    has_plain_checks: bool = False
    lost_comparison: str = ""
    constructions: list[Construction] = field(default_factory=list)
    obligations: set[str] = field(default_factory=set)
    parts_asked_for: set[str] = field(default_factory=set)

    @contextmanager
    def search(self, searching: Evidence, *, is_evidence: bool = True) -> Iterator[None]:
        """A search stays open if it ends in any way but by running to its end."""
        outer = self.case
        self.open_searches.append(searching)
        self.searches += is_evidence
        yield
        self.open_searches.remove(searching)
        self.case = outer


_running: list[Trial] = []


def current_trial() -> Trial:
    """That of the claim that is running, in whichever thread. Without one, records go nowhere."""
    return _running[-1] if _running else Trial()


@contextmanager
def recording(trial: Trial) -> Iterator[None]:
    _running.append(trial)
    try:
        yield
    finally:
        _running.pop()


def assume(premise: object) -> None:
    """Pass over the present case of `for_all` or of Hypothesis' `given` unless `premise` holds."""
    if not premise:
        raise UnsatisfiedAssumption


def each(cases: Iterable[T], scope: str, *, kind: str = "exhaustive") -> Iterator[T]:
    """Yield the cases, smallest first, as the evidence of a claim.

    If an assertion in the loop fails, the case at hand is the witness. No case at all makes the
    claim inconclusive, so filter by the premises in `cases` and not in the loop.
    """
    trial, count = current_trial(), 0
    with trial.search(Evidence(kind, scope)):
        for case in cases:
            trial.case, count = case, count + 1
            yield case
    if not count:
        raise Inconclusive(f"there is no case to check in: {scope}")
    trial.evidence.append(Evidence(kind, f"{scope} ({count:,} case{'s' * (count > 1)})"))


def note(finding: str | Table, *, chart: str | None = None) -> None:
    """Put a sentence or a table under the claim in the ledger.

    A report also draws a table as a `chart`: "lines" plots each column against the first, and
    "map" colours a grid whose rows begin with their label.
    """
    trial = current_trial()
    if not isinstance(finding, Table):
        trial.notes.append(str(finding))
        return
    rows = [tuple(map(_portable, row)) for row in finding.rows]
    table = replace(finding, columns=tuple(map(str, finding.columns)), rows=rows)
    trial.exhibits.append(Exhibit(table, chart and one_of("chart", chart, ("lines", "map"))))


def _portable(cell: Any) -> Any:
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Rational):
        return float(cell)
    is_kept = cell is None or isinstance(cell, numbers.Rational) or hasattr(cell, "free_symbols")
    return cell if is_kept and not isinstance(cell, bool) else str(cell)
