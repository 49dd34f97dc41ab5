"""The dashboard's one pool, configured by environment variables."""

from __future__ import annotations

import atexit
import math
import os
import threading
from functools import cache

from pesd.jobs.pool import Pool
from pesd.jobs.process import usable_cores
from pesd.model.problems import InputError, Problem
from pesd.model.settings import MAX_WORKERS

_MOST_WORKERS_BY_DEFAULT = 4
_creating = threading.Lock()


def shared_pool() -> Pool:
    """The first call starts the workers, and does not wait for them."""
    with _creating:
        return _create()


@cache
def _create() -> Pool:
    # One more than the cores, because studies must leave one free for other visitors' solves.
    by_default = min(usable_cores() + 1, _MOST_WORKERS_BY_DEFAULT)
    pool = Pool(
        _setting("PESD_WORKERS", by_default, most=MAX_WORKERS),
        _setting("PESD_JOB_SECONDS", 120),
        queue_limit=_setting("PESD_QUEUE_LIMIT", 100),
        abandon_seconds=_setting("PESD_ABANDON_SECONDS", 90),
        low_priority=True,
    )
    pool.background_workers = max(1, pool.workers - 1)
    atexit.register(pool.close)
    return pool


def _setting(name: str, default: int, most: float = math.inf) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isdecimal() and 1 <= int(text) <= most):
        limit = "1 or more" if most == math.inf else f"from 1 to {most}"
        message = f"The environment variable {name} cannot be '{text}'."
        raise InputError(Problem(message, f"Give a whole number, {limit}, or unset it."))
    return int(text)
