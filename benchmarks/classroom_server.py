"""A dashboard on loopback and a Chromium that stays there, for the benchmark and the tests."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from websockets.sync.client import ClientConnection, connect

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--enable-unsafe-swiftshader",
    # No name resolves, so a page that tried to leave loopback could not.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[str]

    def connect(self) -> ClientConnection:
        """The connection that a browser would open."""
        return connect(f"ws{self.url[4:]}/_stcore/stream", proxy=None, max_size=None)


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


def free_port() -> int:
    """PESD_TEST_PORT, if it is set."""
    with socket.create_server(("127.0.0.1", int(os.environ.get("PESD_TEST_PORT", 0)))) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def serve(folder: str | Path, port: int | None = None, **environment: str) -> Iterator[Server]:
    """`pesd app`, started in this folder."""
    port = port or free_port()
    process = subprocess.Popen(
        [sys.executable, "-m", "pesd", "app", "--port", str(port), "--no-browser"],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
    )
    try:
        url = f"http://127.0.0.1:{port}"
        if not process.stdout or url not in process.stdout.readline():
            raise RuntimeError("The dashboard did not start.")
        yield Server(url, process)
    finally:
        process.terminate()
        try:
            process.communicate(timeout=30)
        finally:
            process.kill()
