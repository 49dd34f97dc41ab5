"""What workers run for the pages. Importing this loads no solver and no Streamlit."""

from __future__ import annotations

from typing import Any

import pesd
from pesd.model.case import Case
from pesd.model.result import Result


def solve_task(case: Case, **options: Any) -> Result:
    return pesd.solve(case, **options)
