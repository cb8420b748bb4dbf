"""Run claims through pytest, quietly and without leaving files behind."""

import io
import os
import sys
import tempfile
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pytest

from semo_verify._base.errors import InputError
from semo_verify._base.progress import Advance, listening, task
from semo_verify.claims import plugin
from semo_verify.claims.ledger import Ledger
from semo_verify.claims.outline import Outline

SUITES = "properties", "exact"
# A project's `addopts` may be needed to load its claims. These would keep some claims from running
# to their end in this process, or would overwrite the files of the project's own runs.
_OVERRULED: dict[str, object] = {
    **dict.fromkeys(["maxfail", "numprocesses"], 0),
    **dict.fromkeys(["usepdb", "trace", "looponfail", "distload", "cacheclear"], False),
    **dict.fromkeys(["collectonly", "setuponly", "setupplan"], False),
    "xmlpath": None,
}
_REMEMBERING = "lfplugin", "nfplugin", "stepwise"  # They serve --lf, --ff, --nf and --sw.


def paper_suites() -> list[Path]:
    """Inside the package if it was installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    home = package / "_suites" if (package / "_suites").is_dir() else package.parent
    return [home / suite for suite in SUITES]


@dataclass
class Outcome:
    """`failures` are those of tests that are not claims. Only a whole paper has an `outline`."""

    ledger: Ledger
    outline: Outline | None
    failures: list[str]
    warnings: list[str]


@dataclass(eq=False)
class _Overruler:
    """Makes pytest run all the tests in `paths` and no others, whatever the project's habits."""

    paths: list[str]

    @pytest.hookimpl(wrapper=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, Any, Any]:
        vars(config.option).update(_OVERRULED)
        config.args = self.paths
        for name in _REMEMBERING:
            config.pluginmanager.set_blocked(name)
        return (yield)


@dataclass(eq=False)
class _Watcher:
    progress: ExitStack
    config: pytest.Config | None = None
    advance: Advance | None = None
    broken: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    interrupted: bool = False

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        self.config = session.config

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            lines = report.longreprtext.splitlines()
            causes = [line[1:].strip() for line in lines if line.startswith("E ")] or lines
            self.broken.append(f"cannot load {report.nodeid}: {' '.join(causes)}")

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._begin(len(session.items))

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        self._begin(len(ids))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, error: object) -> None:
        if error:
            self.broken.append("a worker process died: it was killed, or ran out of memory")

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.broken.append(f"pytest failed: {excinfo.exconly()}")

    def _begin(self, tests: int) -> None:
        if self.advance is None:
            self.progress.close()
            self.advance = self.progress.enter_context(task("checking claims", tests))
            self.progress.enter_context(listening(None))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.failures.append(report.nodeid)
        if report.when == "teardown" and self.advance:
            self.advance(1)

    def pytest_warning_recorded(self, warning_message: Any) -> None:
        if warning_message.category.__name__ == "RoundingWarning":
            self.warnings.append(str(warning_message.message))

    def pytest_keyboard_interrupt(self, excinfo: Any) -> None:
        self.interrupted = excinfo.type is KeyboardInterrupt


def run_claims(
    paths: Sequence[Path], keyword: str | None, options: Mapping[str, object], jobs: int
) -> Outcome:
    """Run the claims in `paths`, or else the paper's. `options` are those of the plugin.

    Only a run of all the paper's claims is long enough to be worth several processes.
    """
    arguments = [f"--semo-{name}={value}" for name, value in options.items() if value is not None]
    arguments += ["--capture=sys", "--tb=short"]
    arguments += ["-p", "no:unraisableexception"]  # It ends a run with slow garbage collections.
    arguments += [f"-k={keyword}"] if keyword else []
    if jobs > 1 and not (paths or keyword or options.get("measure") or options.get("selector")):
        arguments += ["-p", "xdist.plugin", f"--numprocesses={jobs}", "--dist=loadgroup"]
        arguments += ["--max-worker-restart=0", "-p", "semo_verify.claims.workers"]
    messages = io.StringIO()
    with ExitStack() as stack:
        arguments += stack.enter_context(_isolated(paths))
        watcher = _Watcher(stack.enter_context(ExitStack()))
        watcher.progress.enter_context(task("loading claims"))
        overruling = [_Overruler([str(path.absolute()) for path in paths])] if paths else []
        with redirect_stdout(io.StringIO()), redirect_stderr(messages):
            status = pytest.main(arguments, [watcher, *overruling])
    if watcher.interrupted:
        raise KeyboardInterrupt
    if watcher.broken:
        raise InputError(watcher.broken[0])
    if (
        status in (pytest.ExitCode.USAGE_ERROR, pytest.ExitCode.INTERNAL_ERROR)
        or not watcher.config
    ):
        raise InputError(
            " ".join(messages.getvalue().replace("ERROR: ", "").split()) or "pytest failed"
        )
    session = plugin.session_of(watcher.config)
    if session.refusal:
        raise session.refusal
    if not session.results:
        raise InputError(
            f"no claim matches {keyword!r}" if keyword else "no test there is marked with @claim"
        )
    failures = [test for test in watcher.failures if test not in session.plan]
    unused = [f"{option} had no effect on these claims" for option in session.unused_parts()]
    warnings = watcher.warnings[:1] + unused
    return Outcome(Ledger(session.results), session.outline, failures, warnings)


@contextmanager
def _isolated(paths: Sequence[Path]) -> Iterator[list[str]]:
    """The paper's claims run apart from the user's plugins and settings; the user's do not."""
    for path in paths:
        if not Path(str(path).partition("::")[0]).exists():
            raise InputError(f"there is no file or folder {str(path)!r}")
    with tempfile.TemporaryDirectory() as scratch, patch.object(sys, "dont_write_bytecode", True):
        environment = {"HYPOTHESIS_STORAGE_DIRECTORY": scratch, "PYTHONDONTWRITEBYTECODE": "1"}
        arguments = [str(path.absolute()) for path in paths]
        if not paths:
            environment |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
            suites = paper_suites()
            home = suites[0].parent
            arguments = ["-p", plugin.__name__, "-c", os.devnull, f"--rootdir={home}"]
            arguments += ["-p", "no:cacheprovider", f"--confcutdir={home}", *map(str, suites)]
        litter = Path(".benchmarks")  # pytest-benchmark makes this folder in every run.
        was_there = litter.exists()
        with patch.dict(os.environ, environment):
            yield arguments
        if not was_there:
            with suppress(OSError):
                litter.rmdir()
