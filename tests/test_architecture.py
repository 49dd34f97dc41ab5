"""Imports flow one way, and the public names exist."""

import ast
import re
from pathlib import Path

import pytest

import pesd

PACKAGE = Path(pesd.__file__).parent
MAY_IMPORT = {
    "model": set(),
    "network": {"model"},
    "relaxation": {"model", "network", "io", "jobs"},
    "search": {"model", "network", "relaxation"},
    "io": {"model"},
    "viz": {"model", "studies"},
}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        modules = list(imported_modules(path))
        used = {name.split(".")[1] for name in modules if name.startswith("pesd.")}
        assert used <= MAY_IMPORT[layer] | {layer}, path
        assert "streamlit" not in modules, path


def test_each_public_name_exists_and_is_documented():
    manual = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")
    for name in pesd.__all__:
        assert getattr(pesd, name).__doc__, name
        assert re.search(rf"`{name}\b", manual), name
