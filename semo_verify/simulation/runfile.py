"""The CSV file of a batch: one row a run, written as results arrive, and resumed after a stop."""

import csv
import hashlib
import inspect
import io
import re
import sys
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from semo_verify._base.errors import InputError
from semo_verify._base.run_format import FIRST_FORMAT, FORMAT, OUTCOMES
from semo_verify._base.table import csv_text
from semo_verify.model.parts.measures import Score
from semo_verify.model.parts.mutation import OwnMutation
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.populations.population import Population
from semo_verify.model.problems.problem import known_front
from semo_verify.model.setting import Setting
from semo_verify.reference import generations
from semo_verify.simulation.chunks import Chunk, Job

_RESULTS = "run", "outcome", "generations", "evaluations", "covered"
_ROW = re.compile(rb"(\d+),(finished|stagnated|unfinished),(\d{1,19}),(\d+),(\d{0,9})\n")
_LONGEST_LINE = 100_000


class RunFile:
    """Holds the file open and locked. Nothing but a half-written last row is ever removed."""

    def __init__(self, path: Path, job: Job) -> None:
        self._path = path
        setting, goal = job.setting, job.goal
        words = setting.words() | ({} if goal.until == "covered" else {"until": str(goal)})
        version = FORMAT if words.keys() & {"size", "until"} else FIRST_FORMAT
        self._fields: dict[str, object] = {"format": version, **words, "code": fingerprint(job)}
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
        while (line := self._file.readline(_LONGEST_LINE)).endswith(b"\n"):
            row = self._parsed(line)
            if self._count < len(results.times):
                run = self._count
                results.outcomes[run], results.times[run], results.covered[run] = row
            self._count, good = self._count + 1, good + len(line)
        if not self._prefix.startswith(line[: len(self._prefix)]) or len(line) == _LONGEST_LINE:
            raise self._foreign("ends with a line that is not a run of this setting")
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

    def _parsed(self, line: bytes) -> tuple[int, int, int]:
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
                    return "holds runs made with another version of your own functions"
                return f"holds runs with {name} {stored[:60]!r}, not {wanted!r}"
        return f"is damaged in line {self._count + 2}"

    def _foreign(self, problem: str) -> InputError:
        return InputError(f"{self._path} {problem}. It was left as it is; choose another file")


def stored_engine(path: Path) -> str | None:
    """The engine of the runs in a file, if it has any."""
    if not path.is_file():
        return None
    with suppress(OSError, csv.Error, StopIteration), path.open("rb") as file:
        header, row = (_cells(file.readline(_LONGEST_LINE)) for _ in range(2))
        engine = dict(zip(header, row, strict=False)).get("engine")
        return engine if engine in ("compiled", "reference") else None
    return None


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


def fingerprint(job: Job) -> str:
    """Tells versions of a user's parts apart, by their source and their effect on a short run."""
    setting = job.setting
    parts: list[object] = [setting.problem, setting.measure, setting.selector, setting.mutation]
    parts += [setting.parts.survival, job.until]
    own = [part for part in parts if isinstance(part, OwnPart)]
    if not own:
        return ""
    digest = hashlib.sha256()
    for part in own:
        with suppress(OSError, TypeError):
            digest.update(inspect.getsource(part.function).encode())
    if isinstance(setting.mutation, OwnMutation):
        digest.update(repr(setting.mutation.chances(setting.n)).encode())
    length = 200 // setting.parts.mating.offspring(setting.parts.start) or 2
    for generation in islice(generations(setting, seed=0, until=job.until), length):
        scores = _scores(setting, generation.population)
        seen = generation.population.points, scores, setting.selector.chances(scores)
        digest.update(repr(seen).encode())
    return f"sha256:{digest.hexdigest()[:12]}"


def _scores(setting: Setting, population: Population) -> tuple[Score, ...]:
    """Stored fingerprints include even an idle measure's scores, wherever it has any."""
    points = setting.candidates(population).points
    try:
        return tuple(setting.measure(points))
    except InputError:
        return tuple(setting.used_measure(points))
