"""The way from a kernel back into Python, for what only the user's own code can answer."""

import ctypes
from collections.abc import Callable, Generator
from typing import Any

import numba
from llvmlite import ir

FAILED = -1
_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class Callback:
    """A kernel calls `answer` by `call(address, question)`. After an exception it gets FAILED."""

    def __init__(self, answer: Callable[[int], int]) -> None:
        self._errors: list[BaseException] = []
        answers = _answers(answer, self._errors)
        next(answers)
        self._function = _FUNCTION(answers.send)
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value or 0

    def check(self) -> None:
        """Raise what `answer` raised."""
        if self._errors:
            raise self._errors[0]


def _answers(
    answer: Callable[[int], int], errors: list[BaseException]
) -> Generator[int, int, None]:
    """ctypes swallows exceptions. A generator resumes within its `try`, so it loses no Ctrl-C."""
    result = 0
    while True:
        try:
            while True:
                question = yield result
                result = FAILED if errors else answer(question)
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
            result = FAILED


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def call(context: Any, address: Any, question: Any) -> Any:
    """Call the C function from one whole number to another that lies at `address`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return numba.int64(numba.int64, numba.int64), generate


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def pointer(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], ir.IntType(8).as_pointer())

    return numba.types.voidptr(numba.int64), generate
