"""The plugin in other people's projects, and `check` under their settings."""

import itertools
import json
import subprocess
import sys

import pytest

NAMES = "depth", "measure", "selector", "smtlib"
CLAIMS = """
from semo_verify import by_depth, claim
@claim('a', 'False.')
def test_a(): assert abs(0)
@claim('b', 'True at one depth.')
def test_b(cache): assert by_depth(True, False, False)
"""
_serial = itertools.count()


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """Runs in this process must not find each other's modules."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.delitem(sys.modules, "conftest", raising=False)
    yield
    sys.modules.pop("conftest", None)


def add_options(folder, attributes, expected):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "conftest.py").write_text(
        f"def pytest_addoption(parser):\n"
        f"    for name in {NAMES}: parser.addoption('--' + name, {attributes})"
    )
    (folder / f"test_theirs_{next(_serial)}.py").write_text(
        f"def test_it(pytestconfig):\n"
        f"    assert {{pytestconfig.getoption('--' + name) for name in {NAMES}}} == {{{expected}}}"
    )


def claims_in(folder, source=CLAIMS):
    path = folder / f"test_claims_{next(_serial)}.py"
    path.write_text(source)
    return path


def run_pytest(*arguments):
    return pytest.main(["-p", "no:unraisableexception", *map(str, arguments)])


@pytest.mark.parametrize("folder", [".", "tests", "src/deep/er"])
@pytest.mark.parametrize(
    ("attributes", "default", "suffix", "given"),
    [("type=int, default=1", 1, "=3", 3), ("action='store_true', default=False", False, "", True)],
    ids=["value", "flag"],
)
@pytest.mark.parametrize("is_given", [False, True])
def test_a_project_keeps_its_options(
    tmp_path, folder, attributes, default, suffix, given, is_given
):
    add_options(tmp_path / folder, attributes, given if is_given else default)
    arguments = [folder, *(f"--{name}{suffix}" for name in NAMES)]
    assert run_pytest(*arguments * is_given) == 0


@pytest.mark.parametrize("words", ["--depth=quick", "--depth quick", "--semo-depth=quick", "@file"])
def test_the_short_names_serve_claims_beside_such_a_project(tmp_path, words):
    add_options(tmp_path / "deep" / "er", "default=1", 1)
    claims_in(tmp_path)
    (tmp_path / "file").write_text("--depth\nquick")
    assert run_pytest(*words.split(), "-k", "test_b or test_it") == 0


def test_a_short_name_takes_a_value_with_a_space(tmp_path):
    claims_in(tmp_path)
    assert run_pytest("--smtlib=a folder", "--depth", "quick", "-k", "test_b") == 0
    assert (tmp_path / "a folder").is_dir()


@pytest.mark.slow
def test_and_so_they_do_under_xdist(tmp_path):
    add_options(tmp_path / "deep" / "er", "action='store_true', default=False", False)
    claims_in(tmp_path)
    line = [sys.executable, "-m", "pytest", "-n1", "--depth", "quick", "-k", "test_b or test_it"]
    assert "2 passed" in subprocess.run(line, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    "addopts",
    [
        "--ff --nf --cache-clear",
        "--lf --lfnf=none",
        "--sw",
        "-x --pdb",
        "-n auto --dist=loadfile --maxfail=1",
        "-ra -q -s --strict-markers --strict-config --import-mode=importlib --doctest-modules",
        "--collect-only --junitxml=report.xml other.py",
    ],
)
def test_check_runs_every_claim_whatever_the_addopts(command, tmp_path, addopts):
    (tmp_path / "pytest.ini").write_text(f"[pytest]\naddopts = {addopts}")
    (tmp_path / "other.py").write_text("def test_it(): assert False")
    path, memory = claims_in(tmp_path), tmp_path / ".pytest_cache/v/cache/lastfailed"
    memory.parent.mkdir(parents=True)
    memory.write_text(json.dumps({f"{path.name}::test_b": True}))
    files = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*")}
    done = command("check --depth quick --json", path)
    assert (done.status, done.err) == (1, "")
    assert [claim["verdict"] for claim in done.json["claims"]] == ["refuted", "holds"]
    assert {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*")} == files


def test_a_claim_that_runs_out_of_memory_is_no_verdict(command, tmp_path):
    done = command("check", claims_in(tmp_path, CLAIMS.replace("abs(0)", "bytes(2**60)")))
    assert (done.status, done.err) == (2, "error: out of memory in the claim a\n")


@pytest.mark.slow
def test_nor_is_a_worker_that_dies(command, tmp_path, monkeypatch):
    path = claims_in(tmp_path, CLAIMS.replace("abs(0)", "__import__('os')._exit(9)"))
    monkeypatch.setattr("semo_verify.claims.runner.paper_suites", lambda: [path])
    done = command("check --jobs 2")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "a worker process died" in done.err
