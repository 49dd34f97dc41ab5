"""The studies' three speed targets, on node54 with warm workers: `python -m benchmarks.studies`."""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

import pesd
from tests.support.browser import CHROMIUM_FLAGS, Visit, find_chromium, serve

_SWEEPS = {"energy_cost_per_kwh": (0.025, 0.5), "demand_scale": (0.5, 1.25)}
_POINTS = 20
# Above the case's demand its plan breaks a limit, so a feasible total means a new plan.
_KEYS = ("ArrowRight",) * 5 + ("ArrowLeft",) * 4
# From the key press to the second frame after the table, which follows the map, shows that total.
_TIME_A_MOVE = """() => {
    const text = query => [...document.querySelectorAll(query)].at(-1).innerText;
    const total = () => text('.figures td'), before = total();
    const isNew = () => total() !== before
        && text('[data-testid=stMetricValue]').includes(total());
    window.moved = new Promise(done => document.addEventListener('keydown', event => {
        const look = () => !isNew()
            ? requestAnimationFrame(look)
            : requestAnimationFrame(() => done(performance.now() - event.timeStamp));
        look();
    }, {once: true, capture: true}));
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="of each sweep (default 3)")
    repeats = parser.parse_args().repeats
    print("| Measure | Target | Median | Range |\n|---|---|---|---|")
    moves, final = zip(*_slider_moves(), strict=True)
    _print("Slider to new map", "under 1 s", moves, " s")
    _print("Slider to the end of its solve", "", final, " s")
    _warm_both_workers()
    for name, ends in _SWEEPS.items():
        vary = {name: np.linspace(*ends, _POINTS).tolist()}
        times = [(_sweep_seconds(vary, 1), _sweep_seconds(vary, 2)) for _ in range(repeats)]
        title = f"{_POINTS} points of `{name}`, {ends[0]:g} to {ends[1]:g}, with break-even points"
        _print(f"{title}: two workers", "under 10 s", [two for _, two in times], " s")
        _print("The same: two workers against one", "1.7× or more", [a / b for a, b in times], "×")


def _slider_moves() -> Iterator[tuple[float, float]]:
    """Seconds to the new map, and to the solve's end, for each of a few steps in demand."""
    with tempfile.TemporaryDirectory() as folder, serve(folder) as server, sync_playwright() as p:
        browser = p.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = Visit(browser, server.url).open("What-if?case=node54")
        page.get_by_text("Move a slider").wait_for()
        page.wait_for_timeout(5000)  # The other workers finish warming.
        for key in _KEYS:
            yield _move(page, key)
        browser.close()


def _move(page: Any, key: str) -> tuple[float, float]:
    slider = page.get_by_role("slider", name="Demand scale")
    slider.focus()
    page.evaluate(_TIME_A_MOVE)
    began = time.perf_counter()
    slider.press(key)
    to_map = page.evaluate("window.moved") / 1000
    page.locator('[data-test-script-state="notRunning"]').wait_for()
    page.locator(".st-key-what-if-status").filter(has_not_text="Searching").wait_for()
    to_end = time.perf_counter() - began
    page.wait_for_timeout(500)
    return to_map, to_end


def _warm_both_workers() -> None:
    pesd.sweep(pesd.load_case("node54"), {"years": [20]}, runs=20, workers=2)


def _sweep_seconds(vary: dict[str, list[float]], workers: int) -> float:
    case, began = pesd.load_case("node54"), time.perf_counter()
    findings = pesd.sweep(case, vary, workers=workers)
    if not all(point.feasible for point in findings.points):
        raise SystemExit("A point has no feasible plan, so the time would mean nothing.")
    return time.perf_counter() - began


def _print(measure: str, target: str, values: Any, unit: str) -> None:
    spread = f"{min(values):.2f} to {max(values):.2f}{unit}"
    print(
        f"| {measure} | {target} | {statistics.median(values):.2f}{unit} | {spread} |", flush=True
    )


if __name__ == "__main__":
    main()
