"""The peak memory of a command."""

import re
import subprocess
import sys

import pytest

# The operating system's own account of a child starts at its parent's size.
REPORTING = """
import atexit, sys
atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
from semo_verify.cli import main
main()
"""


def peak_megabytes(line):
    if sys.platform != "linux":
        pytest.skip("peak memory is measured on Linux")
    arguments = [sys.executable, "-c", REPORTING, *line.split()]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    return round(int(re.search(r"VmHWM:\s*(\d+)", done.stderr)[1]) / 1024)
