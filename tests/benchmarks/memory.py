"""The peak memory of a command."""

import os
import subprocess
import sys

import pytest


def peak_megabytes(line):
    if sys.platform != "linux":
        pytest.skip("peak memory is measured on Linux")
    child = subprocess.Popen(
        [sys.executable, "-m", "semo_verify", *line.split()], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    assert status == 0
    return round(usage.ru_maxrss / 1024)
