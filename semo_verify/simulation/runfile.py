"""The CSV file of a batch: one row a run, written as results arrive, and resumed after a stop."""

import csv
import io
import re
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from semo_verify._base.errors import InputError
from semo_verify._base.progress import tracked
from semo_verify._base.run_format import FIRST_FORMAT, FORMAT, OUTCOMES
from semo_verify._base.table import csv_text
from semo_verify.model.problems.problem import known_front
from semo_verify.simulation.chunks import STAGNATED, UNFINISHED, Chunk, Job
from semo_verify.simulation.fingerprints import Fingerprint, fingerprint
from semo_verify.simulation.workers import on_cores

_RESULTS = "run", "outcome", "generations", "evaluations", "covered"
_ROW = re.compile(rb"(\d+),(finished|stagnated|unfinished),(\d{1,19}),(\d+),(\d{0,9})\n")
_LONGEST_LINE = 100_000
_OTHER_CODE = "holds runs made with another version of your own functions"
_REPLAYED_IN_DOUBT = 500  # From each end of the file.
Row = tuple[int, int, int]
"""A run's outcome, its time and the points covered."""


class RunFile:
    """Holds the file open and locked. Nothing but a half-written last row is ever removed."""

    def __init__(self, path: Path, job: Job) -> None:
        self._path, self._job = path, job
        setting, goal = job.setting, job.goal
        words = setting.words() | ({} if goal.until == "covered" else {"until": str(goal)})
        version = FORMAT if words.keys() & {"size", "until"} else FIRST_FORMAT
        current, stored = fingerprint(job), Fingerprint.read(_first_row(path).get("code", ""))
        code = stored if stored.may_be(current) else current  # All rows of a file have one code.
        # Even an equal fingerprint misses a file that a part reads as it runs, or a new library.
        self._replayed = _REPLAYED_IN_DOUBT if code != current else 1 if current.effect else 0
        self._fields: dict[str, object] = {"format": version, **words, "code": str(code)}
        self._evaluations = setting.parts.evaluations
        self._counts = not goal.is_impossible and known_front(setting.problem, setting.n)
        self._fields |= {"engine": job.engine, "budget": job.budget, "seed": job.seed}
        self._header = _line([*self._fields, *_RESULTS])
        self._prefix = _line([*self._fields.values(), ""]).removesuffix(b"\n")
        self._count = 0
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a regular file, so runs cannot be stored in it")
            self._file: BinaryIO = path.open("a+b")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error

    def close(self) -> None:
        with suppress(OSError):  # A failed write has been reported already.
            self._file.close()

    def resume(self, results: Chunk) -> int:
        """Copy the stored runs into `results`, as far as they fit, and return their number."""
        self._lock()
        self._file.seek(0)
        header = self._file.readline(_LONGEST_LINE)
        if not self._header.startswith(header):
            raise self._foreign(_other_header(header))
        good = len(header) if header == self._header else 0
        first, last = list[Row](), deque[Row](maxlen=self._replayed)
        while (line := self._file.readline(_LONGEST_LINE)).endswith(b"\n"):
            row = self._parsed(line)
            (first if self._count < self._replayed else last).append(row)
            if self._count < len(results.times):
                run = self._count
                results.outcomes[run], results.times[run], results.covered[run] = row
            self._count, good = self._count + 1, good + len(line)
        if not self._prefix.startswith(line[: len(self._prefix)]) or len(line) == _LONGEST_LINE:
            raise self._foreign("ends with a line that is not a run of this setting")
        self._replay(0, first)
        self._replay(self._count - len(last), last)
        self._file.truncate(good)
        self._write(b"" if good else self._header)
        return min(self._count, len(results.times))

    def append(self, first: int, chunk: Chunk) -> None:
        """Add the runs from index `first` on, but for those that the file has."""
        rows = [
            self._row(run, *row)
            for run, row in enumerate(chunk.rows(), first)
            if run >= self._count
        ]
        self._write(b"".join(rows))
        self._count += len(rows)

    def _replay(self, first: int, rows: Sequence[Row]) -> None:
        """Make these runs again. Other code might never finish, so it gets no more time."""
        if not rows or self._job.goal.is_impossible:
            return
        job = replace(self._job, budget=max(time for _, time, _ in rows), track=None)
        with closing(on_cores(job, first, first + len(rows), 1)) as chunks:
            again = chain.from_iterable(chunk.rows() for chunk in chunks)
            pairs = tracked(zip(rows, again, strict=True), "checking stored runs", len(rows))
            for run, (stored, made) in enumerate(pairs, first):
                if not self._agree(stored, made):
                    raise self._foreign(f"{_OTHER_CODE}: run {run} now ends differently")

    def _agree(self, stored: Row, made: Row) -> bool:
        """Whether a failed run is seen to have stagnated depends on when the engine looks."""
        if {stored[0], made[0]} == {STAGNATED, UNFINISHED}:
            return True
        return stored[:2] == made[:2] and (stored[2] == made[2] or not self._counts)

    def _row(self, run: int, outcome: int, time: int, covered: int) -> bytes:
        counted = covered if self._counts else ""
        text = f"{run},{OUTCOMES[outcome]},{time},{self._evaluations(time)},{counted}\n"
        return self._prefix + text.encode()

    def _write(self, data: bytes) -> None:
        try:
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise self._foreign("is being written by another process") from None
            except OSError:
                pass  # Some network file systems have no locks.

    def _parsed(self, line: bytes) -> Row:
        if not line.startswith(self._prefix):
            raise self._foreign(self._difference(line))
        row = _ROW.fullmatch(line, len(self._prefix))
        is_next = row and int(row[1]) == self._count and int(row[3]) < 2**63
        if not (row and is_next and self._evaluations(int(row[3])) == int(row[4])):
            raise self._foreign(f"has no valid run {self._count} in line {self._count + 2}")
        return OUTCOMES.index(row[2].decode()), int(row[3]), int(row[5] or 0)

    def _difference(self, line: bytes) -> str:
        theirs, ours = (_cells(text) for text in (line, self._prefix))
        for name, stored, wanted in zip(self._fields, theirs, ours, strict=False):
            if stored != wanted:
                if name == "code":
                    return _OTHER_CODE
                return f"holds runs with {name} {stored[:60]!r}, not {wanted!r}"
        return f"is damaged in line {self._count + 2}"

    def _foreign(self, problem: str) -> InputError:
        return InputError(f"{self._path} {problem}. It was left as it is; choose another file")


def stored_engine(path: Path) -> str | None:
    """The engine of the runs in a file, if it has any."""
    engine = _first_row(path).get("engine")
    return engine if engine in ("compiled", "reference") else None


def _first_row(path: Path) -> dict[str, str]:
    """Its cells by their columns. The last cell is left out, since it may be half written."""
    with suppress(OSError, csv.Error, StopIteration):
        if path.is_file():
            with path.open("rb") as file:
                header, row = (_cells(file.readline(_LONGEST_LINE)) for _ in range(2))
            return dict(zip(header, row[:-1], strict=False))
    return {}


def _other_header(header: bytes) -> str:
    if header.startswith(b"format,algorithm,") and header.endswith(b",covered\n"):
        return "holds runs of another kind of algorithm, or with another goal"
    return "is no run file, or was saved again by another program"


def _line(cells: list[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(csv_text, cells))
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode(errors="replace").replace("\r", " ")]))
