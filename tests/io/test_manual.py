"""The manual's tables of columns and parameters are those of the schema."""

from pathlib import Path

import pytest

from pesd.model.parameters import PARAMETERS
from pesd.model.schema import TABLES, default_in_words

MANUAL = Path(__file__).parents[2] / "docs" / "case-format.md"


def markdown_table(name):
    if name == "parameters":
        header = ("name", "unit", "default", "meaning")
        rows = [(f"`{n}`", i.unit, default_in_words(n), i.help) for n, i in PARAMETERS.items()]
    else:
        header = ("column", "unit", "needed", "meaning")
        rows = [(f"`{c.name}`", c.unit, "yes" * c.required, c.help) for c in TABLES[name].columns]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ("---",) * 4, *rows))


@pytest.mark.parametrize("name", TABLES)
def test_the_manual_has_the_schemas_table(name):
    table = markdown_table(name)
    assert f"\n\n{table}\n" in MANUAL.read_text("utf-8"), f"It should read:\n{table}"
