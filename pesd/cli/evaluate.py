"""`pesd evaluate`."""

from __future__ import annotations

import argparse
from typing import Any

from pesd.cli import options
from pesd.cli.summary import print_result


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "evaluate",
        help="check and price a plan",
        description="Check and price a plan by AC power flow.",
    )
    options.add_case(parser)
    parser.add_argument("plan", metavar="PLAN.json", help="a plan, or a whole saved result")
    options.add_set(parser)
    options.add_json(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from pesd.io.plans import load_plan
    from pesd.network.evaluation import evaluate

    result = evaluate(options.load(args), load_plan(args.plan))
    print_result(result, args.json)
    return 0 if result.feasible else 1
