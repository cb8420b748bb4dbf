"""A cache that is full, stale or damaged changes no result and stops no run."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import llvmlite
import numba
import numpy as np
import pytest
from numba.core.codegen import CPUCodegen

from semo_verify import Setting, simulate
from semo_verify._compiled import cache
from semo_verify._compiled.jit import kernel

ROOT = Path(__file__).parents[2]


def double(x):
    return 2 * x


def square(x):
    return x * x


def first(pair):
    return pair.a


def called(function, argument=5):
    """The result as a new process would get it, and whether the code came from the cache."""
    compiled = kernel(function)
    return compiled(argument), bool(compiled.stats.cache_hits)


@pytest.fixture
def entry(tmp_path, monkeypatch):
    """The one file of a cache that holds `double` for whole numbers."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert called(double) == (10, False)
    (path,) = tmp_path.glob("semo-verify/*/*")
    return path


def test_each_signature_is_compiled_once(entry):
    assert [called(double, x) for x in (5, 0.25, 0.25)] == [(10, True), (0.5, False), (0.5, True)]


def test_a_damaged_file_is_never_loaded_and_is_replaced(entry):
    whole, loader = entry.read_bytes(), cache.KernelCache(double)
    signature, context = (numba.int64,), kernel(double).targetctx
    assert loader.load_overload(signature, context)
    for at in range(0, len(whole), len(whole) // 20):
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            entry.write_bytes(damaged)
            assert loader.load_overload(signature, context) is None
    assert [called(double), called(double)] == [(10, False), (10, True)]


@pytest.mark.parametrize("other", [(square, 5), (double, 0.25)])
def test_so_is_the_code_of_another_kernel_or_signature(entry, other):
    called(*other)
    (foreign,) = set(entry.parent.iterdir()) - {entry}
    foreign.replace(entry)
    assert called(double) == (10, False)


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (numba, "__version__", "0.99.0"),
        (llvmlite, "__version__", "0.99.0"),
        (np, "__version__", "2.99.0"),
        (sys, "version", sys.version + "+"),
        (numba.config, "LOOP_VECTORIZE", 0),
        (CPUCodegen, "magic_tuple", lambda self: "another processor"),
        (cache, "_sources", lambda: b"edited"),
    ],
)
def test_code_made_by_other_means_is_not_used(entry, monkeypatch, owner, name, value):
    with monkeypatch.context() as changed:
        changed.setattr(owner, name, value)
        assert called(double) == (10, False)
    assert called(double) == (10, True)


def test_closures_and_types_of_one_name_are_told_apart(entry):
    def times(factor):
        return lambda x: factor * x

    assert [called(times(k)) for k in (2, 3, 2)] == [(10, False), (15, False), (10, True)]
    ab, ba = (NamedTuple("Pair", [(name, int) for name in names]) for names in ("ab", "ba"))
    assert [called(first, pair(1, 2))[0] for pair in (ab, ba)] == [1, 2]


def test_a_file_that_can_be_neither_read_nor_replaced(entry):
    entry.unlink()
    entry.mkdir()
    assert called(double) == (10, False)
    assert list(entry.parent.iterdir()) == [entry]


@pytest.mark.slow
def test_a_write_that_fails_half_way_leaves_nothing(entry):
    resource = pytest.importorskip("resource")
    code = f"from {__name__} import *; import resource\n"
    code += f"resource.setrlimit({resource.RLIMIT_FSIZE}, (1000, 1000)); print(called(square))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT) == b"(25, False)\n"
    assert list(entry.parent.iterdir()) == [entry]


@pytest.mark.slow
def test_a_new_process_finds_the_engine_in_the_cache():
    simulate(Setting("semo", "lotz", 4), runs=1, seed=1)
    code = "from semo_verify import *; simulate(Setting('semo', 'lotz', 4), runs=1, seed=1)\n"
    code += "from semo_verify.simulation.kernels.driver import advance\n"
    code += "print(len(advance.stats.cache_hits), len(advance.stats.cache_misses))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT) == b"1 0\n"
