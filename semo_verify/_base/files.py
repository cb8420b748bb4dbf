"""Refuse an output path before the work starts, and never leave half a file."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from semo_verify._base.errors import InputError


def writable_folder(folder: Path) -> Path:
    """Make the folder if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from error
    return folder


def check_writable(path: Path) -> None:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if path.exists():
            path.open("ab").close()
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def write_whole(path: Path, parts: Iterable[bytes]) -> None:
    """The file keeps its old content until the new one is complete."""
    target = path.resolve()
    draft = target.with_name(f".semo-verify-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.writelines(parts)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
