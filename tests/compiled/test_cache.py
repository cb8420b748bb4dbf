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


class Forwards:
    class Pair(NamedTuple):
        a: int
        b: int


class Backwards:
    class Pair(NamedTuple):
        b: int
        a: int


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
    signature, processor = (numba.int64,), kernel(double).targetctx.codegen().magic_tuple()
    assert loader.load(signature, processor)
    for at in range(0, len(whole), len(whole) // 20):
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            entry.write_bytes(damaged)
            assert loader.load(signature, processor) is None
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
    pairs = Forwards.Pair(1, 2), Backwards.Pair(1, 2), Backwards.Pair(1, 2)
    assert [called(first, pair) for pair in pairs] == [(1, False), (2, False), (2, True)]


def test_compiling_is_announced_once_and_loading_never(entry, monkeypatch, capsys):
    monkeypatch.setattr(cache.KernelCache, "has_announced", False)
    capsys.readouterr()
    called(double)
    assert capsys.readouterr() == ("", "")
    called(square)
    called(double, 0.25)
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), "only once" in err) == ("", 1, True)


def test_only_once_is_not_promised_without_a_cache(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(cache.KernelCache, "has_announced", False)
    assert called(double) == (10, False)
    err = capsys.readouterr().err
    assert ("only once" in err, "NUMBA_CACHE_DIR" in err) == (False, True)


@pytest.mark.slow
@pytest.mark.parametrize("goal", ["covered", "epsilon(1)"], ids=["threads", "processes"])
def test_workers_do_not_repeat_it(goal, process, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    line = f"simulate --algorithm gsemo --problem cocz -n 6 --jobs 2 --until {goal}"
    cold, warm = process(line), process(line)
    assert (cold.status, cold.err.count("\n"), "only once" in cold.err) == (0, 1, True)
    assert warm == (0, cold.out, "")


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
