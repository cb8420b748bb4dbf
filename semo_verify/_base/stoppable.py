"""Calls that end on time whatever they do, because they run in a process that can be killed."""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")
# For glibc. Taking its memory anew from the system makes a context of z3 eight times as costly.
_KEEP_FREED_MEMORY = dict.fromkeys(["MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"], str(2**28))


class Stopped(Exception):
    """The call ran past its time, or crashed its process."""


class _Server:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_KEEP_FREED_MEMORY
            | os.environ
            | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C is for the caller, who then stops it.
        )

    def answer(self, request: object) -> Any:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self.process.stdin.write(pickle.dumps(request))
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def stop(self) -> None:
        self.process.kill()
        with suppress(OSError, ValueError):
            self.process.communicate()


_servers: dict[tuple[int, int], _Server] = {}
"""By the process and the thread that use one. A forked process must not share its parent's."""


def call_within(seconds: float, function: Callable[..., T], *arguments: Any) -> T:
    """`function` must be importable, and its arguments and its result fit for pickling."""
    owner = os.getpid(), threading.get_ident()
    server = _servers.pop(owner, None) or _Server()
    try:
        result, error = server.answer((seconds, function, arguments))
    except (EOFError, OSError, pickle.UnpicklingError):
        server.stop()
        raise Stopped from None
    except BaseException:
        server.stop()  # Its answer would be taken for that to the next call.
        raise
    _servers[owner] = server
    if error is not None:
        raise error
    return result  # type: ignore[no-any-return]


@atexit.register
def _stop_all() -> None:
    for (process, _), server in _servers.items():
        if process == os.getpid():
            server.stop()


def _serve() -> None:
    """Until the caller goes away. faulthandler's clock runs also while C code does."""
    answers, nowhere = os.fdopen(os.dup(1), "wb"), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    with suppress(EOFError, BrokenPipeError):
        while True:
            seconds, function, arguments = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
            answer: tuple[Any, Exception | None]
            try:
                answer = function(*arguments), None
            except Exception as error:
                answer = None, error
            faulthandler.cancel_dump_traceback_later()
            answers.write(pickle.dumps(answer))
            answers.flush()


if __name__ == "__main__":
    _serve()
