"""Runs in IOHprofiler's format: the points of the front covered, over the evaluations."""

import json
import re
import zlib
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from semo_verify._base.errors import InputError, LimitError
from semo_verify._base.files import writable_folder, write_whole
from semo_verify.model.problems.problem import front_of
from semo_verify.simulation.chunks import FINISHED, Chunk, Job

MOST_LINES = 10_000_000
_SUITE = "semo-verify"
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
        self._info = f"seed {job.seed}, budget {job.budget}, until {job.goal}, {job.engine} engine"
        self._folder = writable_folder(root / _slug(f"{setting} seed {job.seed}"))
        self._index = self._folder / f"IOHprofiler_f{self._id}_{self._problem}.json"
        self._data = f"data_f{self._id}_{self._problem}/IOHprofiler_f{self._id}_DIM{setting.n}.dat"
        self._check_replaceable(runs)

    def write(self, results: Chunk) -> None:
        runs = list(map(self._lines, results.tracks, results.rows()))
        writable_folder((self._folder / self._data).parent)
        write_whole(self._folder / self._data, map(_block, runs))
        write_whole(self._index, [json.dumps(self._described(runs), indent=1).encode()])

    def _algorithm(self) -> dict[str, str]:
        setting = self._job.setting
        name = str(setting).replace(f", {setting.problem}, n = {setting.n}", "")
        return {"name": name, "info": self._info}

    def _check_replaceable(self, runs: int) -> None:
        try:
            stored = json.loads(self._index.read_bytes())
            is_same = stored["algorithm"] == self._algorithm()
            if is_same and len(stored["scenarios"][0]["runs"]) <= runs:
                return
        except FileNotFoundError:
            return
        except (OSError, ValueError, LookupError, TypeError):
            pass
        raise InputError(f"{self._folder} holds other runs. It was left as it is; choose another")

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
            "algorithm": self._algorithm(),
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [scenario],
        }


def _summaries(runs: list[Records]) -> Iterator[dict[str, Any]]:
    for lines in runs:
        when, best = max(lines, key=lambda line: line[1])
        yield {"instance": 1, "evals": lines[-1][0], "best": {"evals": when, "y": best, "x": []}}


def _block(lines: Records) -> bytes:
    return "".join(["evaluations raw_y\n", *(f"{e} {y}\n" for e, y in lines)]).encode()


def _slug(text: str) -> str:
    """Readers take a dot for the start of a file's ending."""
    return re.sub(r"[^A-Za-z0-9-]+", "_", text).strip("_")[-120:]
