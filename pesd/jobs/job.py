"""One call that waits for a worker or runs in one, and what its owner can see of it."""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

HISTORY_LENGTH = 400
HISTORY_BYTES = 2_000_000
_LOOK_EVERY_SECONDS = 0.1


@dataclass(frozen=True, slots=True, kw_only=True)
class JobState:
    """A job at one moment.

    While it is queued, `place_in_queue` counts from 1, and `warming` is "starting" or "compiling"
    if a worker is still getting ready. `progress` is the latest report, and outlives a failure.
    `history` holds the reports from the first to the latest, thinned out when they are many.
    `capped` says that the time cap ended the job, `abandoned` that nobody was looking at it.
    A job that was stopped in the queue is "done" with no result.
    """

    state: Literal["queued", "running", "done", "failed"] = "queued"
    place_in_queue: int | None = None
    warming: str = ""
    progress: Any = None
    history: tuple[Any, ...] = ()
    result: Any = None
    error: str = ""
    capped: bool = False
    abandoned: bool = False

    @property
    def finished(self) -> bool:
        return self.state in ("done", "failed")


class Job:
    """Owners use `snapshot`, `stop` and `wait`. The rest is the pool's, under its lock."""

    def __init__(
        self,
        call: bytes,
        changed: threading.Condition,
        locate: Callable[[Job], tuple[int, str]],
        on_finish: Callable[[JobState], None] | None = None,
    ) -> None:
        self.call = call
        self.in_background = on_finish is not None
        self.state = JobState()
        self.seen_at = time.monotonic()
        self.started_at: float | None = None
        self.stop_asked_at: float | None = None
        self._changed = changed
        self._locate = locate
        self._on_finish = on_finish
        self._reports: list[tuple[Any, int]] = []

    def snapshot(self) -> JobState:
        """The state now. Looking is also the sign of life that keeps a job going."""
        with self._changed:
            self.seen_at = time.monotonic()
            if self.state.state != "queued":
                return self.state
            place, warming = self._locate(self)
            return replace(self.state, place_in_queue=place, warming=warming)

    def stop(self) -> None:
        """Ask the job to end with what it has. It does not wait."""
        with self._changed:
            if self.stop_asked_at is None:
                self.stop_asked_at = time.monotonic()
                self._changed.notify_all()

    def wait(self, timeout: float | None = None) -> JobState:
        """The state once the job has finished, or after `timeout` seconds."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        with self._changed:
            while not self.snapshot().finished and (left := deadline - time.monotonic()) > 0:
                self._changed.wait(min(left, _LOOK_EVERY_SECONDS))
            return self.snapshot()

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    def report(self, pickled: bytes) -> None:
        progress, reports = pickle.loads(pickled), self._reports
        reports.append((progress, len(pickled)))
        if len(reports) > HISTORY_LENGTH or sum(size for _, size in reports) > HISTORY_BYTES:
            del reports[1:-1:2]
        self.update(progress=progress, history=tuple(report for report, _ in reports))

    def finish(self, result: Any = None, error: str = "") -> None:
        self.call = b""
        self.update(state="failed" if error else "done", result=result, error=error)
        if self._on_finish:
            self._on_finish(self.state)
        self._changed.notify_all()
