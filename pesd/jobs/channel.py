"""The messages that a pool and its workers exchange over pipes: length-prefixed pickles."""

from __future__ import annotations

import pickle
import struct
import threading
from typing import IO, Any

GREETING = b"pesd-worker-channel\n"
"""A worker's first words. Whatever Python printed before them is not a message."""

_LENGTH = struct.Struct("!Q")


class Channel:
    """Any thread may send; one thread receives."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._sending = threading.Lock()

    def greet(self) -> None:
        self._write(GREETING)

    def await_greeting(self) -> None:
        if not any(line.endswith(GREETING) for line in self._incoming):
            raise EOFError

    def send(self, kind: str, body: Any = None) -> None:
        """Raises EOFError when the other end is gone."""
        data = pickle.dumps((kind, body), pickle.HIGHEST_PROTOCOL)
        self._write(_LENGTH.pack(len(data)) + data)

    def receive(self) -> tuple[str, Any]:
        """The next message's kind and body. Raises EOFError when the other end is gone."""
        (length,) = _LENGTH.unpack(self._read(_LENGTH.size))
        kind, body = pickle.loads(self._read(length))
        return kind, body

    def _write(self, data: bytes) -> None:
        try:
            with self._sending:
                self._outgoing.write(data)
                self._outgoing.flush()
        except (OSError, ValueError) as error:
            raise EOFError from error

    def _read(self, count: int) -> bytes:
        data = self._incoming.read(count)
        if len(data) < count:
            raise EOFError
        return data
