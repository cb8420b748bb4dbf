"""What a claim's own code does between its proofs.

A test that also makes plain assertions has checked something that it has not proved. And where
Python has turned a formula into True or False, the statement is not the one that was written.
Both leave no trace in the arguments of a proof, so the calls that the test makes are watched.
"""

import dis
import inspect
import numbers
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from pathlib import Path
from types import CodeType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any, ParamSpec, TypeVar

from semo_verify._base.errors import InputError
from semo_verify.claims.constructions import ENTRIES, Constructions
from semo_verify.claims.ledger import Evidence
from semo_verify.claims.trial import Trial, current_trial, recording

P = ParamSpec("P")
R = TypeVar("R")
CONNECTIVES = "write And, Or and Not for `and`, `or` and `not`, and And(a < b, b < c) for a < b < c"
_PACKAGE = Path(__file__).parent.parent
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_UNFINISHED = Evidence("example", "a step of a proof")
_CACHE = type(lru_cache(print))
_LEFT_UNPROVED: set[CodeType] = set()
_CHECKING_CALL = re.compile(r"assert.*|fail|raises|warns|exit")
# What another thread or process does cannot be watched.
_HANDING_OVER = re.compile(r"(Thread|BaseProcess)\.start|\w+Executor\.submit|Pool\.\w+")


@contextmanager
def watched(trial: Trial, test_file: Path) -> Iterator[None]:
    with _profiled(_Watcher(trial, str(test_file.parent))):
        yield


def read_fixtures(trial: Trial, test_file: Path, functions: Iterable[Any]) -> None:
    """They may have run before the test, so they can only be read."""
    trial.has_plain_checks |= _lead_to_checks(functions, str(test_file.parent))


def unwatched(function: Callable[P, R]) -> Callable[P, R]:
    """For a proof: what it does is not the test's doing. It is refused after a lost comparison."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        __tracebackhide__ = True
        with _profiled(None):
            if lost := current_trial().lost_comparison:
                raise InputError(
                    f"{lost} is Python's True or False, not a formula: write sympy's Eq or Ne"
                )
            with _noting_callers() as trial, trial.search(_UNFINISHED, is_evidence=False):
                return function(*args, **kwargs)

    return call


@contextmanager
def _noting_callers() -> Iterator[Trial]:
    """A fixture or a cache may hand the outcome to claims that do not see how it came about."""
    trial = current_trial()
    start, is_proof = len(trial.evidence), False
    try:
        with recording(trial):
            yield trial
        is_proof = all(evidence.is_proof is not False for evidence in trial.evidence[start:])
    finally:
        if not is_proof:
            _LEFT_UNPROVED.update(frame.f_code for frame, _ in traceback.walk_stack(None))


@contextmanager
def _profiled(watcher: Any) -> Iterator[None]:
    outer = sys.getprofile()
    sys.setprofile(watcher)
    try:
        yield
    finally:
        sys.setprofile(outer if callable(outer) else None)


class _Watcher:
    def __init__(self, trial: Trial, folder: str) -> None:
        self.trial, self.folder = trial, folder
        self.constructions = Constructions(trial.constructions)

    def __call__(self, frame: FrameType, event: str, result: Any) -> None:
        caller = frame.f_back
        if frame.f_code.co_name in ENTRIES:
            self.constructions.see(frame, event, result)
        if event == "call" and self.trial.searches:
            sys.setprofile(None)  # It can no longer be a proof, so spare it the cost.
        elif event == "call" and _is_users(frame.f_code.co_filename, self.folder):
            named = _named(frame.f_code, frame.f_globals, frame.f_locals.values())
            cached = [x for x in named if isinstance(x, _CACHE)]
            self.trial.has_plain_checks |= _checks(frame.f_code)
            self.trial.has_plain_checks |= _lead_to_checks(cached, self.folder)
            if self.trial.has_plain_checks:
                sys.setprofile(None)
        elif event == "call" and frame.f_code.co_name == "IntVal":
            _check_whole(frame.f_locals.get("val"))
        elif event == "call" and caller and self._may_check(frame.f_code, caller.f_code):
            self.trial.has_plain_checks = True
        elif event == "return" and frame.f_code.co_name in ("__bool__", "__eq__", "__ne__"):
            is_direct = caller is not None and _is_users(caller.f_code.co_filename, self.folder)
            if caller and is_direct:
                self._look_at_comparison(frame, caller, result)

    def _may_check(self, code: CodeType, caller: CodeType) -> bool:
        """A library's function counts by its own name, whatever the test calls it."""
        return bool(_HANDING_OVER.fullmatch(code.co_qualname)) or (
            code.co_name.startswith("assert") and _is_users(caller.co_filename, self.folder)
        )

    def _look_at_comparison(self, frame: FrameType, caller: FrameType, result: Any) -> None:
        code, library = frame.f_code, frame.f_globals.get("__name__", "").partition(".")[0]
        operands = [frame.f_locals.get(name) for name in code.co_varnames[: code.co_argcount]]
        if code.co_name == "__bool__":
            if library == "z3" and frame.f_globals["is_eq"](operands[0]):
                raise InputError(f"a formula has no truth value: {CONNECTIVES}")
            return
        sign, if_identical = ("==", True) if code.co_name == "__eq__" else ("!=", False)
        is_lost = library == "sympy" and result is not if_identical and _are_symbolic(operands)
        is_about_a_value = any(isinstance(x, int) for x in operands) and any(
            getattr(x, "is_Symbol", False) for x in operands
        )
        if (
            is_lost
            and _use_of(caller.f_code, caller.f_lasti)
            in ("value", "branch")[: 1 + is_about_a_value]
        ):
            self.trial.lost_comparison = f"`{operands[0]} {sign} {operands[1]}`"


def _check_whole(value: Any) -> None:
    """Beside a whole term, z3's own functions cut a number down to a whole one."""
    if isinstance(value, numbers.Real) and value % 1:
        raise InputError(f"z3 would round {value} here: write operators, such as + for z3.Sum")


def _lead_to_checks(functions: Iterable[Any], folder: str) -> bool:
    """Whether one of the user's functions checks something, or names another that does.

    They may have run before the test, and need not run again. So a fixture that one of them asks
    for by a call is unknown, and may check something.
    """
    pending, seen = list(functions), set()
    for function in pending:
        if isinstance(function, _CACHE | FunctionType | MethodType):
            function = inspect.unwrap(function)
        code = function.__code__ if isinstance(function, FunctionType | MethodType) else None
        if code and code not in seen and _is_users(code.co_filename, folder):
            if _checks(code) or code in _LEFT_UNPROVED or "getfixturevalue" in code.co_names:
                return True
            seen.add(code)
            pending += _named(code, function.__globals__, ())
    return False


def _named(code: CodeType, scope: dict[str, Any], more: Iterable[Any]) -> list[Any]:
    """What its names may stand for, also within the modules that it names."""
    values = [*map(scope.get, code.co_names), *more]
    modules = [vars(x) for x in values if type(x) is ModuleType]
    return values + [module.get(name) for module in modules for name in code.co_names]


def _are_symbolic(operands: list[Any]) -> bool:
    are_numeric = all(isinstance(x, numbers.Number) or hasattr(x, "as_coeff_Add") for x in operands)
    return are_numeric and any(getattr(x, "free_symbols", None) for x in operands)


@lru_cache(maxsize=4096)
def _is_users(file: str, folder: str) -> bool:
    """Beside the test, or in neither this package nor a library."""
    if Path(file).parent == Path(folder):
        return True
    is_installed = (
        file.startswith(_LIBRARIES) or "site-packages" in file or file.startswith("<frozen")
    )
    return not (is_installed or Path(file).is_relative_to(_PACKAGE) or file == "<string>")


@lru_cache(maxsize=4096)
def _checks(code: CodeType) -> bool:
    """Whether it can fail on its own: by `assert`, by `raise`, or through a testing library."""
    raises = any(step.opname == "RAISE_VARARGS" for step in dis.get_instructions(code))
    return raises or any(map(_CHECKING_CALL.fullmatch, code.co_names))


@lru_cache(maxsize=4096)
def _use_of(code: CodeType, offset: int) -> str | None:
    """Whether a comparison that is written there gives a "value", or only steers a "branch"."""
    steps = [step for step in dis.get_instructions(code) if step.offset >= offset]
    if steps[0].offset != offset or steps[0].opname not in ("COMPARE_OP", "CONTAINS_OP"):
        return None
    is_branch = steps[1].opname.startswith(("POP_JUMP", "EXTENDED_ARG"))
    return "branch" if is_branch or steps[0].opname == "CONTAINS_OP" else "value"
