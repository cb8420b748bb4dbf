"""How kernels are compiled and cached.

numba notices edits only in a function's own file, and raises where it cannot write. So the cache
folder is named after the sources of all kernels, and without a writable one nothing is cached.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]

# Kernels allocate nothing, so they can do without reference counts, which cost more than their
# arithmetic. Sums may be reordered: every error bound here holds for any order.
OPTIONS = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}

_SOURCES = "_compiled/*.py", "markov/kernels.py", "simulation/kernels/*.py"
_CONSTANTS = "model/selectors.py", "simulation/chunks.py"  # Kernels compile some of theirs in.


@cache
def cache_folder() -> str | None:
    package = Path(__file__).parent.parent
    sources = sorted(path for pattern in _SOURCES + _CONSTANTS for path in package.glob(pattern))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    try:
        base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        folder = Path(base or Path.home() / ".cache", "semo-verify", digest[:16])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return str(folder)


def kernel(function: F) -> F:
    """Compile an entry point on first use, and cache it with all that it calls."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or usual
    try:
        return cast(F, numba.njit(cache=folder is not None, **OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def step(function: F) -> F:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(F, numba.njit(**options, **OPTIONS)(function))


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def trailing_zeros(context: Any, word: Any) -> Any:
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
