"""What only the browser knows: its visitor's secret token, its theme and its size.

The token lives in the browser's local storage and travels only over the page's own connection.
It is never part of a link.
"""

from __future__ import annotations

import re
import secrets
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from pesd.viz.palette import DARK, LIGHT, Palette

_COLUMN_GAP_PX = 16
_TOKEN = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True, slots=True)
class Screen:
    """`width` is that of the page's content, in pixels. `stacked` columns each take all of it."""

    dark: bool = False
    width: int = 1040
    height: int = 768
    stacked: bool = False


def screen() -> Screen:
    return st.session_state.get("browser-screen") or Screen()


def column_width(share: float) -> int:
    """The pixels of a column that has this share of the page."""
    room = screen()
    return room.width if room.stacked or share == 1 else round(room.width * share) - _COLUMN_GAP_PX


def palette() -> Palette:
    return DARK if screen().dark else LIGHT


def token() -> str:
    return st.session_state.setdefault("browser-token", secrets.token_hex(16))


def greet_browser(page: str) -> None:
    """Listen to the browser. A new connection's first run ends here, and its answer reruns it."""
    if st.context.url is None:
        return  # No browser is attached, as in a test.
    known = st.session_state.get("browser-screen")
    data = {"page": page, "token": token(), "screen": known and asdict(known)}
    _component()(key="browser", data=data, on_report_change=_take_report)
    if known is None:
        st.stop()


@cache
def _component() -> Any:
    script = Path(__file__).with_suffix(".js").read_text("utf-8")
    return st.components.v2.component("pesd_browser", js=script)


def _take_report() -> None:
    # A change of page drops a report that arrives with it. The next page then sends its own.
    report = st.session_state.get("browser", {}).get("report")
    if not isinstance(report, dict):
        return
    if _TOKEN.fullmatch(str(report.get("token"))):
        st.session_state["browser-token"] = report["token"]
    width, height = (_pixels(report.get(side)) for side in ("width", "height"))
    dark, stacked = (bool(report.get(flag)) for flag in ("dark", "stacked"))
    st.session_state["browser-screen"] = Screen(dark, width, height, stacked)


def _pixels(reported: object) -> int:
    return int(min(4000, max(240, reported))) if isinstance(reported, int | float) else 800
