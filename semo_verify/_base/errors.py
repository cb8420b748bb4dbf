"""The errors that users are meant to see. The command turns each into exit status 2."""

from collections.abc import Iterable


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause."""


class LimitError(InputError):
    """A request is past a stated limit. The message says what would work."""


class PartError(InputError):
    """A user's measure, selector or problem broke its contract."""


class LongRunWarning(UserWarning):
    """A run may never end, and only a budget would stop it."""


def whole_number(name: str, value: object, *, least: int, most: int | None = None) -> int:
    """Return `value` as an int, or say why it cannot serve as the argument `name`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number: int = value.__index__()
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}")
    if most is not None and number > most:
        raise LimitError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def one_of(kind: str, name: object, valid: Iterable[str], *, hint: str = "") -> str:
    """Return the valid name that `name` spells. Case is ignored, and `_` equals `-`."""
    names = list(valid)
    spelled = str(name).strip().lower().replace("_", "-")
    if spelled not in names:
        raise InputError(f"unknown {kind} {name!r}; choose from {', '.join(names)}{hint}")
    return spelled
