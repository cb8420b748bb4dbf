"""From a path to bytes, and from bytes to lines."""

import codecs
import re
import sys
from pathlib import Path

from semo_verify._base.errors import InputError
from semo_verify.reading import limits
from semo_verify.reading.unpacking import unpack

# The UTF-32 marks come first because one of them starts with a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Python's csv module ends lines with \r\r\n on Windows. Two ends would make each row a set.
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_INVISIBLE = "\ufeff\u200b\u200e\u200f"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def load(source: str | Path) -> bytes:
    """Return the bytes of a file, or of standard input for "-", unpacked if compressed."""
    try:
        data = _standard_input() if source == "-" else _file(Path(source))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    limits.at_most(limits.FILE_BYTES, len(data), "the size in bytes")
    return unpack(data)


def _file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError("is a folder; name a file")
    limits.at_most(limits.FILE_BYTES, path.stat().st_size, "the size in bytes")
    with path.open("rb") as file:
        return file.read(limits.FILE_BYTES + 1)


def _standard_input() -> bytes:
    if sys.stdin is None:
        raise InputError("is closed")
    # Notebooks replace standard input by a text stream that has no buffer.
    data: bytes | str = getattr(sys.stdin, "buffer", sys.stdin).read(limits.FILE_BYTES + 1)
    return data.encode() if isinstance(data, str) else data


def decode_lines(data: bytes) -> list[str]:
    """Return the lines of a text file, whatever its encoding and line ends."""
    text = decode_text(data).removesuffix("\x1a")
    for end in _LINE_ENDS:
        text = text.replace(end, "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"line {line}: binary data ({control[0]!r}); save the file as text, CSV or xlsx"
        )
    text = text.removesuffix("\n").replace("\u2212", "-")
    limits.at_most(limits.LINES, text.count("\n") + 1, "the number of lines")
    lines = text.split("\n")
    longest = max(lines, key=len)
    limits.at_most(limits.LINE_LENGTH, len(longest), f"line {lines.index(longest) + 1}: its length")
    return lines


def decode_text(data: bytes) -> str:
    """Return the text of a file, whatever its encoding."""
    wide = _wide_encoding(data)
    try:
        return data.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        if wide:
            raise InputError(f"is binary data or damaged {wide.upper()} text") from None
    # Code pages agree on digits and separators, so a wrong one can only garble labels.
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None
