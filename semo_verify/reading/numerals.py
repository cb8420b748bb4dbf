"""From the text of cells to exact numbers."""

import re
from collections.abc import Sequence
from fractions import Fraction

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.limits import shown

Number = int | Fraction
Cell = tuple[int, str]
"""A line and the text found there."""


class Stored(str):
    """The shortest decimal of a number that a workbook or an array stores as a number."""


def _decimal_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019\u00a0\u2009\u202f]\d{{3}})+"
    return re.compile(
        rf"([+-]?)(?=[{mark}]?\d)(\d*+|{grouped})(?:[{mark}](\d*+))?(?:[eE]([+-]?\d++))?", re.ASCII
    )


_OTHER = {".": ",", ",": "."}
_DECIMAL = {mark: _decimal_pattern(mark, other) for mark, other in _OTHER.items()}
_FRACTION = re.compile(r"([+-]?\d++)/(\d++)", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|\u221e)", re.IGNORECASE)


def is_numeral(text: str) -> bool:
    """Whether `text` spells a number under either decimal mark."""
    return any(form.fullmatch(text) for form in (*_DECIMAL.values(), _FRACTION))


def is_numeric(text: str) -> bool:
    """Whether `text` is meant as a number, so that its column may not be skipped as a label."""
    bare = text.strip("()[]%$\u20ac\u00a3 \u00a0")
    return is_numeral(bare) or bool(_NOT_FINITE.fullmatch(bare))


def read_numbers(cells: Sequence[Cell], decimal: str | None, *, trust_dot: bool) -> list[Number]:
    """Read cells that share one decimal mark. With `trust_dot`, a lone 1.234 is a decimal."""
    mark = decimal or _decimal_mark(cells, trust_dot)
    return [_number(line, text, mark) for line, text in cells]


def whole_numbers(cells: Sequence[Cell], decimal: str | None) -> tuple[int, ...]:
    """Read cells that count generations or evaluations."""
    numbers = read_numbers(cells, decimal, trust_dot=False)
    for (line, text), number in zip(cells, numbers, strict=True):
        if not isinstance(number, int) or number < 0 or "/" in text:
            raise InputError(f"line {line}: {shown(text)} is not a whole number of at least 0")
        if number > limits.RUNTIME:
            limits.at_most(limits.RUNTIME, number, f"line {line}: {shown(text)}")
    return tuple(map(int, numbers))


def _decimal_mark(cells: Sequence[Cell], trust_dot: bool) -> str:
    typed = [cell for cell in cells if not isinstance(cell[1], Stored)]
    if trust_dot and not any("," in text for _, text in typed):
        return "."
    marked = [cell for cell in typed if "." in cell[1] or "," in cell[1]]
    clear = [text for _, text in marked if not _TWO_READINGS.fullmatch(text)]
    mark = next((m for text in clear for m in _DECIMAL if _DECIMAL[m].fullmatch(text)), None)
    # 1.5 shows that 1.234 is a decimal, but not that 1,234 has a thousands separator.
    settled = {m for m in _OTHER if mark and any(m in text for text in clear)}
    for line, text in marked:
        if _TWO_READINGS.fullmatch(text) and text[-4] not in settled:
            raise InputError(
                f"line {line}: {shown(text)} is ambiguous; pass --decimal '{text[-4]}' if it is "
                f"a decimal, or --decimal '{_OTHER[text[-4]]}' if it means "
                f"{text[:-4]}{text[-3:]}"
            )
    return mark or "."


def _number(line: int, text: str, mark: str) -> Number:
    if len(text) > limits.NUMBER_LENGTH:
        limits.at_most(limits.NUMBER_LENGTH, len(text), f"line {line}: the length of {shown(text)}")
    if text.isdigit() and text.isascii():
        return int(text)
    if match := _DECIMAL["." if isinstance(text, Stored) else mark].fullmatch(text):
        return _decimal(line, match)
    if (match := _FRACTION.fullmatch(text)) and int(match[2]):
        return _quotient(int(match[1]), int(match[2]))
    raise InputError(f"line {line}: {_fault(text, mark)}")


def _decimal(line: int, match: re.Match[str]) -> Number:
    sign, whole, places, power = match.groups("")
    exponent = int(power or 0)
    if abs(exponent) > limits.EXPONENT:
        what = f"line {line}: the exponent of {shown(match[0])}"
        limits.at_most(limits.EXPONENT, abs(exponent), what)
    digits = int(sign + (whole if whole.isdigit() else re.sub(r"\D", "", whole)) + places)
    shift = exponent - len(places)
    return _quotient(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def _quotient(numerator: int, denominator: int) -> Number:
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def _fault(text: str, mark: str) -> str:
    if not text:
        return "a cell is empty where a number belongs"
    if _NOT_FINITE.fullmatch(text):
        return f"{shown(text)} is not a finite number"
    if _FRACTION.fullmatch(text):
        return f"{shown(text)} divides by zero"
    if text.startswith("="):
        return f"{shown(text)} is a formula with no saved value; recalculate and save the file"
    if is_numeral(text):
        return f"{shown(text)} does not fit the decimal mark '{mark}'; use one mark (--decimal)"
    return f"{shown(text)} is not a number; mend it, or start the line with # if it is no data"
