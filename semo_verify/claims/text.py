"""The ledger as lines of plain text."""

import shutil
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from semo_verify._base.table import printable
from semo_verify.claims.ledger import HOLDS, PROVED, REFUTED, Ledger, Result

_COLOURS = {PROVED: "green", HOLDS: "cyan", REFUTED: "yellow"}
_INDENT = "    "
_MOST_ROWS, _MOST_COLUMNS = 12, 10


class Line(NamedTuple):
    """`head` is shown in bold and in `colour`, by a name that pytest and rich both know."""

    colour: str
    head: str
    rest: str


def ledger_lines(ledger: Ledger, *, everything: bool = False) -> Iterator[Line]:
    """Large tables are named but left out, unless `everything` is asked for."""
    width = min(max(shutil.get_terminal_size((100, 0)).columns, 60), 110)
    for entry in ledger.entries:
        colour = _COLOURS[entry.verdict] if entry.is_expected else "red"
        yield Line(colour, entry.verdict, f" {printable(entry.claim.id)}{_remark(entry)}")
        yield from (Line("", "", _INDENT + line) for line in _body(entry, width, everything))
        yield Line("", "", "")
    yield from (Line("", "", line) for line in _wrapped("", ledger.summary(), width))


def _remark(entry: Result) -> str:
    if not entry.claim.erratum:
        return ""
    if not entry.is_expected:
        return "  (declared an erratum, but not refuted)"
    repair = f"; repaired as {printable(entry.claim.repair)}" if entry.claim.repair else ""
    return f"  (known erratum{repair})"


def _body(entry: Result, width: int, everything: bool) -> Iterator[str]:
    yield from _wrapped("", entry.claim.statement, width)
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
