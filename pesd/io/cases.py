"""Cases read from a path, from uploads or by bundled name."""

from __future__ import annotations

import csv
from pathlib import Path

from pesd.io.files import StrPath
from pesd.io.plans import load_plan
from pesd.model.case import Case
from pesd.model.draft import Draft, DraftTable
from pesd.model.plan import Plan
from pesd.model.resources import DATA_FOLDER
from pesd.model.validation import build_case


def load_case(source: StrPath, /, **parameters: object) -> Case:
    path = Path(source) if Path(source).exists() else DATA_FOLDER / source
    draft = Draft()
    for file in path.glob("*.csv"):
        rows = list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
        draft.tables[file.stem] = DraftTable.of(
            [r for r in rows if r.get("name") != "format_version"]
        )
    return build_case(draft, parameters)


def bundled_cases() -> tuple[str, ...]:
    """The names that `load_case` knows."""
    return tuple(sorted(folder.name for folder in DATA_FOLDER.iterdir() if folder.is_dir()))


def bundled_origin(name: str) -> str:
    """A title line, then a paragraph on where the case's figures come from."""
    return (DATA_FOLDER / name / "origin.txt").read_text("utf-8").strip()


def paper_plan(name: str) -> Plan | None:
    """The plan that the paper prints for a bundled case, if it prints one."""
    path = DATA_FOLDER / name / "paper_plan.json"
    return load_plan(path) if name in bundled_cases() and path.is_file() else None
