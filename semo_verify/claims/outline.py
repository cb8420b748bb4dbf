"""A paper's statements in its own order, and the verdict that a ledger gives each of them."""

import tomllib
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from semo_verify.claims.ledger import HOLDS, INCONCLUSIVE, PROVED, REFUTED, Kind, Ledger, Result

NOT_RUN = "not run"
_WEAKEST_FIRST = REFUTED, INCONCLUSIVE, NOT_RUN, HOLDS, PROVED
_IN_WORDS = {PROVED: "proved for every n", HOLDS: "true where checked but not proved"}


class Row(NamedTuple):
    """A statement or a table, or one reading of it. `properties/outline.toml` has the fields."""

    name: str
    claims: Sequence[str]
    says: str
    reading: str = ""
    missing: str = ""
    cites: Sequence[str] = ()
    table: bool = False


@dataclass(frozen=True)
class Standing:
    """A row, with the entries of those of its claims that ran."""

    row: Row
    entries: Sequence[Result]

    @property
    def verdict(self) -> str:
        verdicts = [entry.verdict for entry in self.entries]
        verdicts += [NOT_RUN] * (len(self.row.claims) - len(self.entries))
        return min(verdicts, key=_WEAKEST_FIRST.index)

    @property
    def is_expected(self) -> bool:
        return self.verdict != NOT_RUN and all(entry.is_expected for entry in self.entries)

    @property
    def words(self) -> str:
        return f"{self.row.reading}: {self.row.says}" if self.row.reading else self.row.says

    @property
    def missing(self) -> str:
        return self.row.missing if self.verdict == HOLDS else ""

    @property
    def rests_on(self) -> list[str]:
        proved = self.entries if self.verdict == PROVED else ()
        return sorted({name for entry in proved for name in entry.rests_on})


class Outline(NamedTuple):
    """`findings` has a few words for each erratum's id."""

    rows: Sequence[Row]
    findings: Mapping[str, str]

    @classmethod
    def read(cls, path: Path) -> "Outline":
        document = tomllib.loads(path.read_text(encoding="utf-8"))
        return cls([Row(**row) for row in document["rows"]], document["findings"])

    def is_covered_by(self, ids: Collection[str]) -> bool:
        """Whether a run of these claims says something about every statement and table."""
        reached = {row.name for row in self.rows if any(id in ids for id in row.claims)}
        return reached == {row.name for row in self.rows}

    def standings(self, ledger: Ledger) -> dict[str, list[Standing]]:
        """For each name, its rows."""
        entries = {entry.claim.id: entry for entry in ledger.entries}
        by_name = defaultdict(list)
        for row in self.rows:
            ran = [entries[id] for id in row.claims if id in entries]
            by_name[row.name].append(Standing(row, ran))
        return dict(by_name)

    def headline(self, ledger: Ledger) -> str:
        statements = [rows for rows in self.standings(ledger).values() if not rows[0].row.table]
        outcomes = Counter(" and ".join(map(_outcome, rows)) for rows in statements)
        counts = "; ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
        return f"The paper's {len(statements)} lemmas and theorems: {counts}."

    def in_order(self, findings: Mapping[Kind, list[Result]]) -> dict[Kind, list[Result]]:
        """As the paper has them, and not as the tests do."""
        places = {id: place for place, id in enumerate(self.findings)}
        return {
            kind: sorted(entries, key=lambda entry: places.get(entry.claim.id, len(places)))
            for kind, entries in findings.items()
        }

    def amiss(self, entry: Result) -> str:
        return self.findings.get(entry.claim.id, entry.claim.statement)


def _outcome(standing: Standing) -> str:
    verdict, reading = standing.verdict, standing.row.reading
    return f"{verdict} {reading}" if reading else _IN_WORDS.get(verdict, verdict)
