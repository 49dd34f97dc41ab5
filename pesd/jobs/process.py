"""Starting and ending one worker process."""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import suppress
from typing import Any

from pesd.jobs.channel import Channel

# Workers are the parallelism; a thread pool inside each would only fight for the same cores.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_START = "import sys; from pesd.jobs.worker import main; main(sys.argv[1])"
_NICENESS = 5


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class WorkerProcess:
    """A fresh interpreter, which never runs the parent's entry script.

    On Linux it dies with the thread that made it, so that thread must outlive it.
    """

    def __init__(self, warm_up: str | None, low_priority: bool) -> None:
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, warm_up or ""],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            **_out_of_reach_of_ctrl_c(low_priority),
        )
        assert self._process.stdin
        assert self._process.stdout
        self._pipes = (self._process.stdout, self._process.stdin)
        self.channel = Channel(*self._pipes)
        self.pid = self._process.pid
        if low_priority and sys.platform != "win32":
            with suppress(OSError):
                own = os.getpriority(os.PRIO_PROCESS, 0)
                os.setpriority(os.PRIO_PROCESS, self.pid, own + _NICENESS)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in self._pipes:
            with suppress(OSError):
                pipe.close()


def _out_of_reach_of_ctrl_c(low_priority: bool) -> dict[str, Any]:
    if sys.platform == "win32":
        priority = subprocess.BELOW_NORMAL_PRIORITY_CLASS if low_priority else 0
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | priority}
    # A group and not a session: Linux applies niceness only within a session.
    return {"process_group": 0}
