"""A fault gives one line and status 2, whichever command it strikes."""

import errno
import io
import os
import subprocess
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout

import pytest

import semo_verify
from semo_verify.cli import main

SEMO = "--algorithm semo --problem lotz -n 3"


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.error = OSError(number, os.strerror(number))

    def write(self, text):
        raise self.error


def ending(line, out, err, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["semo-verify", *line.split()])
    monkeypatch.setattr("warnings.showwarning", None)
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as end:
        main()
    return end.value.code


@pytest.mark.parametrize("number", [errno.EPIPE, errno.ENOSPC])
@pytest.mark.parametrize(
    "line",
    [
        "--help",
        "--version",
        "exact --help",
        f"exact {SEMO} --json",
        f"simulate {SEMO} --engine reference --runs 2",
        f"export {SEMO} --format drn",
        "check {file}",
    ],
)
def test_an_output_that_fails(line, number, tmp_path, monkeypatch):
    file, err = tmp_path / f"claims_{number}.py", io.StringIO()
    file.write_text("from semo_verify import claim\n@claim('a', 'A.')\ndef test_a(): assert abs(0)")
    assert ending(line.format(file=file), Failing(number), err, monkeypatch) == 2
    assert err.getvalue() == f"error: cannot write to standard output: {os.strerror(number)}\n"


@pytest.mark.parametrize(
    ("line", "status"),
    [("exact", 2), (f"exact {SEMO} -n 0", 2), (f"exact {SEMO} --measure cdc", 0)],
)
def test_a_lost_message_changes_no_status(line, status, monkeypatch):
    assert ending(line, io.StringIO(), Failing(errno.EPIPE), monkeypatch) == status


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-", ""])
def test_so_it_is_with_real_files_and_buffers(redirection):
    reader, writer = os.pipe()
    os.close(reader)
    line = ["sh", "-c", f'"$0" -E -m semo_verify --version {redirection}', sys.executable]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("error: cannot write to standard output")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (MemoryError(), "out of memory;"),
        (OSError(errno.EMFILE, "Too many open files"), "Too many open files"),
        (BrokenPipeError(errno.EPIPE, "Broken pipe"), "Broken pipe"),
        (EOFError("early"), "unforeseen EOFError: early"),
        (KeyError("two\nlines"), "unforeseen KeyError"),
        (BaseException("two\nlines"), "two lines"),
    ],
    ids=repr,
)
def test_any_exception(command, monkeypatch, error, message):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(semo_verify, "simulate", fail)
    done = command(f"simulate {SEMO}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    monkeypatch.setenv("SEMO_VERIFY_DEBUG", "1")
    assert "Traceback" in command(f"simulate {SEMO}").err


def test_a_system_without_threads(command, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = command(f"simulate {SEMO} --jobs 1024")
    assert done[::2] == (2, "error: the system allows no more threads; try fewer jobs\n")
