"""Whatever stops a command becomes one line and status 2. Status 1 is only ever a verdict."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from semo_verify._base.errors import InputError

_DEBUG = "SEMO_VERIFY_DEBUG"


class _Stream:
    """A standard stream that takes no more after a failed write. If it has a `name`, it says so.

    typer and rich would turn a broken pipe into status 1, so they must not see an `OSError`.
    """

    def __init__(self, stream: Any, name: str | None) -> None:
        # A stream that was closed from the start is None. Its stand-in refuses every write.
        self._stream, self._name = stream or Path(os.devnull).open(), name  # noqa: SIM115
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # typer would write there, past this guard.
            raise AttributeError(name)
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError as error:
            self._fail(error)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        # What is still buffered would fail again as Python ends, and change the status.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        if self._name:
            raise InputError(f"cannot write to {self._name}: {error.strerror or 'it is closed'}")


@contextmanager
def keeping_from_typer() -> Iterator[None]:
    """Around a command: typer would end with status 1 on these, and on Ctrl-C."""
    from semo_verify.cli.interrupts import ending_on_interrupt

    try:
        with ending_on_interrupt():
            yield
    except (BrokenPipeError, EOFError) as error:
        raise InputError(_explained(error)) from error


@contextmanager
def reporting_faults() -> Iterator[None]:
    out: Any = _Stream(sys.stdout, "standard output")
    err: Any = _Stream(sys.stderr, None)  # A message that is lost does not change the result.
    with redirect_stdout(out), redirect_stderr(err):
        try:
            try:
                yield
            finally:
                out.flush()
        except (SystemExit, KeyboardInterrupt):
            raise
        except BaseException as error:
            _report(error)
            sys.exit(2)


def _report(error: BaseException) -> None:
    from semo_verify._base.table import printable

    if os.environ.get(_DEBUG):
        traceback.print_exception(error)
    print(printable(" ".join(f"error: {_explained(error)}".splitlines())), file=sys.stderr)


def _explained(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    # A library that is short of memory often fails again as it cleans up.
    for cause in _causes(error):
        if isinstance(cause, MemoryError):
            detail = f" ({cause})" if str(cause) else ""
            return f"out of memory{detail}; try a smaller size or fewer jobs"
        if isinstance(cause, RuntimeError) and "can't start new thread" in str(cause):
            return "the system allows no more threads; try fewer jobs"
    if isinstance(error, OSError):
        return f"the system failed: {error}"
    return f"unforeseen {type(error).__name__}: {error}. Set {_DEBUG}=1 to see where"


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__context__
