"""From the way in which a claim's test ends to its verdict."""

import gc
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pytest
from hypothesis.errors import UnsatisfiedAssumption

from semo_verify._base.deadline import keeping_interrupts
from semo_verify.claims.ledger import HOLDS, PROVED, REFUTED, Evidence, Result
from semo_verify.claims.seeding import without_local_constants
from semo_verify.claims.trial import Inconclusive, Trial, recording
from semo_verify.claims.watching import CONNECTIVES, read_fixtures, watched
from semo_verify.claims.witness import witness_of

Fixtures = Collection[pytest.FixtureDef[Any]]
_NO_TRUTH_VALUE = "cannot determine truth value of Rel", "Symbolic expressions cannot be cast"
_BY_HAND = Evidence("example", "the cases written in the test")


@contextmanager
def judged(item: Any, fixtures: Fixtures, result: Result, command: str) -> Iterator[None]:
    """Fill in `result`. An erratum's counterexample is swallowed, and its absence raised."""
    claim, trial = (
        result.claim,
        Trial(f"{result.claim.id}.{item.name}", result.evidence, result.notes, result.exhibits),
    )
    result.parts_asked_for = trial.parts_asked_for
    watching = _watching_hypothesis if hasattr(item.obj, "hypothesis") else _watching_function
    try:
        with keeping_interrupts(), _collecting_rarely(), recording(trial), watching(item, trial):
            yield
        read_fixtures(trial, item.path, _functions_of(fixtures, item))
    except BaseException as error:
        if not _is_counterexample(error):
            result.notes.append(_reason(error, item.path))
            raise
        _refute(result, trial, error, command)
        if not claim.erratum:
            raise
    else:
        _confirm(result, trial, is_whole=not hasattr(item, "callspec"))
        if claim.erratum:
            pytest.fail(f"{claim.id} is declared an erratum, but no counterexample was found")


def _functions_of(fixtures: Fixtures, item: Any) -> list[Any]:
    """Of those that the test used. Only its `request` knows which were asked for as it ran."""
    names = list(item.funcargs.get("request", item).fixturenames)
    for name in names:  # pytest 8 leaves out what an overridden fixture needs.
        needed = {x for fixture in fixtures if fixture.argname == name for x in fixture.argnames}
        names += needed.difference(names)
    return [fixture.func for fixture in fixtures if fixture.argname in names]


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """Searches and proofs make millions of small objects, and keep many of them."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], 200_000) if usual[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def _watching_function(item: Any, trial: Trial) -> Iterator[None]:
    test = item.obj

    @wraps(test)
    def run(**fixtures: Any) -> None:
        __tracebackhide__ = True
        with watched(trial, item.path):
            returned = test(**fixtures)
        if returned is not None:
            raise Inconclusive(
                f"a claim must assert its conclusion, but this returned {returned!r}"
            )
        if not trial.evidence and not test.__code__.co_names:
            raise Inconclusive("the test is empty")

    item.obj = run
    try:
        yield
    finally:
        item.obj = test


@contextmanager
def _watching_hypothesis(item: Any, trial: Trial) -> Iterator[None]:
    """Count the examples of a test under `given`, and keep the last one, which is the smallest."""
    inner, passed = item.obj.hypothesis.inner_test, 0
    fixtures = {"self", *item.fixturenames}

    @wraps(inner)
    def counted(*args: Any, **kwargs: Any) -> Any:
        nonlocal passed
        trial.case = {name: value for name, value in kwargs.items() if name not in fixtures}
        outcome = inner(*args, **kwargs)
        passed += 1
        return outcome

    searching = trial.search(Evidence("sampled", "examples from Hypothesis"))
    with (
        patch.object(item.obj.hypothesis, "inner_test", counted),
        searching,
        without_local_constants(),
    ):
        yield
    scope = f"{passed:,} examples from Hypothesis met the premises"
    trial.evidence[:] = [Evidence("sampled", scope)]


def _is_counterexample(error: BaseException) -> bool:
    if isinstance(error, BaseExceptionGroup):
        return all(map(_is_counterexample, error.exceptions))
    return isinstance(error, AssertionError) or type(error) is pytest.fail.Exception


def _reason(error: BaseException, path: Path) -> str:
    if isinstance(error, UnsatisfiedAssumption):
        return "assume works under for_all and given; for each(), filter the cases beforehand"
    if isinstance(error, Inconclusive):
        return _first_line(error)
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    place = f" ({path.name}, line {lines[-1]})" if lines else ""
    remedy = f": {CONNECTIVES}" if _first_line(error).startswith(_NO_TRUTH_VALUE) else ""
    return f"{type(error).__name__}: {_first_line(error).rstrip('.')}{remedy}{place}"


def _first_line(error: BaseException) -> str:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[-1]
    return str(error).strip().partition("\n")[0][:500]


def _refute(result: Result, trial: Trial, error: BaseException, command: str) -> None:
    result.verdict = REFUTED
    case = "the case written in the test" if trial.case is None else trial.case
    result.witness = witness_of(case, _first_line(error), command)
    search = trial.open_searches[-1] if trial.open_searches else _BY_HAND
    # What held before the counterexample turned up would only read as a contradiction.
    result.evidence[:] = [search._replace(scope=f"counterexample in: {search.scope}")]


def _confirm(result: Result, trial: Trial, *, is_whole: bool) -> None:
    """A test proves its claim only with proofs alone, and not as one of several parameters."""
    for kind, *_ in trial.open_searches:
        result.evidence.append(Evidence(kind, "some cases: a loop or a step was left early"))
    if not result.evidence:
        result.evidence.append(_BY_HAND)
    elif trial.has_plain_checks and all(e.is_proof is not False for e in result.evidence):
        result.evidence.append(
            Evidence("example", "what the test or a helper checked without proof")
        )
    proofs = {evidence.is_proof for evidence in result.evidence} - {None}
    result.verdict = PROVED if is_whole and proofs == {True} else HOLDS
