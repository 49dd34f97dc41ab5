"""`pesd.sweep`: solving a case over a grid of parameter values."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from pesd.jobs.cluster import cluster_runner
from pesd.jobs.process import usable_cores
from pesd.jobs.runners import Runner, local_workers
from pesd.model.case import Case
from pesd.model.settings import Settings, ShouldStop, never
from pesd.studies.checkpoint import Checkpoint
from pesd.studies.findings import Sweep
from pesd.studies.grid import Grid, make_grid
from pesd.studies.running import RunningSweep

_POLL_SECONDS = 0.1
_WORK_PER_REPORT = 20  # Reporting on a large study takes a twentieth of the time at most.


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    *,
    runs: int = 1,
    method: str = "grasp",
    seed: int = 0,
    alpha: float = 0.5,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Sweep], None] | None = None,
    should_stop: ShouldStop = never,
) -> Sweep:
    """Solve `case` at every combination of the values in `vary`, with `runs` seeds from `seed` up.

    `vary` maps parameter names, or "alpha", to lists of values. Every plan found is priced at
    every point, and each point keeps the cheapest feasible one. `iterations` and `time_limit`
    apply to each run. Runs go to `workers` local processes, or to the Dask cluster at `scheduler`.

    `out` is a .json or .csv file that is kept up to date, and from which the same call resumes.
    `on_progress` gets the findings so far. A stop or Ctrl-C returns them. Raises InputError,
    before any work starts, for a bad name, value, grid size, file or scheduler.
    """
    settings = Settings(
        method=method, seed=seed, alpha=alpha,
        iterations=iterations, time_limit=time_limit, workers=workers,
    )  # fmt: skip
    grid = make_grid(case, vary, runs, settings)
    checkpoint = None if out is None else Checkpoint(out, grid)

    def report(findings: Sweep) -> None:
        if checkpoint:
            checkpoint.update(findings)
        if on_progress:
            on_progress(findings)

    with _runner(grid, scheduler) as runner:
        running = RunningSweep(grid, runner, checkpoint.trials if checkpoint else None)
        report(running.snapshot())  # A file that cannot be written is refused here.
        running.start()
        try:
            _follow(running, report, should_stop)
        except KeyboardInterrupt:
            running.stop()
            _follow(running, report, should_stop)
        finally:
            running.stop()
        return running.snapshot()


def _runner(grid: Grid, scheduler: str | None) -> AbstractContextManager[Runner]:
    if scheduler is not None:
        return cluster_runner(scheduler)
    return local_workers.runner(min(grid.settings.workers or usable_cores(), grid.run_count))


def _follow(
    running: RunningSweep, report: Callable[[Sweep], None], should_stop: ShouldStop
) -> None:
    reported, due = None, 0.0
    while reported is None or reported.stage != "ended":
        if should_stop():
            running.stop()
        ended = running.wait(_POLL_SECONDS)
        began = time.monotonic()
        if ended or began >= due:
            latest = running.snapshot()
            if latest is not reported:
                report(reported := latest)
            due = began + _WORK_PER_REPORT * (time.monotonic() - began)
