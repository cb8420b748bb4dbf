"""Ctrl-C ends a command with one line and status 130, even where Python cannot raise it."""

import os
import signal
import sys
import threading
from contextlib import suppress

import pytest

import semo_verify
from semo_verify.cli import interrupts

from ..conftest import without_progress
from ..simulation.test_faults import has_ended, psutil, started, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SEMO = "simulate --algorithm semo --problem lotz -n 3 --engine reference"
# Each selector says that it has been reached, and then would go on for minutes at least.
STUBBORN = """
import pathlib, threading, time
def reached():
    pathlib.Path("reached").touch()
def flint(scores):
    from flint import fmpz_mat
    matrix = fmpz_mat([[pow(3, 300 * i + j * j, 2**521 - 1) ** 9 for j in range(300)]
                       for i in range(1, 301)]) + fmpz_mat(300, 300, range(90000))
    reached()
    while True:
        matrix.inv()
def swallowing(scores):
    while True:
        try:
            reached()
            time.sleep(600)
        except KeyboardInterrupt:
            pass
def translating(scores):
    try:
        reached()
        time.sleep(600)
    except KeyboardInterrupt:
        time.sleep(0.1)
        raise RuntimeError("cancelled") from None
def failing_in_a_thread(scores):
    try:
        reached()
        time.sleep(600)
    finally:
        time.sleep(0.1)
        thread = threading.Thread(target=lambda: 1 / 0)
        thread.start()
        thread.join()
"""


def interrupted(child, send=os.kill):
    family = psutil.Process(child.pid).children(recursive=True)
    send(child.pid, signal.SIGINT)
    _, errors = child.communicate(timeout=20)
    wait_until(lambda: all(map(has_ended, family)))
    return child.returncode, without_progress(errors)


@pytest.mark.parametrize(
    "options",
    [
        "flint",
        "swallowing",
        "translating",
        "failing_in_a_thread",
        pytest.param("flint --jobs 2", marks=pytest.mark.slow),
    ],
)
def test_code_that_does_not_stop(options, tmp_path):
    (tmp_path / "stubborn.py").write_text(STUBBORN)
    with started(tmp_path, f"{SEMO} --selector stubborn.py:{options}", whole=True) as (child, _):
        wait_until((tmp_path / "reached").exists)
        assert interrupted(child) == (130, "interrupted\n")


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_generation_that_takes_minutes(jobs, tmp_path, command):
    line = "simulate --algorithm nsga2 --problem oneminmax -n 100 --survival current-crowding"
    command(f"{line} --size 404 --budget 1")  # Fills the cache.
    line += f" --size 100000 --jobs {jobs} --out a.csv"
    with started(tmp_path, line, whole=True) as (child, _):
        wait_until((tmp_path / "a.csv").exists)
        began = psutil.Process(child.pid).cpu_times().user
        wait_until(lambda: psutil.Process(child.pid).cpu_times().user > began + 2)
        assert interrupted(child) == (130, "interrupted\n")
    assert (tmp_path / "a.csv").read_text().endswith(",covered\n")


def test_workers_that_are_starting_print_nothing(tmp_path):
    def is_importing(process):
        with suppress(psutil.Error):
            return "--pipe" in process.cmdline() and process.cpu_times().user > 0.05

    with started(tmp_path, "-n 300 --jobs 2") as (child, _):
        wait_until(lambda: any(map(is_importing, psutil.Process(child.pid).children())))
        assert interrupted(child, os.killpg) == (130, "interrupted\n")  # as a terminal sends it


def test_a_command_that_ends_takes_its_guard_along(command):
    before = set(threading.enumerate())
    assert command(SEMO).status == 0
    wait_until(lambda: set(threading.enumerate()) <= before)
    assert signal.set_wakeup_fd(-1) == -1


def test_without_the_guard_python_still_ends_the_command(command, monkeypatch):
    def refuse():
        raise OSError("no executable memory")

    monkeypatch.setattr(interrupts, "_compiled", refuse)
    monkeypatch.setattr(semo_verify, "simulate", lambda *a, **k: signal.raise_signal(signal.SIGINT))
    assert command(SEMO) == (130, "", "interrupted\n")


@pytest.mark.slow
def test_the_workers_of_check_end_too(tmp_path):
    with started(tmp_path, "check --jobs 2", whole=True) as (child, _):
        workers = psutil.Process(child.pid).children
        wait_until(lambda: sum(worker.cpu_times().user > 3 for worker in workers()) == 2)
        assert interrupted(child) == (130, "interrupted\n")
