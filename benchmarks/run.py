"""`grasp`, `paper`, SCIP and HiGHS on a folder of cases, and `grasp` on generated towns.

python -m benchmarks.run FOLDER [--only grasp paper peers large growth]
"""

from __future__ import annotations

import argparse
import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import pesd
from benchmarks.best_known import BEST_KNOWN, PROVED, ROUNDING
from benchmarks.generated import report_growth, report_large
from benchmarks.measuring import isolated, print_table
from benchmarks.seeds import Attempt, median_seconds_to, percent_over, run_seeds, seconds_text
from pesd.io.cases import paper_plan
from pesd.jobs.process import usable_cores

_PARTS = ("grasp", "paper", "peers", "large", "growth")
_SECONDS = 10
# The paper's two systems, and the time in which its method should match its plans.
_PAPER_SECONDS = {"node23": 8, "node54": 40}
_COLUMNS = ["case", "runs", "hits", "best cost", "median gap", "worst gap", "median time to target"]

Cases = dict[str, pesd.Case]
Attempts = dict[str, list[Attempt]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder with one folder for each case")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--seeds", type=int, default=10, help="ten times as many on proved cases")
    parser.add_argument("--peer-seconds", type=float, default=120)
    parser.add_argument("--long-seconds", type=float, default=600)
    args = parser.parse_args()
    loaded = {path.name: pesd.load_case(path) for path in args.folder.iterdir() if path.is_dir()}
    cases = dict(sorted(loaded.items(), key=lambda item: (len(item[1].nodes), item[0])))

    attempts: Attempts = {}
    if {"grasp", "peers"} & set(args.only):
        rows = _grasp_rows(cases, args.seeds, attempts)
        print_table("grasp", [*_COLUMNS, "median time", "peak memory"], rows)
    if "paper" in args.only:
        print_table("paper", [*_COLUMNS, "peak memory"], _paper_rows(cases, args.seeds))
    if "peers" in args.only:
        header = ["case", "grasp", "SCIP", "HiGHS", "grasp is sooner by", "peak memory of each"]
        rows = _peer_rows(cases, attempts, args.peer_seconds)
        print_table("Time to the best known cost", header, rows)
    if "growth" in args.only:
        report_growth()
    if "large" in args.only:
        report_large(args.long_seconds)


def _target(name: str, attempts: list[Attempt]) -> float:
    """A case with no known cost is measured against the best of its own runs."""
    return BEST_KNOWN.get(name, min(attempt.cost for attempt in attempts))


def _row(name: str, runs: str, attempts: list[Attempt], target: float) -> list[object]:
    costs = [attempt.cost for attempt in attempts]
    return [
        name,
        runs,
        f"{sum(cost <= target + ROUNDING < math.inf for cost in costs)}/{len(costs)}",
        "no plan" if math.isinf(min(costs)) else f"{min(costs):,.1f}",
        percent_over(statistics.median(costs), target),
        percent_over(max(costs), target),
        seconds_text(median_seconds_to(attempts, target + ROUNDING)),
    ]


def _grasp_rows(cases: Cases, seeds: int, attempts: Attempts) -> Iterator[list[object]]:
    for name, case in cases.items():
        how = (10 * seeds, {}) if name in PROVED else (seeds, {"time_limit": _SECONDS})
        [(found, peak_mb)] = isolated([(run_seeds, (case, *how))])
        attempts[name] = found
        yield [
            *_row(
                name, "defaults" if name in PROVED else f"{_SECONDS} s", found, _target(name, found)
            ),
            seconds_text(statistics.median(attempt.seconds for attempt in found)),
            f"{peak_mb:,.0f} MB",
        ]


def _paper_rows(cases: Cases, seeds: int) -> Iterator[list[object]]:
    for name, case in cases.items():
        target, limit = BEST_KNOWN.get(name, -math.inf), _PAPER_SECONDS.get(name, _SECONDS)
        printed = paper_plan(name) if name in _PAPER_SECONDS else None
        if printed and (cost := pesd.evaluate(case, printed).cost):
            target = cost.total
        options = {"method": "paper", "time_limit": limit}
        count = seeds if printed else 1
        [(found, peak_mb)] = isolated([(run_seeds, (case, count, options, target + ROUNDING))])
        target = target if printed else _target(name, found)
        yield [*_row(name, f"up to {limit} s", found, target), f"{peak_mb:,.0f} MB"]


def _peer_rows(cases: Cases, attempts: Attempts, limit: float) -> Iterator[list[object]]:
    from benchmarks.peers import run_highs, run_scip

    for name, case in cases.items():
        target = _target(name, attempts[name]) + ROUNDING
        ours = median_seconds_to(attempts[name], target)
        calls = [(peer, (case, target, limit)) for peer in (run_scip, run_highs)]
        runs = isolated(calls, at_once=min(2, usable_cores()))
        times = [run.seconds_to_target for run, _ in runs if run.seconds_to_target is not None]
        yield [
            name,
            seconds_text(ours),
            *(
                f"over {limit:g} s ({percent_over(run.best_cost or math.inf, target)})"
                if run.seconds_to_target is None
                else seconds_text(run.seconds_to_target)
                for run, _ in runs
            ),
            f"{min(times) / ours:,.0f}×" if times else f"at least {limit / ours:,.0f}×",
            ", ".join(f"{peak_mb:,.0f} MB" for _, peak_mb in runs),
        ]


if __name__ == "__main__":
    main()
