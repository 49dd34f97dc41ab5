"""Running a study's many independent tasks, a few at a time, on some set of workers."""

from __future__ import annotations

import atexit
import queue
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pesd.jobs.job import Job, JobState
from pesd.jobs.pool import WORKER_DIED, Pool
from pesd.model.settings import ShouldStop

Task = tuple[Callable[..., Any], tuple[Any, ...]]
"""An importable function and its arguments. It also gets `on_progress` and `should_stop`."""

_POLL_SECONDS = 0.1
_KEEP_WARM_SECONDS = 120


class Runner(ABC):
    """Serves one study. `fault` says why the workers are out of reach, once they are."""

    fault = ""

    @property
    def warming(self) -> str:
        return ""

    def run(self, tasks: Sequence[Task], should_stop: ShouldStop) -> Iterator[tuple[int, JobState]]:
        """Each task's index and outcome, as it ends. A task whose worker died is tried again once.

        After a stop, tasks under way give what they have, and the others never start.
        """
        ended: queue.SimpleQueue[tuple[int, JobState]] = queue.SimpleQueue()
        waiting, under_way = deque(range(len(tasks))), 0
        retried: set[int] = set()

        def start(index: int) -> None:
            self._start(tasks[index], lambda state: ended.put((index, state)))

        while waiting or under_way:
            capacity = self._capacity()
            if self.fault:
                return
            if should_stop():
                waiting.clear()
                self._stop_all()
            while waiting and under_way < capacity:
                start(waiting.popleft())
                under_way += 1
            try:
                index, state = ended.get(timeout=_POLL_SECONDS if under_way else 0)
            except queue.Empty:
                continue
            under_way -= 1
            if state.error == WORKER_DIED and index not in retried:
                retried.add(index)
                waiting.appendleft(index)
            elif state.error or state.result is not None:
                yield index, state

    @abstractmethod
    def _capacity(self) -> int:
        """How many tasks to keep under way: at least one."""

    @abstractmethod
    def _start(self, task: Task, on_finish: Callable[[JobState], None]) -> None: ...

    @abstractmethod
    def _stop_all(self) -> None:
        """Ask the tasks under way to end. Those started later are not affected."""


class PoolRunner(Runner):
    """Keeps no more tasks in a pool than can run, so that other jobs get their turn in between."""

    def __init__(self, pool: Pool, workers: int | None = None) -> None:
        self._pool = pool
        self._workers = workers or pool.background_workers
        self._jobs: list[Job] = []

    @property
    def warming(self) -> str:
        return self._pool.warming

    def _capacity(self) -> int:
        return self._workers

    def _start(self, task: Task, on_finish: Callable[[JobState], None]) -> None:
        self._jobs = [job for job in self._jobs if not job.state.finished]
        self._jobs.append(self._pool.submit_background(task[0], *task[1], on_finish=on_finish))

    def _stop_all(self) -> None:
        for job in self._jobs:
            job.stop()


class LocalWorkers:
    """Lends out a pool, and keeps it warm for a while in case another study follows."""

    def __init__(self) -> None:
        self._idle: list[tuple[Pool, threading.Timer]] = []
        self._lock = threading.Lock()
        atexit.register(self.close)

    @contextmanager
    def runner(self, workers: int) -> Iterator[PoolRunner]:
        pool = self._take()
        if pool and pool.workers < workers:
            pool.close()
            pool = None
        pool = pool or Pool(workers)
        try:
            yield PoolRunner(pool, workers)
        finally:
            timer = threading.Timer(_KEEP_WARM_SECONDS, self.close)
            timer.daemon = True
            timer.start()
            with self._lock:
                self._idle.append((pool, timer))

    def close(self) -> None:
        while pool := self._take():
            pool.close()

    def _take(self) -> Pool | None:
        with self._lock:
            if not self._idle:
                return None
            pool, timer = self._idle.pop()
        timer.cancel()
        return pool


local_workers = LocalWorkers()
