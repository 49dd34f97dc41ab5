"""A solve's progress on standard error: a bar on a terminal, and a few lines elsewhere."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from pesd.model.settings import Progress

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None]]:
    if not sys.stderr.isatty():
        yield _line_printer()
        return
    shape = "{percentage:3.0f}% |{bar:16}| {desc}"
    with tqdm(total=1.0, bar_format=shape, leave=False, dynamic_ncols=True) as bar:

        def show(progress: Progress) -> None:
            bar.n = progress.fraction
            bar.set_description_str(str(progress))

        yield show


def _line_printer() -> Callable[[Progress], None]:
    next_line = 0.0

    def show(progress: Progress) -> None:
        nonlocal next_line
        if progress.seconds >= next_line or progress.stage == "done":
            next_line = progress.seconds + _SECONDS_BETWEEN_LINES
            print(progress, file=sys.stderr, flush=True)

    return show
