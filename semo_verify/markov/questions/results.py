"""Expected times as users get them: sympy numbers, or floats with an error bound."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy
from flint import fmpq

from semo_verify._base.errors import InputError
from semo_verify._base.numerals import LONG_BITS, exact_text, json_number, read_ratio, to_float
from semo_verify._base.table import Table, Tabular

FORMAT = 1
LEAST_PROBABILITY = 1e-280
_QUANTITIES = "mean", "variance", "stagnation", "mean_given_success"
_DEFERRED = "variance", "relative_error"


class LongRational(sympy.Rational):  # type: ignore[misc]
    """A sympy Rational that prints in full, however many digits it has."""

    __slots__ = ()

    def _sympystr(self, printer: object) -> str:
        return exact_text(self)

    def _latex(self, printer: object) -> str:
        numerator, _, denominator = exact_text(self).partition("/")
        return rf"\frac{{{numerator}}}{{{denominator or 1}}}"

    def __hash__(self) -> int:
        return hash(sympy.Rational.from_coprime_ints(self.p, self.q))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return read_exact, (exact_text(self),)


def as_sympy(value: Any) -> Any:
    """The one place where flint's fractions become sympy's."""
    fraction = fmpq(value)
    p, q = int(fraction.p), int(fraction.q)
    if max(abs(p), q).bit_length() < LONG_BITS:
        return sympy.Rational(p, q)
    number = sympy.Expr.__new__(LongRational)  # The constructor would reduce the fraction again.
    number.p, number.q = p, q
    return number


def read_exact(text: str) -> Any:
    return sympy.oo if text == "oo" else as_sympy(fmpq(*read_ratio(text)))


@dataclass(frozen=True, repr=False)
class ExpectedTime(Tabular):
    """The time in generations. Figures are sympy numbers, or floats if `relative_error` is set.

    If the run can stagnate, the mean and the variance are infinite. `mean_given_success` is None
    if no run succeeds. Under the optimal choice of parents, only the mean is defined.

    A variance that would take time or memory is found on first use, as is a `relative_error` that
    depends on it. Printing, comparing, copying and storing a result all use it.
    """

    title: str
    setting: Mapping[str, Any]
    chain: str
    states: int
    mean: Any
    variance: Any
    stagnation: Any
    mean_given_success: Any
    relative_error: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def std(self) -> float | None:
        if self.variance is None:
            return None
        variance = to_float(self.variance)
        overflows = math.isinf(variance) and isinstance(self.variance, sympy.Rational)
        return float(self.variance.evalf() ** 0.5) if overflows else math.sqrt(variance)

    @property
    def stagnation_is_bound(self) -> bool:
        """Whether the chance is positive, but so small that floats give only an upper bound."""
        return isinstance(self.stagnation, float) and self.stagnation == LEAST_PROBABILITY

    def as_dict(self) -> dict[str, Any]:
        """The JSON document of `semo-verify exact`."""
        figures = {name: getattr(self, name) for name in _QUANTITIES}
        document = {"format": FORMAT, "title": self.title, "setting": dict(self.setting)}
        document |= {"chain": self.chain, "states": self.states, "notes": list(self.notes)}
        document |= {name: json_number(x) for name, x in (figures | {"std": self.std}).items()}
        document["stagnation_is_bound"] = self.stagnation_is_bound
        if self.relative_error is not None:
            return document | {"relative_error": self.relative_error}
        exact = {name: None if x is None else exact_text(x) for name, x in figures.items()}
        return document | {"exact": exact}

    def to_json(self) -> str:
        """Store the result, with fractions of any length."""
        return json.dumps(self.as_dict(), allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "ExpectedTime":
        """Reload what `to_json` or `semo-verify exact --json` wrote."""
        try:
            document = json.loads(text.encode() if isinstance(text, str) else text)  # Skips a BOM.
            if document["format"] > FORMAT:
                raise InputError(f"format {document['format']} needs a later semo-verify")
            described = {key: document[key] for key in ("title", "setting", "chain", "states")}
            error, notes = document.get("relative_error"), tuple(document["notes"])
            return cls(**described, **_figures_of(document), relative_error=error, notes=notes)
        except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
            raise InputError(f"this is not a stored expected time: {error}") from error

    def table(self) -> Table:
        figures = {"mean": self.mean, "variance": self.variance, "std": self.std}
        if self.variance is not None:
            figures["stagnation" + ", at most" * self.stagnation_is_bound] = self.stagnation
        if self.stagnation:
            figures["mean given success"] = self.mean_given_success
        known = {name: x for name, x in figures.items() if x is not None}
        method = f"{self.states:,} states ({self.chain})"
        if self.relative_error is not None:
            method += f"; relative error at most {self.relative_error:.1e}"
            return Table(
                self.title, ("quantity", "value"), list(known.items()), (method, *self.notes)
            )
        rows = [(name, to_float(x), None if name == "std" else x) for name, x in known.items()]
        return Table(self.title, ("quantity", "value", "exact"), rows, (method, *self.notes))

    def __repr__(self) -> str:
        return f"<ExpectedTime {self.title}: mean {to_float(self.mean):.10g}>"

    def __getstate__(self) -> dict[str, Any]:
        _settle(self)
        return vars(self)


class _OnFirstUse:
    """Python asks this for a field only while the instance has no value of its own."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, result: ExpectedTime | None, owner: type) -> Any:
        if result is None:
            return None
        _settle(result)
        return vars(result)[self.name]


# Within the class, `dataclass` would take these for defaults.
for _name in _DEFERRED:
    setattr(ExpectedTime, _name, _OnFirstUse(_name))


def deferred(result: ExpectedTime, complete: Callable[[], ExpectedTime]) -> ExpectedTime:
    """A result whose variance, and the bound that covers it, will be those of `complete()`."""
    lazy = replace(result)
    state = vars(lazy)
    del state["variance"]
    if result.relative_error is not None:
        state["_error_of_mean"] = state.pop("relative_error")
    state["_complete"] = complete
    return lazy


def _settle(result: ExpectedTime) -> None:
    """In this order, an interruption or a second thread finds either the values or their source."""
    state = vars(result)
    if complete := state.get("_complete"):
        whole = complete()
        state.update({name: getattr(whole, name) for name in _DEFERRED})
        state.pop("_complete", None)


def error_of_mean(result: ExpectedTime) -> float | None:
    """A bound on the mean's relative error that never waits for the variance. None means exact."""
    return vars(result).get("_error_of_mean") or result.relative_error


def without_variance(result: ExpectedTime) -> ExpectedTime:
    """The result with no variance, unless stagnation makes that infinite."""
    if result.stagnation:
        return result
    return replace(result, variance=None, relative_error=error_of_mean(result))


def _figures_of(document: dict[str, Any]) -> dict[str, Any]:
    if "exact" in document:
        texts = {name: document["exact"][name] for name in _QUANTITIES}
        return {name: None if text is None else read_exact(text) for name, text in texts.items()}
    figures = {name: document[name] for name in _QUANTITIES}
    if figures["mean"] is None:
        optimal = document["setting"]["selector"] == "optimal"
        figures |= {"mean": math.inf, "variance": None if optimal else math.inf}
    return figures
