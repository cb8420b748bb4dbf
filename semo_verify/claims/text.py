"""The ledger as lines of plain text."""

import shutil
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from semo_verify._base.table import printable
from semo_verify.claims.ledger import HOLDS, KINDS, PROVED, REFUTED, Ledger, Result
from semo_verify.claims.outline import Outline

_COLOURS = {PROVED: "green", HOLDS: "cyan", REFUTED: "yellow"}
_INDENT = "    "
_MOST_ROWS, _MOST_COLUMNS = 12, 10
_MORE = (
    "More: `semo-verify check -k lemma-8.7` shows those claims' evidence, `-v` every claim's, and "
    "`--report FILE.html` writes it all as a page."
)


class Line(NamedTuple):
    """`head` is shown in bold and in `colour`, by a name that pytest and rich both know."""

    colour: str
    head: str
    rest: str
    lead: str = ""


_BLANK = Line("", "", "")


def ledger_lines(
    ledger: Ledger, outline: Outline | None = None, *, everything: bool = False
) -> Iterator[Line]:
    """With an outline, an overview stands in for the entries that are as declared.

    `everything` shows each entry all the same, and its large tables, which are else only named.
    """
    width = min(max(shutil.get_terminal_size((100, 0)).columns, 60), 110)
    brief = None if everything else outline
    if brief:
        yield from _statements(ledger, brief, width)
        yield from _findings(ledger, brief, width)
    for entry in ledger.unexpected if brief else ledger.entries:
        colour = _COLOURS[entry.verdict] if entry.is_expected else "red"
        yield Line(colour, entry.verdict, f" {printable(entry.claim.id)}{_remark(entry)}")
        yield from (Line("", "", _INDENT + line) for line in _body(entry, width, everything))
        yield _BLANK
    yield from _paragraph(ledger.summary(), width)
    if brief:
        yield from _paragraph(_MORE, width)


def _statements(ledger: Ledger, outline: Outline, width: int) -> Iterator[Line]:
    standings = outline.standings(ledger)
    names = max(map(len, standings)) + 2
    verdicts = max(len(s.verdict) for rows in standings.values() for s in rows) + 2
    yield from _paragraph(outline.headline(ledger), width)
    yield _BLANK
    for name, rows in standings.items():
        for standing in rows:
            colour = _COLOURS[standing.verdict] if standing.is_expected else "red"
            lead = (name if standing is rows[0] else "").ljust(names)
            first, *more = _column(standing.words, names + verdicts, width)
            if standing.missing:
                more += _column(
                    f"missing in our proof: {standing.missing}", names + verdicts, width
                )
            yield Line(colour, standing.verdict, first[names + len(standing.verdict) :], lead)
            yield from (Line("", "", line) for line in more)
    yield _BLANK


def _findings(ledger: Ledger, outline: Outline, width: int) -> Iterator[Line]:
    findings = outline.in_order(ledger.findings)
    ids = max((len(e.claim.id) for entries in findings.values() for e in entries), default=0) + 4
    for kind, entries in findings.items():
        yield Line(_COLOURS[REFUTED], kind.counted(len(entries)), f": {kind.meaning}")
        for entry in entries:
            first, *more = _column(outline.amiss(entry), ids, width)
            yield Line("", "", first.lstrip(), f"  {entry.claim.id}".ljust(ids))
            yield from (Line("", "", line) for line in more)
    if findings:
        yield _BLANK


def _column(words: str, start: int, width: int) -> list[str]:
    """An outline's words from the column `start` on, with its formulas as one would type them."""
    text = words.replace("$", "").replace("**", "^").replace("*", " ")
    return [" " * start + line for line in textwrap.wrap(text, max(width - start, 20))]


def _paragraph(text: str, width: int) -> list[Line]:
    return [Line("", "", line) for line in _wrapped("", text, width)]


def _remark(entry: Result) -> str:
    if not entry.claim.erratum:
        return ""
    if not entry.is_expected:
        return "  (declared an erratum, but not refuted)"
    repair = f"; repaired as {printable(entry.claim.repair)}" if entry.claim.repair else ""
    return f"  (known erratum{repair})"


def _body(entry: Result, width: int, everything: bool) -> Iterator[str]:
    yield from _wrapped("", entry.claim.statement, width)
    if entry.claim.finding and entry.verdict == REFUTED:
        finding = KINDS[entry.claim.finding]
        yield from _wrapped(f"- {finding.one}: ", finding.meaning, width)
    for kind, scope, *_ in entry.evidence:
        yield from _wrapped(f"- {kind}: ", scope, width)
    if everything and entry.rests_on:
        yield from _wrapped("- rests on: ", ", ".join(entry.rests_on), width)
    if witness := entry.witness:
        yield from _wrapped("- witness: ", witness.case, width)
        yield from _wrapped("- failure: ", witness.failure, width)
        yield from (f"  {line}" for line in witness.picture())
        yield f"- replay: {printable(witness.replay)}"
    for note in entry.notes:
        yield from _wrapped("- note: ", note, width)
    for table, chart in entry.exhibits:
        is_small = len(table.rows) <= _MOST_ROWS and len(table.columns) <= _MOST_COLUMNS
        if everything or (is_small and not chart):
            title, *lines = table.lines()
            yield from _wrapped("- table: ", title, width)
            yield from lines[: len(table.rows) + 1]
            yield from (line for note in table.notes for line in _wrapped("  ", note, width))
        else:
            yield from _wrapped("- table: ", f"{table.title} (shown with -v)", width)


def _wrapped(label: str, text: str, width: int) -> list[str]:
    indent = "  " if label else ""
    room = width - len(_INDENT)
    return textwrap.wrap(
        printable(label + text), room, subsequent_indent=indent, break_on_hyphens=False
    )
