"""The pytest plugin. It loads in every pytest run, so the harness is imported only for a claim."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from semo_verify.claims.session import ClaimSession

_OPTIONS = {
    "measure": "check this measure (file.py:name) in place of the built-in ones",
    "selector": "check this selector (file.py:name) in place of the built-in ones",
    "depth": "how far the searches go: quick, default or deep",
    "smtlib": "save each proof obligation in this folder, as SMT-LIB",
}
_SHORT_NAMES = {f"--{name}" for name in _OPTIONS}
_SESSION = pytest.StashKey["ClaimSession"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("semo-verify")
    for name, effect in _OPTIONS.items():
        help = f"{effect}; --{name} for short, unless that is taken"
        group.addoption(f"--semo-{name}", dest=f"semo_{name}", metavar=name.upper(), help=help)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_load_initial_conftests(
    parser: pytest.Parser, args: list[str]
) -> Generator[None, Any, Any]:
    """Spell out the short names that no other plugin and no conftest.py has taken by now.

    They never become options, since a conftest.py that is found later may still add its own.
    """
    result = yield
    words = list(_with_files_read(args))
    for at, word in enumerate(words[: words.index("--") if "--" in words else None]):
        if word.partition("=")[0] in _SHORT_NAMES and word in _left_over(parser, words):
            words[at] = f"--semo-{word[2:]}"
            args[:] = words
    return result


def _left_over(parser: pytest.Parser, words: list[str]) -> list[str]:
    """What no option takes. An unknown option with a space in its value passes for a path."""
    known, unknown = parser.parse_known_and_unknown_args(words)
    return [*unknown, *known.file_or_dir]


def _with_files_read(args: list[str]) -> Iterator[str]:
    """pytest takes `@file` for the lines of that file, and has refused one that it cannot read."""
    for word in map(str, args):
        if word.startswith("@"):
            yield from _with_files_read(Path(word[1:]).read_text(errors="replace").splitlines())
        else:
            yield word


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "semo_claim: a test that decides a claim; see claim()")
    config.pluginmanager.register(_Listener(config))
    if any(config.getoption(f"semo_{name}") for name in _OPTIONS):
        session_of(config)


def session_of(config: pytest.Config) -> ClaimSession:
    if _SESSION not in config.stash:
        from semo_verify.claims.session import ClaimSession

        config.stash[_SESSION] = ClaimSession(config)
    return config.stash[_SESSION]


class _Listener:
    """Passes on what concerns claims. With xdist, reports arrive from other processes."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.fixtures: set[pytest.FixtureDef[Any]] = set()
        """Those that are set up now, perhaps since long before the first claim."""

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if marker := item.get_closest_marker("semo_claim"):
            item.extra_keyword_matches.add(marker.args[0].id)  # for `-k lemma-4.3`

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if any(item.get_closest_marker("semo_claim") for item in items):
            session_of(self.config).select(items)

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        if _SESSION in self.config.stash:
            session_of(self.config).expect(session.items)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[Any]) -> Generator[None, Any, Any]:
        self.fixtures.add(fixturedef)
        return (yield)

    def pytest_fixture_post_finalizer(self, fixturedef: pytest.FixtureDef[Any]) -> None:
        self.fixtures.discard(fixturedef)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, Any, Any]:
        if not item.get_closest_marker("semo_claim"):
            return (yield)
        with session_of(self.config).trying(item, self.fixtures):
            yield
        return None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, Any]:
        report = yield
        if _SESSION in self.config.stash:
            session_of(self.config).attach(item, report)
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if hasattr(report, "semo_result") or hasattr(report, "semo_plan"):
            session_of(self.config).receive(report)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if _SESSION in self.config.stash:
            session_of(self.config).summarise(terminalreporter)
