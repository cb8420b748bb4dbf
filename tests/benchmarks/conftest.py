"""`make bench` times these. The plain test run executes each once, untimed and at a small size."""

import platform
import time
from importlib.metadata import version

import pytest

from semo_verify import Table

PEERS = "semo-verify", "numba", "python-flint", "stormpy", "moocore", "pymoo"
ROWS = []


class Race:
    """Times our side of a piece of work, and a peer's in the same run."""

    def __init__(self, benchmark):
        self.benchmark = benchmark

    def size(self, timed, untimed):
        return untimed if self.benchmark.disabled else timed

    def ours(self, function, rounds=3):
        return self.benchmark.pedantic(function, rounds=rounds)

    def theirs(self, function, rounds=1):
        self.their_seconds = float("inf")
        for _ in range(self.size(rounds, 1)):
            began = time.perf_counter()
            result = function()
            self.their_seconds = min(self.their_seconds, time.perf_counter() - began)
        return result

    def record(self, work, target, *, our_units=1, their_units=1, remark=""):
        """The units are those of work (runs, say) that each side did in its time."""
        if not self.benchmark.disabled:
            ours = self.benchmark.stats["min"] / our_units
            theirs = self.their_seconds / their_units if hasattr(self, "their_seconds") else None
            figures = [x and float(f"{x:.3g}") for x in (ours, theirs, theirs and theirs / ours)]
            ROWS.append((work, *figures, target, remark))


@pytest.fixture
def race(benchmark):
    return Race(benchmark)


def pytest_terminal_summary(terminalreporter):
    if ROWS:
        versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
        columns = "work", "ours (s)", "peer (s)", "ratio", "target", "remark"
        notes = [f"Python {platform.python_version()}, {versions}"]
        terminalreporter.write_line(str(Table("Against the targets", columns, ROWS, notes)))
