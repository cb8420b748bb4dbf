"""Runs in IOHprofiler's format: the points of the front covered, over the evaluations."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import version
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.files import writable_folder, write_whole
from semo_verify.model.problems.problem import front_of
from semo_verify.simulation.chunks import FINISHED, Chunk, Job
from semo_verify.simulation.fingerprints import fingerprint

MOST_LINES = 10_000_000
_SUITE = "semo-verify"
_LONGEST_START = 60
Records = Sequence[tuple[int, int]]


class IohFolder:
    """One batch, in a folder of its own below `root`. Only a shorter copy of it is replaced."""

    def __init__(self, root: Path, job: Job, runs: int) -> None:
        setting = job.setting
        if job.goal.is_impossible:
            raise InputError(f"{job.goal.impossibility} So there is nothing to log; try --at")
        if runs * len(front_of(setting.problem, setting.n)) > MOST_LINES:
            raise LimitError(
                f"an IOHprofiler log has a line for each run and point of the front, and at most "
                f"{MOST_LINES:,} lines; make fewer runs"
            )
        self._job, self._problem = job, _slug(str(setting.problem))
        self._id = zlib.crc32(str(setting.problem).encode()) % 10_000
        self._root, self._name = writable_folder(root), _slug(f"{setting} seed {job.seed}")
        self._index = f"IOHprofiler_f{self._id}_{self._problem}.json"
        self._data = f"data_f{self._id}_{self._problem}/IOHprofiler_f{self._id}_DIM{setting.n}.dat"
        name = str(setting).replace(f", {setting.problem}, n = {setting.n}", "")
        self._algorithm = {"name": name, "info": _info(job)}
        for folder in takewhile(Path.exists, self._folders()):
            if self._runs_in(folder) > runs:
                raise InputError(
                    f"{folder} holds other runs too: it has more than {runs:,}. It was left as it "
                    "is; make as many runs, or choose another folder"
                )

    def write(self, results: Chunk) -> None:
        runs = list(map(self._lines, results.tracks, results.rows()))
        folder = next(x for x in self._folders() if _claimed(x) or self._has_some_of(x, runs))
        writable_folder((folder / self._data).parent)
        write_whole(folder / self._data, map(_block, runs))
        write_whole(folder / self._index, [json.dumps(self._described(runs), indent=1).encode()])

    def _folders(self) -> Iterator[Path]:
        yield self._root / self._name
        yield from (self._root / f"{self._name}_log_{k}" for k in count(2))

    def _runs_in(self, folder: Path) -> int:
        """How many runs it has that are described as ours are."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads((folder / self._index).read_bytes())
            (scenario,) = stored["scenarios"]
            if (stored["algorithm"], scenario["path"]) == (self._algorithm, self._data):
                return len(scenario["runs"])
        return 0

    def _has_some_of(self, folder: Path, runs: list[Records]) -> bool:
        """Whether its log is the beginning of ours, line for line."""
        if self._runs_in(folder):
            with suppress(OSError):
                return b"".join(map(_block, runs)).startswith((folder / self._data).read_bytes())
        return False

    def _lines(self, records: Records, row: tuple[int, int, int]) -> Records:
        """Readers know a new run by its evaluation 1, and its effort by its last line."""
        (outcome, time, _), budget = row, self._job.budget
        evaluations = self._job.setting.parts.evaluations
        end = evaluations(time if outcome == FINISHED or budget is None else budget)
        lines = [(evaluations(time), covered) for time, covered in records]
        if not lines or lines[0][0] > 1:
            lines.insert(0, (1, 0))
        return lines if lines[-1][0] == end else [*lines, (end, lines[-1][1])]

    def _described(self, runs: list[Records]) -> dict[str, Any]:
        setting = self._job.setting
        scenario = {"dimension": setting.n, "path": self._data, "runs": list(_summaries(runs))}
        return {
            "version": version("semo-verify"),
            "suite": _SUITE,
            "function_id": self._id,
            "function_name": self._problem,
            "maximization": True,
            "algorithm": self._algorithm,
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [scenario],
        }


def _info(job: Job) -> str:
    """All that tells batches of one setting apart."""
    facts = [
        f"seed {job.seed}",
        f"budget {job.budget}",
        f"until {job.goal}",
        f"{job.engine} engine",
    ]
    if job.start is not None:
        strings = " ".join("".join(map(str, member.bits)) for member in job.start.members)
        digest = f"sha256:{hashlib.sha256(strings.encode()).hexdigest()[:12]}"
        facts.append(f"start {strings if len(strings) <= _LONGEST_START else digest}")
    if code := str(fingerprint(job)._replace(state="")):
        facts.append(f"code {code}")
    return ", ".join(facts)


def _claimed(folder: Path) -> bool:
    """Make the folder, unless it exists. Of two processes, only one gets it."""
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from error
    return True


def _summaries(runs: list[Records]) -> Iterator[dict[str, Any]]:
    for lines in runs:
        when, best = max(lines, key=lambda line: line[1])
        yield {"instance": 1, "evals": lines[-1][0], "best": {"evals": when, "y": best, "x": []}}


def _block(lines: Records) -> bytes:
    return "".join(["evaluations raw_y\n", *(f"{e} {y}\n" for e, y in lines)]).encode()


def _slug(text: str) -> str:
    """Readers take a dot for the start of a file's ending."""
    return re.sub(r"[^A-Za-z0-9-]+", "_", text).strip("_")[-120:]
