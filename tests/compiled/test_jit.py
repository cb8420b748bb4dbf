"""Only the parts in use are compiled, and kernels work without numba's internals or compiler."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

import semo_verify as sv
from semo_verify._compiled import internals
from semo_verify._compiled.jit import kernel, part, step

ROOT = Path(__file__).parents[2]


@part
class Scaling(NamedTuple):
    factor: int

    def transform(self, x):
        return self.factor * x


@part
class Uncompilable(NamedTuple):
    factor: int

    def transform(self, x):
        return Path(x)


def apply(rule, x):
    return rule.transform(x)


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path


def test_a_part_is_compiled_only_where_it_is_used(empty_cache):
    compiled = kernel(apply)
    assert compiled(Scaling(3), 5) == 15
    with pytest.raises(numba.TypingError, match="Path"):
        compiled(Uncompilable(3), 5)


def test_parts_that_numba_would_mishandle_are_refused():
    namesake = NamedTuple("Scaling", [("factor", int)])  # noqa: UP014
    namesake.__module__ = "elsewhere"
    with pytest.raises(TypeError, match="by name"):
        part(namesake)
    with pytest.raises(TypeError, match="needs a field"):
        part(NamedTuple("Empty", []))


def test_one_file_knows_numbas_internals():
    private = re.compile(r"numba\.core|\._(cache|reduce|rebuild)\b|\b_nrt\b")
    sources = {path: path.read_text() for path in Path(sv.__file__).parent.rglob("*.py")}
    knowing = [
        path.name for path, text in sources.items() if "numba" in text and private.search(text)
    ]
    assert knowing == ["internals.py"]


def test_a_shortcut_that_fails_is_not_taken(empty_cache, monkeypatch):
    def broken(*given):
        raise AttributeError

    monkeypatch.setattr(internals, "_compiler_without_machine_code", lambda: broken)
    monkeypatch.setattr(internals, "_working_shortcut", internals._working_shortcut.__wrapped__)
    triple = step(lambda x: 3 * x)
    assert kernel(lambda x: triple(x) + 1)(2) == 7


@pytest.mark.parametrize("name", ["_reduce", "_rebuild"])
def test_code_that_cannot_be_stored_or_restored_is_compiled(name, empty_cache, monkeypatch):
    monkeypatch.delattr(f"numba.core.compiler.CompileResult.{name}")
    for compiled in kernel(apply), kernel(apply):
        assert (compiled(Scaling(3), 5), compiled.stats.cache_hits) == (15, {})


def test_a_function_that_numba_cannot_be_asked_about_gets_tuples(monkeypatch):
    function = numba.njit(lambda bits: (bits[0], 1 - bits[0]))
    monkeypatch.setattr(function, "get_call_template", None)
    assert sv.Setting("semo", function, 1).problem.array_type is None


def answers():
    """Of each kernel that does not simulate."""
    rng, found = np.random.default_rng(1), []
    whole, f1 = rng.integers(0, 30, 40), rng.random(40)
    for rows in np.c_[whole, 30 - whole], np.c_[f1, 1 - f1**2], np.c_[f1, 1 - f1] * 1e200:
        for measure, selector in ("hvc", "power-law"), ("cdc", "tournament"), ("cdc", "uniform"):
            for count in 5, 20:
                options = {"selector": selector, "measure": measure, "rng": 1}
                found += sv.select_parents(rows, count, **options).tolist()
    setting = sv.Setting("gsemo", "oneminmax", 9, selector="power-law")
    time = sv.expected_time(setting, exact=False)
    return [*found, time.mean, time.variance, sv.time_distribution(setting).within(30)]


def simulated():
    return sv.simulate(sv.Setting("gsemo", "cocz", 8), runs=20, seed=1).times.tolist()


def in_a_new_process(function, preamble=""):
    code = f"{preamble}\nimport {__name__} as m; print(m.json.dumps(m.{function.__name__}()))"
    words = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    return json.loads(subprocess.check_output(words, cwd=ROOT))


WITHOUT_INTERNALS = """
import builtins
usual = builtins.__import__
def refusing(name, scope=None, *more, **named):
    if name.startswith("numba.core") and (scope or {}).get("__name__", "").startswith("semo_"):
        raise ImportError(name)
    return usual(name, scope, *more, **named)
builtins.__import__ = refusing
"""


@pytest.mark.slow
def test_the_runs_are_the_same_without_any_of_numbas_internals(tmp_path, monkeypatch):
    usual = simulated()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert in_a_new_process(simulated, WITHOUT_INTERNALS) == usual
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_kernels_give_the_same_answers_as_plain_python(monkeypatch):
    usual = answers()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert in_a_new_process(answers) == pytest.approx(usual, rel=1e-10)


def test_without_the_compiler_the_reference_engine_simulates(process, command, monkeypatch):
    line = "simulate --algorithm nsga2 --problem oneminmax -n 3 --size 16 --runs 5 --json"
    expected = command(line, "--engine", "reference").json
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    done, refused = process(line), process(line, "--engine", "compiled")
    assert (done.status, done.json, refused.status) == (0, expected, 2)
    assert "NUMBA_DISABLE_JIT" in done.err
    assert "NUMBA_DISABLE_JIT" in refused.err
