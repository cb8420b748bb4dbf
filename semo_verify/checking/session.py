"""Turn the outcomes of marked tests into verdicts, and end the pytest run with the ledger."""

import base64
import pickle
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

import pytest
from hypothesis.errors import UnsatisfiedAssumption

from semo_verify._base.errors import InputError, PartError, one_of
from semo_verify._base.files import writable_folder
from semo_verify.checking.claims import (
    HOLDS,
    INCONCLUSIVE,
    PROVED,
    REFUTED,
    Claim,
    Evidence,
    Ledger,
    Result,
)
from semo_verify.checking.options import DEPTHS, Options, using
from semo_verify.checking.text import ledger_lines
from semo_verify.checking.trial import Inconclusive, Trial, recording
from semo_verify.checking.witness import witness_of
from semo_verify.model.names import as_measure, as_selector

_RESULT = pytest.StashKey[Result]()
_POSITION = pytest.StashKey[int]()
_COLOURS = {PROVED: "green", HOLDS: "cyan", REFUTED: "yellow", "unexpected": "red"}


class ClaimSession:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.results: list[Result] = []
        self.refusal: InputError | None = None
        try:
            self.options = _options(config)
        except InputError as error:
            raise pytest.UsageError(str(error)) from error

    def select(self, items: list[pytest.Item]) -> None:
        """Given a user's part, keep the general claims about it, if there are any."""
        given = {part for part in ("measure", "selector") if getattr(self.options, part)}
        claims = {item: claim for item in items if (claim := _claim_of(item))}
        _check_ids(claims.values())
        for position, item in enumerate(claims):
            item.stash[_POSITION] = position
        if given and any(claim.general for claim in claims.values()):
            others = [item for item, claim in claims.items() if not _is_about(claim, given)]
            self.config.hook.pytest_deselected(items=others)
            items[:] = [item for item in items if item not in set(others)]

    @contextmanager
    def trying(self, item: pytest.Item) -> Iterator[None]:
        claim = _claim_of(item)
        assert claim is not None
        with using(self.options), recording(claim.id) as trial:
            result = Result(claim, INCONCLUSIVE, trial.evidence, None, trial.notes, trial.exhibits)
            item.stash[_RESULT] = result
            try:
                with _watching_hypothesis(item, trial):
                    yield
            except BaseException as error:
                if not _is_counterexample(error):
                    self._give_up(result, error, item)
                    raise
                _refute(result, trial, error, self._command(item, claim))
                if not claim.erratum:
                    raise
                return
        _confirm(result, trial, is_whole=not hasattr(item, "callspec"))
        if claim.erratum:
            pytest.fail(f"{claim.id} is declared an erratum, but no counterexample was found")

    def _give_up(self, result: Result, error: BaseException, item: pytest.Item) -> None:
        if isinstance(error, PartError):
            self.refusal = error
            item.session.shouldfail = str(error)
        if isinstance(error, UnsatisfiedAssumption):
            result.notes.append("a premise failed outside for_all and given")
        else:
            name = "" if isinstance(error, Inconclusive) else f"{type(error).__name__}: "
            result.notes.append(name + _first_lines(error))

    def _command(self, item: pytest.Item, claim: Claim) -> str:
        is_plain = re.fullmatch(r"[\w.-]+", claim.id)
        given = {
            name: self.config.getoption(f"semo_{name}") for name in ("measure", "selector", "depth")
        }
        words = [f"--{name}={x}" for name, x in given.items() if x not in (None, "default")]
        if item.path.parent.name not in ("exact", "properties"):
            here = self.config.invocation_params.dir
            words.append(
                str(item.path.relative_to(here) if here in item.path.parents else item.path)
            )
        return shlex.join(
            ["semo-verify", "check", *words, "-k", claim.id if is_plain else item.name]
        )

    def attach(self, item: pytest.Item, report: Any) -> None:
        """A claim whose test was skipped, or broke outside its body, is inconclusive."""
        claim = _claim_of(item)
        if claim is None or (report.passed and report.when != "call"):
            return
        result = item.stash.get(_RESULT, None) if report.when == "call" else None
        outcome = "was skipped" if report.skipped else f"failed in its {report.when}"
        result = result or Result(claim, notes=[f"{item.name} {outcome}"])
        result.position = item.stash.get(_POSITION, 0)
        report.semo_result = base64.b64encode(pickle.dumps(result)).decode()

    def receive(self, packed: str) -> None:
        """`packed` comes from `attach`, in this process or in a worker of this run."""
        self.results.append(pickle.loads(base64.b64decode(packed)))

    def summarise(self, terminal: Any) -> None:
        if self.results:
            terminal.section("claims")
            verbose = self.config.get_verbosity() > 0
            for style, head, rest in ledger_lines(Ledger(self.results), everything=verbose):
                terminal.write(head, **{_COLOURS[style]: True, "bold": True} if style else {})
                terminal.write(rest + "\n")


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


def _is_about(claim: Claim, given: set[str]) -> bool:
    return not given.isdisjoint(claim.general)


def _check_ids(claims: Any) -> None:
    seen: dict[str, Claim] = {}
    for claim in claims:
        if seen.setdefault(claim.id, claim) != claim:
            raise pytest.UsageError(f"two different claims have the id {claim.id!r}")


@contextmanager
def _watching_hypothesis(item: pytest.Item, trial: Trial) -> Iterator[None]:
    """Count the examples of a test under `given`, and keep the last one, which is the smallest."""
    handle = getattr(getattr(item, "obj", None), "hypothesis", None)
    if handle is None:
        yield
        return
    inner, passed = handle.inner_test, 0
    fixtures = {"self", *getattr(item, "fixturenames", ())}

    @wraps(inner)
    def watched(*args: Any, **kwargs: Any) -> Any:
        nonlocal passed
        trial.case = {name: value for name, value in kwargs.items() if name not in fixtures}
        trial.searching = Evidence("sampled", "Hypothesis' examples")
        outcome = inner(*args, **kwargs)
        passed += 1
        return outcome

    handle.inner_test = watched
    try:
        yield
    finally:
        handle.inner_test = inner
    trial.case = trial.searching = None
    trial.evidence[:] = [
        Evidence("sampled", f"{passed:,} examples from Hypothesis met the premises")
    ]


def _is_counterexample(error: BaseException) -> bool:
    if isinstance(error, BaseExceptionGroup):
        return all(map(_is_counterexample, error.exceptions))
    return isinstance(error, AssertionError | pytest.fail.Exception)


def _first_lines(error: BaseException) -> str:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[-1]
    return str(error).strip().partition("\n")[0][:500]


def _refute(result: Result, trial: Trial, error: BaseException, command: str) -> None:
    result.verdict = REFUTED
    case = "the case written in the test" if trial.case is None else trial.case
    result.witness = witness_of(case, _first_lines(error), command)
    kind, scope, _ = trial.searching or Evidence("example", "the case written in the test")
    # What held before the counterexample turned up would only read as a contradiction.
    result.evidence[:] = [Evidence(kind, f"counterexample in: {scope}")]


def _confirm(result: Result, trial: Trial, *, is_whole: bool) -> None:
    """A test proves its claim only with proofs alone, and not as one of several parameters."""
    if trial.searching is not None:
        result.evidence.append(
            Evidence(trial.searching.kind, "some cases: the loop was left early")
        )
    if not result.evidence:
        result.evidence.append(Evidence("example", "the cases written in the test"))
    is_proof = is_whole and all(evidence.is_proof for evidence in result.evidence)
    result.verdict = PROVED if is_proof else HOLDS
