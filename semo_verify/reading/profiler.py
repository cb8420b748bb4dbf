"""The runs in a folder of IOHprofiler's logger: an index (.json, once .info) and .dat files."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.decoding import decode_text, load
from semo_verify.reading.limits import shown
from semo_verify.reading.table import naming
from semo_verify.reading.traces import Trace

_JSON_INDEX = re.compile(r'\s*\{.*?"scenarios"\s*:', re.S)
_INFO_INDEX = re.compile(r"\s*(\w+ = [^\n]*)?\bfuncId = ")
_INFO_PAIR = re.compile(r"""(\w+) = (?:"([^"]*)"|'([^']*)'|([^,]*))""")
_INFO_NAMES = {"algId": "algorithm", "funcName": "function", "DIM": "dimension"}
_INFO_NAMES |= {"funcId": "function_id", "algInfo": "info"}
# The logger writes these as C++ prints them, which is not JSON.
_NOT_FINITE = re.compile(r"(?<=[ \[])-?(?:nan|inf)(?=[,}\]])")
_DEPTHS = "", "*/", "*/*/", "*/*/*/"


class Scenario(NamedTuple):
    """One .dat file, and what an index says about it."""

    path: Path
    labels: dict[str, str]
    sign: int | None = None
    runs: list[Trace] | None = None


class Logs(NamedTuple):
    """`read` opens a .dat file. `usual_value` is whether it follows the value that is indexed."""

    read: Callable[[Path], list[Trace]]
    usual_value: bool
    warnings: list[str]

    def of_folder(self, folder: Path) -> list[Trace]:
        indices = _files(folder, "json") + _files(folder, "info")
        scenarios = [scenario for path in indices for scenario in _index_at(path, folder)]
        known = {scenario.path for scenario in scenarios}
        for path in _files(folder, "dat"):
            if path not in known:
                scenarios.append(Scenario(path, _labels_in_path(path)))
        if not scenarios:
            raise InputError("is a folder without logs of IOHprofiler; name a file")
        return self._of(scenarios, folder)

    def of_index(self, data: bytes, source: Path) -> list[Trace]:
        return self._of(_scenarios(data, source.parent), source.parent)

    def of_file(self, traces: list[Trace], source: Path) -> list[Trace]:
        """Add to a file's runs what the index beside its folder knows about them."""
        path = source.resolve()
        folder = path.parent.parent
        for index in sorted([*folder.glob("IOH*.json"), *folder.glob("IOH*.info")]):
            with suppress(InputError):
                for scenario in _index_at(index, folder):
                    if scenario.path == path:
                        return self._joined(scenario, traces)
        return self._joined(Scenario(path, _labels_in_path(path)), traces)

    def _of(self, scenarios: list[Scenario], folder: Path) -> list[Trace]:
        traces, lines = [], 0
        for scenario in scenarios:
            name = scenario.path.as_posix().removeprefix(f"{folder.as_posix()}/")
            scenario.labels["file"] = name
            with naming(name):
                found = self._joined(scenario, self._runs(scenario))
            traces += found
            lines += sum(len(trace.log) for trace in found)
            limits.at_most(limits.LINES, lines, "the number of lines in all")
        return traces

    def _runs(self, scenario: Scenario) -> list[Trace]:
        if scenario.runs and self.usual_value and not os.path.lexists(scenario.path):
            return scenario.runs
        return self.read(scenario.path)

    def _joined(self, scenario: Scenario, traces: list[Trace]) -> list[Trace]:
        listed = traces if scenario.runs is None else scenario.runs
        if len(traces) != len(listed):
            # A run enters the index when it ends, so one more was cut short and is no failure.
            is_cut = len(traces) == len(listed) + 1
            self.warnings.append(
                f"{shown(scenario.path.name)} has {len(traces)} runs, but its index {len(listed)}"
                + "; the last one never ended and is left out" * is_cut
            )
            traces, listed = (traces[:-1], listed) if is_cut else (traces, traces)
        sign = scenario.sign if self.usual_value else None
        return [
            trace._replace(labels=scenario.labels | run.labels, sign=sign)
            for trace, run in zip(traces, listed, strict=True)
        ]


def is_index(data: bytes) -> bool:
    """Whether the bytes are the logger's .json or .info file, whatever the file's name."""
    top = data[:100_000].replace(b"\0", b"").decode("ascii", errors="ignore")
    return bool(_JSON_INDEX.match(top) or _INFO_INDEX.match(top))


def _files(folder: Path, ending: str) -> list[Path]:
    # In a folder that holds other work too, only the logger's own names count.
    patterns = (f"{depth}IOH[Pp]rofiler*.{ending}" for depth in _DEPTHS)
    return sorted(path for pattern in patterns for path in folder.glob(pattern))


def _labels_in_path(path: Path) -> dict[str, str]:
    function = re.fullmatch(r"data_f\d+_(.+)", path.parent.name)
    dimension = re.search(r"_DIM(\d+)", path.name)
    found = {"function": function, "dimension": dimension}
    return {name: match[1] for name, match in found.items() if match}


def _index_at(path: Path, folder: Path) -> list[Scenario]:
    with naming(path.relative_to(folder)):
        return _scenarios(load(path), path.parent)


def _scenarios(data: bytes, folder: Path) -> list[Scenario]:
    text = decode_text(data)
    try:
        if not text.lstrip().startswith("{"):
            # Runs that were added later have a block of their own, for the same file.
            return list({s.path: s for s in _info_scenarios(text, folder)}.values())
        index = json.loads(_NOT_FINITE.sub("null", text))
        return [_json_scenario(index, entry, folder) for entry in index["scenarios"]]
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: {error.msg}"
    except KeyError as error:
        cause = f"no entry {error}"
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        cause = "an entry of the wrong kind"
    raise InputError(f"is a damaged index of IOHprofiler ({cause}); name a .dat file instead")


def _json_scenario(index: Any, entry: Any, folder: Path) -> Scenario:
    labels = {
        "algorithm": index["algorithm"]["name"],
        "function": index["function_name"],
        "dimension": entry["dimension"],
        "info": index["algorithm"].get("info", ""),
    }
    for attributes in index.get("experiment_attributes", []):
        labels |= attributes
    runs = [
        _json_run(run, index.get("run_attributes", [])) for run in entry["runs"] if run["evals"]
    ]
    sign = 1 if index["maximization"] else -1
    return Scenario(_path(folder, entry["path"]), _as_text(labels), sign, runs)


def _json_run(run: Any, attributes: list[str]) -> Trace:
    times, value = (run["best"]["evals"], run["evals"]), float(run["best"]["y"])
    if not all(type(time) is int and 0 <= time <= limits.RUNTIME for time in times):
        raise ValueError
    labels = {name: run.get(name, "") for name in attributes}
    return Trace([(time, value) for time in times], _as_text(labels), is_summary=True)


def _as_text(labels: dict[str, Any]) -> dict[str, str]:
    return {str(name): str(value) for name, value in labels.items()}


def _info_scenarios(text: str, folder: Path) -> Iterator[Scenario]:
    """A line of `key = value` pairs, a comment, and a line that starts with the file's path."""
    lines = [line.strip() for line in text.splitlines()]
    filled = [line for line in lines if line and not line.startswith("%")]
    for head, record in zip(filled[::2], filled[1::2], strict=True):
        pairs = {key: "".join(forms).strip() for key, *forms in _INFO_PAIR.findall(head)}
        direction = pairs.pop("maximization", pairs.pop("Maximization", ""))
        labels = {_INFO_NAMES.get(key, key): value for key, value in pairs.items()}
        sign = {"T": 1, "F": -1}.get(direction[:1].upper())
        yield Scenario(_path(folder, record.partition(",")[0]), labels, sign)


def _path(folder: Path, written: str) -> Path:
    return folder / written.strip().replace("\\", "/")
