"""What the user asked of this pytest run: the depth of the searches, and the parts to check."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from semo_verify.claims.trial import current_trial
from semo_verify.model.names import AnySelector
from semo_verify.model.parts.measures import Measure

T = TypeVar("T")
DEPTHS = "quick", "default", "deep"


@dataclass(frozen=True)
class Options:
    depth: str = "default"
    measure: Measure | None = None
    selector: AnySelector | None = None
    smtlib: Path | None = None


_DEFAULT = Options()
_current: ContextVar[Options] = ContextVar("options", default=_DEFAULT)
current_options = _current.get


@contextmanager
def using(options: Options) -> Iterator[None]:
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)


def by_depth(quick: T, default: T, deep: T) -> T:
    """Within a test, the value for the run's `--depth`."""
    return (quick, default, deep)[DEPTHS.index(current_options().depth)]


def given_part(kind: str) -> object:
    """The run's "measure" or "selector", or None."""
    current_trial().parts_asked_for.add(kind)
    return getattr(current_options(), kind)


def measures_under_test() -> list[object]:
    """Within a test, the run's `--measure`, or else the three of the paper's experiments."""
    given = given_part("measure")
    return [given] if given else ["hvc(-1,-1)", "hvc(-n,-n)", "cdc"]


def selectors_under_test() -> list[object]:
    """Within a test, the run's `--selector`, or else the four schemes of Lemma 4.6."""
    given = given_part("selector")
    return [given] if given else ["exponential", "power-law", "harmonic", "tournament"]
