"""Exact numbers as text, past the 4,300 digits at which Python's `str` and `int` give up."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from flint import fmpz

from semo_verify._base.errors import InputError

T = TypeVar("T", bound=Any)
LONG_BITS = 2000  # Python can be set to refuse `str` from 640 digits on.
_FRACTION = re.compile(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?")


def exact_text(value: Any) -> str:
    """Write a rational number, a float or an infinity in full: `77/3`, `5`, `oo`."""
    if not isinstance(value, numbers.Rational):
        if math.isinf(value):
            return "oo" if value > 0 else "-oo"
        return _ratio_text(*float(value).as_integer_ratio())
    return _ratio_text(int(value.numerator), int(value.denominator))


def _ratio_text(numerator: int, denominator: int) -> str:
    parts = [numerator] if denominator == 1 else [numerator, denominator]
    return "/".join(str(part if part.bit_length() < LONG_BITS else fmpz(part)) for part in parts)


def read_ratio(text: str) -> tuple[int, int]:
    """Return the numerator and denominator of a fraction that `exact_text` wrote."""
    match = _FRACTION.fullmatch(text)
    if not match:
        raise InputError(f"{text[:40]!r} is not a fraction such as 77/3")
    return int(fmpz(match[1])), int(fmpz(match[2] or 1))


def short_text(value: Any, width: int = 40) -> str:
    """Like `exact_text`, but a long fraction shows only its ends and its length."""
    text = exact_text(value)
    if len(text) <= width:
        return text
    return "/".join(
        part if len(part) <= 20 else f"{part[:6]}...{part[-6:]} ({len(part):,} digits)"
        for part in text.split("/")
    )


def to_float(value: Any) -> float:
    """Round to a float. Dividing first copes with numerators beyond the range of floats."""
    if not isinstance(value, numbers.Rational):
        return float(value)
    try:
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if int(value.numerator) > 0 else -math.inf


def readable(value: Any) -> Any:
    """A fraction that came from floats is shown as a float."""
    below = getattr(value, "denominator", 1)
    return to_float(value) if below > 2**20 and below.bit_count() == 1 else value


def descending(values: Iterable[T], leading: Callable[[T], Any] = lambda value: value) -> list[T]:
    """Sort exactly. Fractions compare slowly, so a long list is first sorted by floats."""
    listed = list(values)
    if len(listed) > 1000:
        listed.sort(key=lambda value: to_float(leading(value)), reverse=True)
    return sorted(listed, reverse=True)


def json_number(value: Any) -> float | None:
    """Strict JSON has no infinity, so that becomes null."""
    number = math.inf if value is None else to_float(value)
    return number if math.isfinite(number) else None


def decimal_text(value: Any, digits: int = 6) -> str:
    """Write a number as a decimal, with no exponent at the sizes that runtimes usually have."""
    number = to_float(value)
    if math.isinf(number):
        return "oo" if number > 0 else "-oo"
    return f"{number:.0f}" if 10**digits <= abs(number) < 1e15 else f"{number:.{digits}g}"
