"""A run that goes on far longer than it should says so once."""

import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from semo_verify import Setting
from semo_verify._base.errors import LongRunWarning
from semo_verify.simulation import long_runs
from semo_verify.simulation.batch import make_job
from semo_verify.simulation.tracks import Samples

from ..conftest import without_progress

SETTING = Setting("gsemo", "oneminmax", 4)
HOPELESS = "simulate --algorithm sms-emoa --problem ojzj --gap 18 -n 40 --size 8 --runs 4"


@pytest.mark.parametrize(
    ("options", "run_at", "covered_at", "told"),
    [
        ({}, lambda second: 0, lambda second: 3, [7]),
        ({"budget": 10**9}, lambda second: 0, lambda second: 3, [7]),
        ({}, lambda second: 0, lambda second: min(second, 10), [21]),
        ({}, lambda second: 0, lambda second: second, [61]),
        ({}, lambda second: second // 5, lambda second: 3, []),
        ({"budget": 70}, lambda second: 0, lambda second: 3, []),
        ({"track": lambda: Samples(len, [10**9])}, lambda second: 0, lambda second: 3, []),
    ],
    ids=["idle", "far budget", "idle later", "busy", "short runs", "near budget", "trajectory"],
)
def test_when_a_run_is_too_long(options, run_at, covered_at, told, monkeypatch):
    clock, seconds = SimpleNamespace(now=0), []
    monkeypatch.setattr(long_runs, "monotonic", lambda: clock.now)
    job = make_job(SETTING, seed=1, engine="reference", **options)
    stopwatch = long_runs.Stopwatch(job, lambda message: seconds.append(clock.now))
    for clock.now in range(200):
        view = SimpleNamespace(points=[], covered=covered_at(clock.now))
        stopwatch.look(run_at(clock.now), clock.now, view)
    assert seconds == told


def test_workers_warn_once_between_them():
    tell = long_runs.warning_once()
    with warnings.catch_warnings(record=True, action="always") as caught:
        tell("one")
        tell("two")
    assert [(w.category, str(w.message)) for w in caught] == [(LongRunWarning, "one")]


def test_a_command_warns_once_for_all_its_settings(command, monkeypatch):
    monkeypatch.setattr(long_runs, "_SECONDS_BETWEEN_LOOKS", 0)
    monkeypatch.setattr(long_runs, "_SECONDS_IN_ALL", -1)
    done = command("simulate --algorithm semo --problem lotz -n 4,5 --runs 3 --engine reference")
    assert (done.status, done.err.count("\n"), done.err.count("--budget")) == (0, 1, 1)


@contextmanager
def started(line):
    arguments = [sys.executable, "-m", "semo_verify", *line.split()]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as child:
        try:
            yield child
        finally:
            child.kill()


def says_so_once(line):
    with started(line) as child:
        first = next(filter(without_progress, child.stderr))
        time.sleep(2)
        child.terminate()
        return "may never end; --budget" in first and "--budget" not in child.stderr.read()


@pytest.mark.slow
@pytest.mark.parametrize("way", ["", "--jobs 2", "--jobs 2 --engine reference"])
def test_a_hopeless_run_says_so(way):
    assert says_so_once(f"{HOPELESS} {way}")


@pytest.mark.slow
def test_also_from_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with distributed.LocalCluster(n_workers=1, local_directory=str(tmp_path), **options) as cluster:
        assert says_so_once(
            f"{HOPELESS} --engine reference --scheduler {cluster.scheduler_address}"
        )
