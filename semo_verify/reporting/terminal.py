"""Results to stdout; progress and messages to stderr."""

import json
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from semo_verify._base.progress import Advance, listening
from semo_verify._base.table import Table, Tabular, printable
from semo_verify.reporting.formats import render

if TYPE_CHECKING:
    from semo_verify.claims.ledger import Ledger
    from semo_verify.claims.outline import Outline

_SECONDS_BEFORE_BARS = 0.7
_SECONDS_BEFORE_NOTES, _SECONDS_BETWEEN_NOTES = 8.0, 30.0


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


def showing_progress() -> AbstractContextManager[None]:
    return _showing_bars() if sys.stderr.isatty() else _writing_notes()


@dataclass(eq=False)
class _Task:
    label: str
    total: int | None
    done: int = 0

    def advance(self, steps: int) -> None:
        self.done += steps

    def __str__(self) -> str:
        if self.total is not None:
            return f"{self.label} ({self.done:,} of {self.total:,})"
        return f"{self.label} ({self.done:,})" if self.done else self.label


@contextmanager
def _writing_notes() -> Iterator[None]:
    """For a pipe or a log: while long work lasts, a line now and then names the open tasks."""
    tasks: list[_Task] = []
    began, ended = time.monotonic(), threading.Event()
    stream = sys.stderr  # pytest replaces it while claims run.

    @contextmanager
    def follow(label: str, total: int | None) -> Iterator[Advance]:
        tasks.append(task := _Task(label, total))
        try:
            yield task.advance
        finally:
            tasks.remove(task)

    def write() -> None:
        pause = _SECONDS_BEFORE_NOTES
        while not ended.wait(pause):
            doing = ", ".join(map(str, tasks.copy())) or "working"
            with suppress(OSError, ValueError):  # Standard error may be closed.
                stream.write(f"note: after {time.monotonic() - began:.0f} s, still {doing}\n")
            pause = _SECONDS_BETWEEN_NOTES

    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    try:
        with listening(follow):
            yield
    finally:
        ended.set()
        writer.join()


@contextmanager
def _showing_bars() -> Iterator[None]:
    """For a terminal: a bar for each open task, once the work has lasted a moment."""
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

    timer = threading.Timer(_SECONDS_BEFORE_BARS, display.start)
    timer.start()
    try:
        with listening(show):
            yield
    finally:
        timer.cancel()
        timer.join()
        if display.live.is_started:
            display.stop()
