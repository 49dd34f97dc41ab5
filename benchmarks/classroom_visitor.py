"""A visitor without a browser, who sends the server the messages that a browser would."""

from __future__ import annotations

import time
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection

_PATIENCE_SECONDS = 300


class ScriptedVisitor:
    """`waits` holds the seconds from each request to the end of the server's answer."""

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._page = ""
        self._elements: list[Any] = []
        self._polls: dict[str, float] = {}
        self._polls_offered: dict[str, float] = {}
        self.waits: list[float] = []

    def open(self, page: str, query: str = "") -> None:
        self._page = page
        self._request(query_string=query)

    def click(self, label: str) -> None:
        button = next(button for button in self._all("button") if button.label == label)
        self._request(widget_states={"widgets": [{"id": button.id, "trigger_value": True}]})

    def poll(self) -> None:
        """Wait as long as the page asks, then rerun the part of it that updates most often."""
        fragment = min(self._polls, key=self._polls.__getitem__)
        time.sleep(self._polls[fragment])
        self._request(fragment_id=fragment, is_auto_rerun=True)

    @property
    def is_solving(self) -> bool:
        return bool(self._all("progress"))

    def metric(self, label: str) -> str:
        return str(next(metric.body for metric in self._all("metric") if metric.label == label))

    def _all(self, kind: str) -> list[Any]:
        return [getattr(e, kind) for e in self._elements if e.WhichOneof("type") == kind]

    def _request(self, **rerun: Any) -> None:
        began = time.monotonic()
        request = BackMsg(rerun_script={"page_name": self._page, **rerun})  # type: ignore[arg-type]
        self._connection.send(request.SerializeToString())
        while not self._take(self._connection.recv(_PATIENCE_SECONDS, decode=False)):
            pass
        self.waits.append(time.monotonic() - began)
        if failures := self._all("exception"):
            raise RuntimeError(f"The {self._page} page failed: {failures[0].message}")

    def _take(self, data: bytes) -> bool:
        """Note one message, and say whether it ends the answer."""
        message = ForwardMsg.FromString(data)
        match message.WhichOneof("type"):
            case "new_session":
                self._elements, self._polls_offered = [], {}
            case "auto_rerun":
                self._polls_offered[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            case "delta":
                self._elements.append(message.delta.new_element)
            case "script_finished":
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    self._polls = self._polls_offered
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return False
