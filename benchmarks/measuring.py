"""One measurement in a process of its own, so that its peak memory is its own."""

from __future__ import annotations

import resource
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Value = TypeVar("Value")


def isolated(
    calls: Iterable[tuple[Callable[..., Value], tuple[Any, ...]]], at_once: int = 1
) -> list[tuple[Value, float]]:
    """Each call's value, and its process's peak memory in MB."""
    with ProcessPoolExecutor(at_once, max_tasks_per_child=1) as processes:
        running = [processes.submit(_with_peak, function, given) for function, given in calls]
        return [call.result() for call in running]


def _with_peak(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    value = function(*arguments)
    unit = 1 if sys.platform == "darwin" else 1024
    return value, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time, so that a long run shows what it has."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
