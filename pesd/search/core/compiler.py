"""How the core is compiled with numba, and where the machine code is kept."""

from __future__ import annotations

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# The core allocates nothing, so reference counting, which would double its run time, is off.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

# numba's cache misses an edit to a callee in another file, so its key covers every file here.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_FINGERPRINT = hashlib.sha256(_SOURCES).hexdigest()[:10]

_entries: list[Any] = []


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it wherever that is possible."""
    function.__qualname__ += f"_{_FINGERPRINT}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        folder = _private_temporary_folder()
        if folder is not None:
            numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
        compiled = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    _entries.append(compiled)
    return cast(Function, compiled)


def entries_loaded() -> bool:
    return all(compiled.signatures for compiled in _entries)


def entries_cached() -> bool:
    """Whether every entry can run without compiling."""
    return all(compiled.signatures or _is_on_disk(compiled) for compiled in _entries)


def _is_on_disk(compiled: Any) -> bool:
    folder, name = compiled.stats.cache_path, compiled.py_func.__qualname__
    return folder is not None and any(Path(folder).glob(f"*{name}*.nbc"))


def _private_temporary_folder() -> Path | None:
    """Cached code is executed, so a folder that someone else could write to will not do."""
    user = os.getuid() if hasattr(os, "getuid") else None
    try:
        folder = Path(tempfile.gettempdir(), f"pesd-cache-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    private = user is None or (found.st_uid == user and not found.st_mode & 0o077)
    return (
        folder if private and stat.S_ISDIR(found.st_mode) and os.access(folder, os.W_OK) else None
    )
