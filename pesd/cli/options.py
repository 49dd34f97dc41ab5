"""Arguments and output that several commands share."""

from __future__ import annotations

import argparse
import re
import sys

from pesd.model.case import Case
from pesd.model.problems import InputError, Problem

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """One line of text, in which an id cannot drive the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a path, or the name of a bundled case")


def add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a parameter of the case; may be repeated",
    )


def overrides(args: argparse.Namespace) -> dict[str, str]:
    """The values of `--set`, by name."""
    values = {}
    for assignment in getattr(args, "set", ()):
        name, equals, value = assignment.partition("=")
        if not equals:
            cure = "Write NAME=VALUE, as in energy_cost_per_kwh=0.2."
            raise InputError(Problem(f"--set {assignment} gives no value.", cure))
        values[name.strip()] = value
    return values


def load(args: argparse.Namespace) -> Case:
    """The case with `--set` applied. Its notices go to standard error."""
    from pesd.io.cases import load_case

    case = load_case(args.case, **overrides(args))
    for notice in case.notices:
        print(f"note: {printable(str(notice))}", file=sys.stderr)
    return case


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")
