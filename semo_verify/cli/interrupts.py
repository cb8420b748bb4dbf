"""Ctrl-C ends a command within a second, with status 130, whatever it is doing.

Python raises `KeyboardInterrupt` only between its own instructions, and a library may swallow it.
A long call into FLINT even keeps all other Python threads from running. So a thread in machine code
waits for the signal, gives the command half a second to tidy up, and then ends the process. That
loses nothing: files are replaced whole, run files are resumed after their last whole row, and
workers end with their parent.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

STATUS = 130
_MICROSECONDS_TO_TIDY_UP = 500_000
_MESSAGE = "interrupted\n"
_RESTORE_TERMINAL = "\r\x1b[2K\x1b[?25h"  # A progress bar hides the cursor.

# Python writes the number of each signal into the pipe. A zero dismisses the guard.
_GUARD = f"""
declare i64 @read(i32, i8*, i64)
declare i64 @write(i32, i8*, i64)
declare i32 @usleep(i32)
declare void @_exit(i32)

define void @guard(i32 %pipe, i8* %number, i8* %message, i64* %length) {{
  br label %wait
wait:
  store i8 0, i8* %number
  %count = call i64 @read(i32 %pipe, i8* %number, i64 1)
  %signal = load i8, i8* %number
  switch i8 %signal, label %wait [i8 0, label %dismissed  i8 {signal.SIGINT:d}, label %interrupted]
interrupted:
  %slept = call i32 @usleep(i32 {_MICROSECONDS_TO_TIDY_UP})
  %unsaid = load volatile i64, i64* %length
  %written = call i64 @write(i32 2, i8* %message, i64 %unsaid)
  call void @_exit(i32 {STATUS})
  unreachable
dismissed:
  ret void
}}
"""


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    guard = _Guard()
    try:
        with guard.watching(), _muting_threads_once_interrupted(guard):
            yield
    except BaseException as error:
        # A library may have turned the interrupt into an error of its own.
        if not (isinstance(error, KeyboardInterrupt) or guard.has_seen_one):
            raise
        guard.keep_silent()
        sys.stderr.write(_MESSAGE)
        sys.exit(STATUS)


@contextmanager
def _muting_threads_once_interrupted(guard: "_Guard") -> Iterator[None]:
    """A library's thread may fail as its work is cancelled. joblib's does, with tasks just sent."""
    usual = threading.excepthook
    threading.excepthook = lambda failure: None if guard.has_seen_one else usual(failure)
    try:
        yield
    finally:
        threading.excepthook = usual


class _Guard:
    def __init__(self) -> None:
        self._message = (_RESTORE_TERMINAL * os.isatty(2) + _MESSAGE).encode()
        self._length = ctypes.c_int64(len(self._message))
        self._number = ctypes.c_int8()

    @property
    def has_seen_one(self) -> bool:
        return self._number.value == signal.SIGINT

    def keep_silent(self) -> None:
        self._length.value = 0

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Where the system does not allow the thread, Python's own handling remains."""
        with ExitStack() as stack:
            if os.name == "posix":
                with suppress(ImportError, OSError, RuntimeError, ValueError):
                    self._start(stack)
            yield

    def _start(self, stack: ExitStack) -> None:
        reader, writer = os.pipe()
        stack.callback(os.close, writer)
        os.set_blocking(writer, False)
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(writer))
        threading.Thread(target=self._wait, args=(_compiled(), reader), daemon=True).start()
        stack.callback(os.write, writer, b"\0")

    def _wait(self, guard: Callable[..., None], reader: int) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        guard(reader, ctypes.byref(self._number), self._message, ctypes.byref(self._length))
        os.close(reader)


@cache
def _compiled() -> Callable[..., None]:
    """By llvmlite alone, which loads ten times faster than numba."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine(opt=0)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(_GUARD), machine)
    engine.finalize_object()
    address = engine.get_function_address("guard")
    engine.detach()  # The code must last as long as the process.
    return ctypes.CFUNCTYPE(None, ctypes.c_int, *[ctypes.c_void_p] * 3)(address)
