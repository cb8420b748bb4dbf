"""Compiled kernels on disk: one file for each signature, which is checked before it is used.

numba's own cache raises where it cannot write, and trusts an index that it writes before the code,
so one failed write can make every later run execute another kernel. Here there is no index. A file
begins with a digest of its code and of all that the code depends on. Any other file is a miss.
"""

import hashlib
import multiprocessing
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

from semo_verify._base.errors import InputError
from semo_verify._base.files import writable_folder, write_whole

# A kernel holds the code of all that it calls, and some formulas and constants of other files.
_SOURCES = "_compiled/*.py", "**/kernels.py", "simulation/kernels/*.py"
_CONSTANTS = "model/parts/measures.py", "model/parts/selectors.py", "simulation/chunks.py"
# Those of numba's settings that change the code, and with it the rounding of sums.
_SETTINGS = "OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "USING_SVML"
_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache:
    """The code of one kernel. Whatever is raised here, the kernel is compiled."""

    has_announced = False  # For all kernels of this process.

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folder: Path | None = None
        # The sources are read now, as they were imported: they may be edited during a long run.
        with suppress(OSError, RuntimeError):
            self._source = _digest(Path(function.__code__.co_filename).read_bytes())
            self._folder = _home() / _sources().hex()[:16]

    def load(self, signature: Any, processor: Any) -> Any:
        path, identity = self._entry(signature, processor)
        content = path.read_bytes()
        digest, pickled = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        if digest != _digest(identity, pickled):
            return None
        stored, code = pickle.loads(pickled)
        return code if stored == signature else None  # Two types can have one name.

    def save(self, signature: Any, processor: Any, code: Any) -> None:
        path, identity = self._entry(signature, processor)
        pickled = pickle.dumps((signature, code))
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, [_digest(identity, pickled), pickled])

    def announce_compiling(self) -> None:
        """Once, and not in a worker."""
        if KernelCache.has_announced or multiprocessing.parent_process():
            return
        KernelCache.has_announced = True
        outlook = "It cannot be stored; set NUMBA_CACHE_DIR to a folder that can be written."
        with suppress(InputError):
            if self._folder and writable_folder(self._folder):
                outlook = "This happens only once for each kind of setting."
        with suppress(AttributeError, OSError, ValueError):  # Standard error may be closed.
            sys.stderr.write(f"note: compiling code, which takes some seconds. {outlook}\n")

    def _entry(self, signature: Any, processor: Any) -> tuple[Path, bytes]:
        """The file for a signature, and a digest of all that its code depends on."""
        if self._folder is None:
            raise FileNotFoundError("there is no folder for a cache, or no source to name it by")
        function = self._function
        name = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        described = repr((name, signature, _toolchain(), processor)).encode()
        closure = pickle.dumps([cell.cell_contents for cell in function.__closure__ or ()])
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
