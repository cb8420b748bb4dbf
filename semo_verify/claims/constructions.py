"""What a claim asks sympy to build, and what it gets. The proofs compare the two."""

from inspect import CO_VARARGS
from types import FrameType
from typing import Any

Construction = tuple[type, tuple[Any, ...], Any]
"""A function of sympy's, its arguments, and the result."""

ENTRIES = "__new__", "wrapper"  # A constructor, and the cache that sympy puts in front of one.
_ARITHMETIC = "Add", "Mul", "Integer", "Rational", "Symbol"


class Constructions:
    """Follows the outermost constructor that is running. `made` receives each that has ended."""

    def __init__(self, made: list[Construction]) -> None:
        self._made = made
        self._running: tuple[FrameType, type, tuple[Any, ...]] | None = None

    def see(self, frame: FrameType, event: str, result: Any) -> None:
        if event == "call" and self._running is None:
            self._begin(frame)
        elif event == "return" and self._running and self._running[0] is frame:
            self._made.append((*self._running[1:], result))
            self._running = None

    def _begin(self, frame: FrameType) -> None:
        if not frame.f_globals.get("__name__", "").startswith("sympy."):
            return
        code, values = frame.f_code, frame.f_locals
        given = [values[name] for name in code.co_varnames[: code.co_argcount]]
        if code.co_flags & CO_VARARGS:
            given += values[code.co_varnames[code.co_argcount + code.co_kwonlyargcount]]
        if given and isinstance(given[0], type) and given[0].__name__ not in _ARITHMETIC:
            self._running = frame, given[0], tuple(x for x in given[1:] if x is not None)
