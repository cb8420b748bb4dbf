"""How much the reader takes in, and how much of it a message repeats."""

from collections.abc import Sequence

from semo_verify._base.errors import LimitError

FILE_BYTES = 256 * 2**20
WORKBOOK_BYTES = 64 * 2**20
WORKBOOK_CELLS = 5_000_000
LINES = 2_000_000
LINE_LENGTH = 100_000
COLUMNS = 2_000
NUMBER_LENGTH = 500
EXPONENT = 400
RUNTIME = 10**18


def at_most(limit: int, size: int, what: str) -> None:
    """Refuse `size` if it is past `limit`."""
    if size > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}")


def shown(text: str, longest: int = 40) -> str:
    """Quote file text so that it can neither flood nor steer a terminal."""
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def listed(items: Sequence[str]) -> str:
    """Join the first of what may be very many items."""
    return ", ".join(items[:20]) + (", ..." if len(items) > 20 else "")
