"""From compressed bytes to plain ones, within the size limit."""

import bz2
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.reading import limits

_KINDS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", lambda: zlib.decompressobj(wbits=31)),
    "xz": (rb"\xfd7zXZ\0", lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.BZ2Decompressor),
}
_CHUNK = 2**14


def unpack(data: bytes) -> bytes:
    """Return what gzip, xz or bz2 data hold, whatever the file's name, and other data as is."""
    for kind, (mark, start) in _KINDS.items():
        if re.match(mark, data):
            data = inflate(data, kind, start, limits.FILE_BYTES)
            break
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError("is a tar archive; unpack it first")
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        raise InputError("is compressed with zstd; unpack it, or use gzip, xz or bz2")
    return data


def inflate(data: bytes | memoryview, kind: str, start: Callable[[], Any], room: int) -> bytes:
    """Unpack one stream after another, and stop as soon as they need more than `room` bytes.

    `bz2.open` and `lzma.open` would drop a damaged second stream without a word.
    """
    parts, place, stream = [], 0, start()
    while chunk := data[place : place + _CHUNK]:
        place += len(chunk)
        if stream.eof:
            chunk = bytes(chunk).lstrip(b"\0")  # Streams may be padded.
            stream = start() if chunk else stream
        if chunk:
            parts.append(_step(stream, chunk, kind, room))
            room -= len(parts[-1])
            place -= len(stream.unused_data)
    if not stream.eof:
        raise InputError(f"is {kind} data that is cut short; copy or compress the file again")
    return b"".join(parts)


def _step(stream: Any, chunk: bytes | memoryview, kind: str, room: int) -> bytes:
    try:
        part: bytes = stream.decompress(chunk, room + 1)
    except (zlib.error, lzma.LZMAError, OSError, MemoryError):
        raise InputError(f"is damaged {kind} data; copy or compress the file again") from None
    size = limits.FILE_BYTES - room + len(part)
    limits.at_most(limits.FILE_BYTES, size, "the unpacked size in bytes")
    return part
