"""A pytest plugin for `check --jobs`: a worker ends with the command, not seconds after it."""

import os
import time
from threading import Thread

import pytest

_SECONDS_BETWEEN_LOOKS = 0.1


def pytest_configure(config: pytest.Config) -> None:
    if hasattr(config, "workerinput"):
        Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os._exit(1)
