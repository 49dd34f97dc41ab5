"""The `pesd` command. Each subcommand is a module, which imports its solvers only when run."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pesd.cli.options import printable
from pesd.model.problems import InputError, SolverError
from pesd.model.version import VERSION

_COMMANDS = ("app", "solve", "evaluate", "check", "convert", "sweep", "generate", "export")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 for a feasible plan or a valid case, 1 for no such plan, 2 for bad input."""
    parser = argparse.ArgumentParser(
        prog="pesd", description="Plan a radial electricity distribution network at least cost."
    )
    parser.add_argument("--version", action="version", version=f"pesd {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        import_module(f"pesd.cli.{command}").add_parser(subparsers)
    args = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console in a legacy code page cannot show every id.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(args.run(args))
    except InputError as error:
        for problem in error.problems:
            print(f"error: {printable(str(problem))}", file=sys.stderr)
        return 2
    except SolverError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
