"""The installed package, with the lowest and with the newest libraries that it allows."""

import os
import shutil
import subprocess
import venv

import pytest

from .declared import FOR_USERS, ROOT

# Exact pins, since a resolver would pass over a lower bound that cannot be installed.
VERSIONS = {"lowest": [line.replace(">=", "==") for line in FOR_USERS], "newest": []}
TEST_TOOLS = "pandas", "pytest-benchmark"
CLAIMS = "lemma-4.3 or lemma-6.1 or lemma-8.7 or theorem-6.2"
# Between them, these reach every library, and each place where we lean on how one works inside.
TESTS = (
    "tests/claims/test_fixtures.py",
    "tests/claims/test_harness.py",
    "tests/claims/test_plugin.py",
    "tests/cli/test_cli.py",
    "tests/compiled",
    "tests/dependencies/test_fallbacks.py",
    "tests/markov/test_questions.py",
    "tests/model/test_many_objectives.py",
    "tests/proofs/test_verdicts.py",
    "tests/reading/test_binary.py",
    "tests/reporting",
    "tests/simulation/test_batches.py",
)
WORKERS = "test_a_killed_worker or test_a_cluster_through_its_faults"


@pytest.mark.sweep
@pytest.mark.parametrize("versions", VERSIONS)
def test_a_fresh_installation_works(versions, tmp_path):
    def run(program, *arguments):
        environment = {name: x for name, x in os.environ.items() if name != "PYTHONPATH"}
        line = [tmp_path / "venv" / "bin" / program, *arguments]
        assert subprocess.run(line, cwd=tmp_path, env=environment).returncode == 0

    venv.create(tmp_path / "venv", with_pip=True)
    (tmp_path / "pins.txt").write_text("\n".join(VERSIONS[versions]))
    install = "pip", "install", "--quiet", "--constraint=pins.txt"
    run(*install, ROOT)
    run("semo-verify", "check", "--depth=quick", "--report=report.html", "-k", CLAIMS)

    run(*install, f"{ROOT}[cluster]", *TEST_TOOLS)
    run("pip", "freeze")
    # Away from the sources, the tests can only find the installed package.
    shutil.copytree(ROOT / "tests", tmp_path / "tests", ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    run("pytest", "-q", "-m", "not slow and not sweep", "-k", "not browser", *TESTS)
    run("pytest", "-q", "tests/simulation/test_faults.py", "-k", WORKERS)
    shutil.rmtree(tmp_path / "venv")
