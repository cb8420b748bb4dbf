"""One pytest run with claims in it: its options, its results, and the ledger at its end."""

import base64
import inspect
import pickle
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import pytest

from semo_verify._base.errors import InputError, LimitError, PartError, one_of
from semo_verify._base.files import writable_folder
from semo_verify.claims.judgement import Fixtures, judged
from semo_verify.claims.ledger import (
    HOLDS,
    PROVED,
    Claim,
    Ledger,
    Result,
)
from semo_verify.claims.options import DEPTHS, Options, using
from semo_verify.claims.outline import Outline
from semo_verify.claims.text import ledger_lines
from semo_verify.model.names import as_measure, as_selector

_RESULT = pytest.StashKey[Result]()
_POSITION = pytest.StashKey[int]()


class ClaimSession:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.plan: dict[str, Result] = {}
        """For each test of a claim that is to run, what counts unless it reports."""
        self.outline: Outline | None = None
        """The paper's, if this is a run of the whole paper and of no other claims."""
        self._unsent_plan: dict[str, Result] = {}
        self._reported: dict[str, list[Result]] = defaultdict(list)
        self.refusal: InputError | None = None
        try:
            self.options = _options(config)
        except InputError as error:
            raise pytest.UsageError(str(error)) from error

    def select(self, items: list[pytest.Item]) -> None:
        """Given a user's part, keep only those of the paper's claims that are about any such."""
        given = {part for part in ("measure", "selector") if getattr(self.options, part)}
        claims = {item: claim for item in items if (claim := _claim_of(item))}
        _check(claims)
        for position, item in enumerate(claims):
            item.stash[_POSITION] = position
        skipped = {
            i for i, c in claims.items() if _is_the_papers(i) and given.isdisjoint(c.general)
        }
        if given and skipped:
            self.config.hook.pytest_deselected(items=list(skipped))
            items[:] = [item for item in items if item not in skipped]

    def expect(self, items: list[pytest.Item]) -> None:
        for item in items:
            if claim := _claim_of(item):
                silence = f"{item.name} did not report: the run was stopped, or its process died"
                position = item.stash.get(_POSITION, 0)
                self._unsent_plan[item.nodeid] = Result(claim, notes=[silence], position=position)
        if not (self.config.getoption("keyword") or self.options.measure or self.options.selector):
            self.outline = _outline_of(items)

    @property
    def results(self) -> list[Result]:
        silent = (result for test, result in self.plan.items() if test not in self._reported)
        return [*chain.from_iterable(self._reported.values()), *silent]

    def unused_parts(self) -> list[str]:
        """The options that named a part, but that no claim asked for."""
        asked = {part for result in self.results for part in result.parts_asked_for}
        return [
            f"--{p}" for p in ("measure", "selector") if getattr(self.options, p) and p not in asked
        ]

    @contextmanager
    def trying(self, item: pytest.Item, fixtures: Fixtures) -> Iterator[None]:
        claim = _claim_of(item)
        assert claim is not None
        item.stash[_RESULT] = result = Result(claim)
        try:
            with using(self.options), judged(item, fixtures, result, self._command(item, claim)):
                yield
        except PartError as error:
            self.refusal, item.session.shouldfail = error, str(error)
            raise
        except MemoryError:
            self.refusal = LimitError(f"out of memory in the claim {claim.id}")
            raise

    def _command(self, item: pytest.Item, claim: Claim) -> str:
        is_plain = re.fullmatch(r"[\w.-]+", claim.id)
        given = {
            name: self.config.getoption(f"semo_{name}") for name in ("measure", "selector", "depth")
        }
        words = [f"--{name}={x}" for name, x in given.items() if x not in (None, "default")]
        if not _is_the_papers(item):
            here = self.config.invocation_params.dir
            words.append(
                str(item.path.relative_to(here) if here in item.path.parents else item.path)
            )
        return shlex.join(
            ["semo-verify", "check", *words, "-k", claim.id if is_plain else item.name]
        )

    def attach(self, item: pytest.Item, report: Any) -> None:
        """A claim whose test was skipped, or broke outside its body, is inconclusive.

        With xdist only the workers collect, so their first report takes the plan and outline along.
        """
        if self._unsent_plan:
            report.semo_plan, self._unsent_plan = _packed((self._unsent_plan, self.outline)), {}
        claim = _claim_of(item)
        if claim is None or (report.passed and report.when != "call"):
            return
        result = item.stash.get(_RESULT, None) if report.when == "call" else None
        if result and result.verdict in (PROVED, HOLDS) and not (report.passed or claim.erratum):
            result = None  # Another plugin saw a failure that never reached the test's caller.
        outcome = "was skipped" if report.skipped else f"failed in its {report.when}"
        result = result or Result(claim, notes=[f"{item.name} {outcome}"])
        result.position = item.stash.get(_POSITION, 0)
        report.semo_result, report.semo_refusal = _packed(result), _packed(self.refusal)

    def receive(self, report: Any) -> None:
        """`report` has been through `attach`, in this process or in a worker of this run."""
        if hasattr(report, "semo_plan"):
            plan, self.outline = _unpacked(report.semo_plan)
            self.plan |= plan
        if hasattr(report, "semo_result"):
            self._reported[report.nodeid].append(_unpacked(report.semo_result))
            self.refusal = self.refusal or _unpacked(report.semo_refusal)

    def summarise(self, terminal: Any) -> None:
        if self.results:
            terminal.section("claims")
            verbose = self.config.get_verbosity() > 0
            lines = ledger_lines(Ledger(self.results), self.outline, everything=verbose)
            for colour, head, rest, lead in lines:
                terminal.write(lead)
                terminal.write(head, **{colour: True, "bold": True} if colour else {})
                terminal.write(rest + "\n")


def _packed(value: object) -> str:
    return base64.b64encode(pickle.dumps(value)).decode()


def _unpacked(text: str) -> Any:
    return pickle.loads(base64.b64decode(text))


def _options(config: pytest.Config) -> Options:
    measure, selector, depth, smtlib = (
        config.getoption(f"semo_{name}") for name in ("measure", "selector", "depth", "smtlib")
    )
    return Options(
        one_of("depth", depth or "default", DEPTHS),
        measure and as_measure(measure),
        selector and as_selector(selector),
        smtlib and writable_folder(Path(smtlib)),
    )


def _claim_of(item: pytest.Item) -> Claim | None:
    marker = item.get_closest_marker("semo_claim")
    return marker.args[0] if marker else None


def _suite_of(item: Any) -> object:
    return sys.modules.get(item.module.__package__)


def _is_the_papers(item: pytest.Item) -> bool:
    return hasattr(_suite_of(item), "IS_THE_PAPERS")


def _outline_of(items: list[pytest.Item]) -> Outline | None:
    claims = {item: claim.id for item in items if (claim := _claim_of(item))}
    paths = [path for item in claims if (path := getattr(_suite_of(item), "OUTLINE", None))]
    if not (paths and all(map(_is_the_papers, claims))):
        return None
    outline = Outline.read(paths[0])
    return outline if outline.is_covered_by(set(claims.values())) else None


def _check(claims: dict[pytest.Item, Claim]) -> None:
    seen: dict[str, Claim] = {}
    for item, claim in claims.items():
        if seen.setdefault(claim.id, claim) != claim:
            raise pytest.UsageError(f"two different claims have the id {claim.id!r}")
        if type(item) is not pytest.Function or inspect.iscoroutinefunction(item.obj):
            raise pytest.UsageError(
                f"the claim {claim.id!r} must be a plain test function: not async, not unittest's"
            )
