"""Files read within a size limit, and written whole or not at all."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pesd.model.problems import InputError, Problem

StrPath = str | os.PathLike[str]

MEGABYTE = 2**20
MAX_FILE_BYTES = 20 * MEGABYTE


def read_bytes(path: StrPath) -> bytes:
    """A file's content. Raises InputError if it is absent, unreadable or past the limit."""
    with reporting("read", path), open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    check_size(os.fspath(path), len(data))
    return data


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        message = f"'{name}' is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB a file."
        raise InputError(Problem(message, "Remove what the case does not need, or split it."))


def check_writable(path: StrPath) -> None:
    """Raise the InputError that writing there would, without leaving anything behind."""
    target = Path(os.path.realpath(path))
    with reporting("write", path):
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "It is a folder")
        if target.is_file() or not target.exists():
            tempfile.TemporaryFile(dir=target.parent).close()


def write_atomically(path: StrPath, data: bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one. Raises InputError."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replace several files, none of them until all the new content is on the disk."""
    staged: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            with reporting("write", path):
                if path.exists() and not path.is_file():
                    # A device or a pipe cannot be replaced, and a folder refuses here.
                    path.write_bytes(data)
                    continue
                target = Path(os.path.realpath(path))
                staged[target] = target.with_name(f".pesd-{secrets.token_hex(6)}.tmp")
                _stage(staged[target], target, data)
        for target, temporary in staged.items():
            with reporting("write", target):
                os.replace(temporary, target)
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _stage(temporary: Path, target: Path, data: bytes) -> None:
    with open(temporary, "xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, temporary)


@contextmanager
def reporting(action: str, path: StrPath) -> Iterator[None]:
    """Turn the system's refusal of a path into an InputError."""
    try:
        yield
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or error
        cure = "Check the path and its permissions, and close the file in other programs."
        if isinstance(error, FileNotFoundError):
            cure = "Check the path." if action == "read" else "Create its folder first."
        raise InputError(Problem(f"Cannot {action} '{os.fspath(path)}': {reason}.", cure)) from None
