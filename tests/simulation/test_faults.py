"""Workers that die, workers that are left behind, and clusters that fail."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

from semo_verify import InputError, Setting, simulate
from semo_verify.simulation import compiled
from semo_verify.simulation.batch import worker_count

from ..conftest import without_progress

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

LINE = "simulate --algorithm gsemo --problem oneminmax --engine reference"
FEW = {"runs": 2, "seed": 1, "engine": "reference"}
# It leaves the id of each process that runs it. A run at n = 300 takes minutes.
TELLING = """
import os, pathlib
def f(scores):
    pathlib.Path({folder!r}, str(os.getpid()) + ".pid").touch()
    return [1] * len(scores)
"""


def wait_until(condition):
    for _ in range(1500):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("this never happened")


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def started(folder, options, *, whole=False):
    """The command, with a way to learn which other processes work for it."""
    (folder / "my.py").write_text(TELLING.format(folder=str(folder)))
    line = options if whole else f"{LINE} --selector my.py:f {options}"
    words = [sys.executable, "-m", "semo_verify", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, cwd=folder, start_new_session=True, **pipes) as child:
        try:
            yield child, lambda: {int(file.stem) for file in folder.glob("*.pid")} - {child.pid}
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


def rows(path):
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def test_workers_stay_within_reason():
    assert [worker_count(jobs) for jobs in (1, 4, 1024)] == [1, 4, max(os.cpu_count(), 8)]


def test_runs_are_kept_when_memory_ends(command, monkeypatch, tmp_path):
    run = compiled.Simulator.run

    def run_or_fail(self, first, *more):
        wait_until(lambda: first == 0 or rows(tmp_path / "a.csv"))
        return run(self, first, *more) if first == 0 else bytes(2**60)

    line = "simulate --algorithm semo --problem lotz -n 4 --jobs 2 --out"
    with monkeypatch.context() as changed:
        changed.setattr(compiled.Simulator, "run", run_or_fail)
        done = command(line, "a.csv")
    assert done[::2] == (2, "error: out of memory; try a smaller size or fewer jobs\n")
    assert rows(tmp_path / "a.csv") == 1
    assert command(line, "a.csv") == command(line, "b.csv")


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_workers_end_with_their_parent(stop, tmp_path):
    with started(tmp_path, "-n 300 --jobs 2") as (child, workers):
        wait_until(workers)
        family = psutil.Process(child.pid).children(recursive=True)
        child.send_signal(getattr(signal, stop))
        wait_until(lambda: all(map(has_ended, family)))
        assert child.communicate() == ("", "")


@pytest.mark.slow
def test_a_killed_worker(tmp_path):
    with started(tmp_path, "-n 4 --runs 1000000 --jobs 2 --out a.csv") as (child, workers):
        wait_until(lambda: rows(tmp_path / "a.csv") > 0)
        stored = (tmp_path / "a.csv").read_bytes()
        os.kill(workers().pop(), signal.SIGKILL)
        errors = without_progress(child.communicate(timeout=60)[1])
    assert (child.returncode, errors.count("\n")) == (2, 1)
    assert errors.startswith("error: a worker process died")
    assert (tmp_path / "a.csv").read_bytes().startswith(stored)


@pytest.mark.slow
def test_a_cluster_through_its_faults(tmp_path, command, monkeypatch):
    """One cluster serves for all, since it is slow to start."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, local_directory=str(tmp_path), **options) as cluster:
        address = cluster.scheduler_address

        monkeypatch.setattr(sys, "path", sys.path.copy())
        (tmp_path / "lib").mkdir()
        (tmp_path / "lib" / "only_here.py").write_text("def f(scores): return [1] * len(scores)")
        sys.path.append(str(tmp_path / "lib"))
        done = command(f"{LINE} -n 4 --selector only_here:f --scheduler {address}")
        assert (done.status, done.err.count("\n")) == (2, 1)
        assert "No module named 'only_here'" in done.err

        with started(tmp_path, f"-n 300 --scheduler {address}") as (child, workers):
            wait_until(workers)
            child.kill()
        # The only thread of the cluster is free again.
        assert simulate(Setting("semo", "lotz", 3), **FEW, scheduler=address).failures == 0

        line = f"-n 4 --runs 1000000 --out a.csv --scheduler {address}"
        with started(tmp_path, line) as (child, _):
            wait_until(lambda: rows(tmp_path / "a.csv") > 0)
            cluster.close()
            errors = without_progress(child.communicate(timeout=60)[1])
    assert (child.returncode, errors) == (
        2,
        f"error: the cluster at {address!r} failed: the connection to its scheduler was lost\n",
    )
    assert rows(tmp_path / "a.csv") > 0


@pytest.mark.slow
def test_a_part_that_cannot_be_sent():
    unsendable = (x for x in ())
    setting = Setting("semo", "lotz", 3, selector=lambda scores: unsendable and [1] * len(scores))
    with pytest.raises(InputError, match=r"cannot be sent to a worker .*generator"):
        simulate(setting, **FEW, jobs=2)


@pytest.mark.parametrize("address", ["nonsense://x", "tcp://127.0.0.1:port"])
def test_a_malformed_address_starts_no_client(address, monkeypatch):
    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", None)
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        simulate(Setting("semo", "lotz", 3), **FEW, scheduler=address)
