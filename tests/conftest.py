import contextlib
import io
import json
import re
import subprocess
import sys
import warnings
from typing import NamedTuple
from unittest.mock import patch

import pytest
from hypothesis import settings

from semo_verify.cli import main

from .judging import judge_in

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


def without_progress(errors):
    """Whether a process lasts long enough for these notes depends on how busy the machine is."""
    return re.sub(r"(?m)^note: after \d+ s, still .*\n", "", errors)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run `semo-verify` in this process, in an empty folder. Text is split at spaces."""
    # What a command prints must not depend on which test is the first to compile.
    monkeypatch.setattr("semo_verify._compiled.cache.KernelCache.has_announced", True)
    # Nor on how busy the machine is.
    monkeypatch.setattr("semo_verify.reporting.terminal._SECONDS_BEFORE_NOTES", None)
    monkeypatch.chdir(tmp_path)

    def run(line, *words):
        out, err = io.StringIO(), io.StringIO()
        with (
            patch.object(sys, "argv", ["semo-verify", *line.split(), *map(str, words)]),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            warnings.catch_warnings(),
            pytest.raises(SystemExit) as ending,
        ):
            main()
        return Finished(ending.value.code or 0, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def judge(tmp_path, monkeypatch):
    return judge_in(tmp_path, monkeypatch)


@pytest.fixture
def process(tmp_path):
    """The same in a process of its own, as `check` needs."""

    def run(line, *words, **options):
        arguments = [sys.executable, "-m", "semo_verify", *line.split(), *map(str, words)]
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, **options)
        return Finished(done.returncode, done.stdout, without_progress(done.stderr))

    return run
