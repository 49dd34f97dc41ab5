"""Running a study's tasks on a Dask cluster."""

from __future__ import annotations

import asyncio
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from pesd.jobs.job import JobState
from pesd.jobs.pool import Pool
from pesd.jobs.runners import Runner, Task
from pesd.model.problems import InputError, Problem
from pesd.model.version import VERSION

CONNECT_SECONDS = 4.0
FIRST_WORKER_SECONDS = 15.0
NO_WORKER_SECONDS = 120.0
_LOOK_EVERY_SECONDS = 0.5

_creating_pool = threading.Lock()


@contextmanager
def cluster_runner(address: str) -> Iterator[ClusterRunner]:
    """Raises InputError if the scheduler does not answer or has no workers."""
    try:
        import distributed
    except ImportError:
        cure = 'Install it with: pip install "pesd[dask]"'
        raise InputError(Problem("Running on a cluster needs Dask.", cure)) from None
    # Dask logs a traceback for each fault that is put in a sentence here.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        client = _connect(distributed, address)
        try:
            _await_workers(client, address)
            yield ClusterRunner(client, address)
        finally:
            with suppress(Exception):
                client.close(timeout=CONNECT_SECONDS)
    finally:
        log.setLevel(level)


def _connect(distributed: Any, address: str) -> Any:
    cure = "Start one with `dask scheduler` and give the address it prints, as tcp://HOST:8786."
    # Given no address, Dask would start a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise InputError(Problem("The scheduler's address is empty.", cure))

    async def knock() -> None:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as scheduler:
            await asyncio.wait_for(scheduler.identity(), CONNECT_SECONDS)

    try:
        # A client waits for ever on a port that accepts and then says nothing. The thread is for
        # notebooks, whose own already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, knock()).result()
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(Problem(f"No Dask scheduler answers at '{address}'.", cure)) from error


def _await_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
    except (TimeoutError, OSError) as error:
        cure = f"Start one with `dask worker {address}`."
        raise InputError(Problem(f"The scheduler at '{address}' has no workers.", cure)) from error


class ClusterRunner(Runner):
    """The scheduler gives the task of a lost worker to another one."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._futures: list[Any] = []
        self._stop_name = ""
        self._threads = 1
        self._looked_at = -_LOOK_EVERY_SECONDS
        self._had_workers_at = time.monotonic()

    def _capacity(self) -> int:
        now = time.monotonic()
        if not self.fault and now - self._looked_at > _LOOK_EVERY_SECONDS:
            self._looked_at = now
            with self._watching():
                threads = self._ask(self._client.scheduler.ncores)
                self._threads = sum(threads.values())
            if self._threads:
                self._had_workers_at = now
            elif now - self._had_workers_at > NO_WORKER_SECONDS:
                self.fault = f"The scheduler at '{self._address}' has no workers left."
        return 2 * self._threads + 1

    def _start(self, task: Task, on_finish: Callable[[JobState], None]) -> None:
        self._stop_name = self._stop_name or f"pesd-stop-{uuid.uuid4().hex}"
        self._futures = [future for future in self._futures if not future.done()]
        with self._watching():
            arguments = (pickle.dumps(task), self._stop_name, VERSION)
            future = self._client.submit(run_on_worker, *arguments, pure=False)
            future.add_done_callback(lambda _: on_finish(_outcome(future)))
            self._futures.append(future)

    def _stop_all(self) -> None:
        if not self._threads:
            self.fault = f"The scheduler at '{self._address}' has no workers left."
        elif self._stop_name:
            name, self._stop_name = self._stop_name, ""
            with self._watching():
                self._ask(self._client.scheduler.event_set, name=name)

    def _ask(self, call: Any, **arguments: Any) -> Any:
        return self._client.sync(call, callback_timeout=8 * CONNECT_SECONDS, **arguments)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            self.fault = f"The scheduler at '{self._address}' stopped answering."


def _outcome(future: Any) -> JobState:
    try:
        state: JobState = future.result()
    except BaseException as error:  # A cancelled future raises one that is no Exception.
        message = f"The cluster could not run this ({type(error).__name__}: {error})."
        return JobState(state="failed", error=message)
    return state


def run_on_worker(task: bytes, stop_name: str, version: str) -> JobState:
    """Hands the task to a process of our own, since solvers cannot share a Dask worker's."""
    from distributed import Event, get_worker

    if version != VERSION:
        error = f"A Dask worker has PESD {VERSION}, not {version}. Install the same everywhere."
        return JobState(state="failed", error=error)
    stop = Event(stop_name)
    if stop.is_set():
        return JobState(state="done")
    function, args = pickle.loads(task)
    with _creating_pool:
        pool = _pool(get_worker().state.nthreads)
    job = pool.submit(function, *args)
    while not (state := job.wait(_LOOK_EVERY_SECONDS)).finished:
        if stop.is_set():
            job.stop()
    return state


@cache
def _pool(workers: int) -> Pool:
    # A job is abandoned when the thread above loses its scheduler and raises.
    return Pool(workers, abandon_seconds=60)
