"""A terminal sends Ctrl-C to worker processes too. Only their parent should act on it."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from threading import current_thread, main_thread


@contextmanager
def shielding_new_processes() -> Iterator[None]:
    """A new process inherits the signals that its parent's thread blocks."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # Its own start would unblock the signal.
    with _postponing_interrupts():
        usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual)


@contextmanager
def _postponing_interrupts() -> Iterator[None]:
    """joblib loses track of a worker if an interrupt falls into its launch."""
    if current_thread() is not main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    heard: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if heard:
            signal.raise_signal(signal.SIGINT)


def leave_interrupts_to_parent() -> None:
    """In a worker. Unlike a blocked signal, a handler does not pass to programs that it starts."""
    if os.name == "posix":
        signal.signal(signal.SIGINT, lambda number, frame: None)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
