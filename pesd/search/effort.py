"""How long the default search works, from the size of the case alone."""

from __future__ import annotations

from pesd.network.arrays import Network

SECONDS_PER_WORK = 3e-8
"""A rough cost of the core's unit of work. It plans a run, and never measures one."""

_WORK_PER_ROUTE = 30_000
_MOST_WORK_PER_START = 10**9


def work_per_start(network: Network) -> int:
    routes = network.branch_count + network.site_count
    # Small cases gain more from another start than from a longer one.
    return int(min(_WORK_PER_ROUTE * routes * min(1 + routes / 100, 5), _MOST_WORK_PER_START))


def default_iterations(network: Network) -> int:
    """About a second's work on a small case, and two starts on a large one."""
    wanted = 1e7 + 1.5e5 * network.branch_count
    return int(min(max(wanted / work_per_start(network), 2), 6))


def expected_seconds(network: Network, iterations: int) -> float:
    return iterations * work_per_start(network) * SECONDS_PER_WORK
