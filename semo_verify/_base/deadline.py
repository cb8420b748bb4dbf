"""Ways to end a search that could go on for ever: a time limit, and Ctrl-C."""

import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import CO_GENERATOR
from typing import Any

_end: ContextVar[float] = ContextVar("deadline", default=math.inf)
_interrupted = threading.Event()


class OutOfTime(BaseException):
    """Like Ctrl-C, it must get through the `except Exception` of a library that it interrupts."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Within it, `seconds_left` raises once the time is up. An outer limit still counts."""
    token = _end.set(min(_end.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _end.reset(token)


def seconds_left() -> float:
    if _interrupted.is_set():
        raise KeyboardInterrupt
    left = _end.get() - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Keep a Ctrl-C that strikes in a destructor, which would swallow it. z3's terms have one."""

    def interrupt(number: int, frame: Any) -> None:
        _interrupted.set()
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if _interrupted.is_set():
            _interrupted.clear()
            raise KeyboardInterrupt from None


@contextmanager
def enforced(seconds: float) -> Iterator[None]:
    """A time limit for sympy, which never looks at the clock: each of its calls does.

    An exception in a destructor, a callback or a generator that is being closed would be
    swallowed, and the limit lost with it. So only plain functions of these libraries raise one.
    """

    def look(frame: Any, event: str, argument: Any) -> None:
        if event == "call" and time.monotonic() > end:
            library = frame.f_globals.get("__name__", "").partition(".")[0]
            if library in ("sympy", "mpmath") and not frame.f_code.co_flags & CO_GENERATOR:
                raise OutOfTime

    end, outer = time.monotonic() + min(seconds, seconds_left()), sys.getprofile()
    sys.setprofile(look)
    try:
        yield
    finally:
        sys.setprofile(outer if callable(outer) else None)
