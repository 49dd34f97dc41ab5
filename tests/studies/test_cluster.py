import json
import socket
import subprocess
import sys
import time

import pytest

import pesd
from pesd.jobs import cluster

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VARY = {"energy_cost_per_kwh": [0.04, 0.05, 0.06], "demand_scale": [1, 1.05]}
OPTIONS = {"runs": 3, "iterations": 1}


@pytest.fixture
def dask(tmp_path):
    """Starts a `dask` command, and ends it after the test."""
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def start_scheduler(dask, folder):
    process = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
    deadline = time.monotonic() + 60
    while True:
        try:
            return process, json.loads((folder / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            assert time.monotonic() < deadline
            time.sleep(0.05)


def at_first_result(action):
    pending = [action]

    def on_progress(findings):
        if findings.runs and pending:
            assert findings.runs_done < findings.runs_planned
            pending.pop()()

    return on_progress


def test_a_cluster_gives_the_local_results_and_survives_losses(dask, tmp_path, monkeypatch):
    case = pesd.load_case("node23")
    scheduler, address = start_scheduler(dask, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.1)
        with pytest.raises(pesd.InputError, match="has no workers"):
            pesd.sweep(case, VARY, scheduler=address)

    workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
    options = {**OPTIONS, "scheduler": address}
    remote = pesd.sweep(case, VARY, **options, on_progress=at_first_result(workers[0].kill))
    local = pesd.sweep(case, VARY, **OPTIONS, workers=2)
    assert workers[0].poll() is not None
    assert remote.complete
    assert {**remote.to_dict(), "run_seconds": 0} == {**local.to_dict(), "run_seconds": 0}

    looks = iter(range(10, -100, -1))
    endless = {"time_limit": 600, "scheduler": address}
    stopped = pesd.sweep(case, VARY, **endless, should_stop=lambda: next(looks, 0) <= 0)
    assert [run.found.stopped for run in stopped.runs] == [True]
    assert stopped.runs[0].feasible

    cut_off = pesd.sweep(case, VARY, **options, on_progress=at_first_result(scheduler.kill))
    assert "stopped answering" in cut_off.note
    assert any(run.feasible for run in cut_off.runs)


@pytest.mark.parametrize("listens", [False, True])
def test_a_silent_scheduler_is_a_clear_error(monkeypatch, listens):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(pesd.InputError, match="No Dask scheduler answers"):
            pesd.sweep(pesd.load_case("node23"), VARY, scheduler=address)
