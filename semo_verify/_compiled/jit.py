"""How kernels are compiled.

Python calls a `kernel`, which calls `step`s, and the methods of the `part`s that it is given.
"""

from collections.abc import Callable
from functools import wraps
from inspect import isfunction
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, overload_method, register_jitable
from numpy.typing import NDArray

from semo_verify._compiled.cache import KernelCache
from semo_verify._compiled.internals import (
    keep_in,
    options_for_inlining,
    options_without_allocation,
)

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T", bound=type)
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]

# Kernels allocate nothing, so they can do without reference counts, which cost more than their
# arithmetic. Sums may be reordered: every error bound here holds for any order.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    **options_without_allocation(),
}
_STEP_OPTIONS = _OPTIONS | options_for_inlining()
IS_DISABLED = bool(numba.config.DISABLE_JIT)
_parts: dict[str, str] = {}
_methods: set[str] = set()


def kernel(function: F) -> F:
    """Compile an entry point on first use, and cache it with all that it calls."""
    if IS_DISABLED:
        return np.errstate(all="ignore")(function)  # As silent on an overflow as compiled code.
    dispatcher = numba.njit(**_OPTIONS)(function)
    keep_in(KernelCache(function), dispatcher)
    return cast(F, dispatcher)


def step(function: F) -> F:
    """Let kernels call this function."""
    return cast(F, register_jitable(**_STEP_OPTIONS)(function))


def step_as_written(function: F) -> F:
    """A step with no fused or reordered arithmetic, under which mirror images would not tie."""
    return cast(F, register_jitable(**_STEP_OPTIONS | {"fastmath": False})(function))


def part(named_tuple: T) -> T:
    """Let kernels call the public methods of a NamedTuple.

    A kernel is compiled for the classes of its arguments, with only their methods. So a part costs
    nothing where it is not used, but each combination of parts is compiled by itself. A choice
    between a few lines is better made by a field.
    """
    name, module = named_tuple.__name__, named_tuple.__module__
    if not getattr(named_tuple, "_fields", ()):
        raise TypeError(f"{name} needs a field, as numba cannot call a method of an empty tuple")
    if _parts.setdefault(name, module) != module:
        raise TypeError(f"numba tells parts apart by name, and {_parts[name]} has a {name} too")
    for method in filter(isfunction, vars(named_tuple).values()):
        if not method.__name__.startswith("_") and method.__name__ not in _methods:
            _declare(method)
    return named_tuple


def _declare(method: Callable[..., Any]) -> None:
    """This serves all methods of its name, which must have the same parameters."""
    name = method.__name__

    @wraps(method)
    def choose(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, name, None)

    _methods.add(name)
    options = {"jit_options": _STEP_OPTIONS, "strict": False}
    overload_method(numba.types.BaseNamedTuple, name, **options)(choose)


def trailing_zeros(word: int) -> int:
    return (word & -word).bit_length() - 1


@overload(trailing_zeros, jit_options=_STEP_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
def _by_one_instruction(word: Any) -> Any:
    return lambda word: _trailing_zeros(word)


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _trailing_zeros(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(word), generate


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def leading_zeros(context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(word), generate


# Marks an index as not negative, which lets the compiler vectorise the loop around it.
unsigned = cast(Callable[[int], int], np.uint64)
