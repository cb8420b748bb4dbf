"""Results to stdout; progress and messages to stderr."""

import json
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from semo_verify._base.progress import Advance, listening
from semo_verify._base.table import Table, Tabular, printable
from semo_verify.reporting.formats import render

if TYPE_CHECKING:
    from semo_verify.claims.ledger import Ledger
    from semo_verify.claims.outline import Outline

_SECONDS_BEFORE_PROGRESS = 0.7


def say(message: object) -> None:
    print(printable(" ".join(str(message).splitlines())), file=sys.stderr)


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_tables(tables: Sequence[Table], format: str) -> None:
    print(*(render(table, format) for table in tables), sep="\n\n")


def print_result(result: Tabular, format: str) -> None:
    print(render(result, format))


def print_ledger(ledger: "Ledger", outline: "Outline | None", *, everything: bool) -> None:
    from rich.console import Console
    from rich.text import Text

    from semo_verify.claims.text import ledger_lines

    console = Console(soft_wrap=True, highlight=False)
    for colour, head, rest, lead in ledger_lines(ledger, outline, everything=everything):
        console.print(Text.assemble(lead, (head, f"bold {colour}" if colour else ""), rest))


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, show a bar for each open task once the work has lasted a moment."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.text import Text

    class Count(bars.MofNCompleteColumn):
        """A task of unknown length that counts nothing would stay at "0/?"."""

        def render(self, task: bars.Task) -> Text:
            return super().render(task) if task.total is not None or task.completed else Text()

    columns = bars.SpinnerColumn(), bars.TextColumn("{task.description}", markup=False)
    counters = bars.BarColumn(), Count(), bars.TimeElapsedColumn()
    display = bars.Progress(
        *columns,
        *counters,
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )

    @contextmanager
    def show(label: str, total: int | None) -> Iterator[Advance]:
        identity = display.add_task(label, total=total)
        try:
            yield lambda steps: display.advance(identity, steps)
        finally:
            display.remove_task(identity)

    timer = threading.Timer(_SECONDS_BEFORE_PROGRESS, display.start)
    timer.start()
    try:
        with listening(show):
            yield
    finally:
        timer.cancel()
        timer.join()
        if display.live.is_started:
            display.stop()
