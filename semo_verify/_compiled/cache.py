"""Compiled kernels on disk: one file for each signature, which is checked before it is used.

numba's own cache raises where it cannot write, and trusts an index that it writes before the code,
so one failed write can make every later run execute another kernel. Here there is no index. A file
begins with a digest of its code and of all that the code depends on. Any other file is a miss.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from semo_verify._base.files import write_whole

# A kernel holds the code of all that it calls, and some constants of other files.
_SOURCES = "_compiled/*.py", "**/kernels.py", "simulation/kernels/*.py"
_CONSTANTS = "model/parts/selectors.py", "simulation/chunks.py"
# Those of numba's settings that change the code, and with it the rounding of sums.
_SETTINGS = "OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML"
_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """What a numba dispatcher asks for its cache. Whatever fails here, the kernel is compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folder: Path | None = None
        # The sources are read now, as they were imported: they may be edited during a long run.
        with suppress(OSError, RuntimeError):
            self._source = _digest(Path(function.__code__.co_filename).read_bytes())
            self._folder = _home() / _sources().hex()[:16]

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            path, identity = self._entry(signature, context.codegen())
            content = path.read_bytes()
            digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if digest == _digest(identity, code):
                stored, parts = pickle.loads(code)
                if stored == signature:  # Two types can have one name.
                    return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # These are addresses in this process.
            return
        with suppress(Exception):
            path, identity = self._entry(signature, result.codegen)
            code = dumps((signature, result._reduce()))
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, [_digest(identity, code), code])

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, bytes]:
        """The file for a signature, and a digest of all that its code depends on."""
        if self._folder is None:
            raise FileNotFoundError("there is no folder for a cache, or no source to name it by")
        function = self._function
        name = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        described = repr((name, signature, _toolchain(), codegen.magic_tuple())).encode()
        closure = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        identity = _digest(_sources(), self._source, described, closure)
        return self._folder / f"{function.__name__}-{identity.hex()[:24]}.kernel", identity


def _home() -> Path:
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(base or Path.home() / ".cache", "semo-verify").absolute()


@cache
def _sources() -> bytes:
    package = Path(__file__).parent.parent
    paths = sorted(path for pattern in _SOURCES + _CONSTANTS for path in package.glob(pattern))
    return _digest(*(path.read_bytes() for path in paths))


def _toolchain() -> list[object]:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return [*versions, *(getattr(numba.config, name, None) for name in _SETTINGS)]


def _digest(*parts: bytes) -> bytes:
    return hashlib.sha256(b"".join(parts)).digest()
