"""Existing circuits that serve nobody cost nothing, and a planner would leave them closed."""

from __future__ import annotations

import numpy as np

from pesd.network.arrays import NONE, Choice, Network


def keep_idle_circuits(network: Network, choice: Choice) -> Choice:
    """Close each existing circuit that leads from the plan to an empty node outside it."""
    closed = choice.option != NONE
    taken = np.zeros(network.node_count, bool)
    taken[network.tail[closed]] = taken[network.head[closed]] = True
    taken[network.site_node[choice.size != NONE]] = True
    free = ~taken & ~network.required
    onward: dict[int, list[tuple[int, int]]] = {}
    for near, far in ((network.tail, network.head), (network.head, network.tail)):
        for branch in np.flatnonzero(network.existing & free[far]).tolist():
            onward.setdefault(int(near[branch]), []).append((branch, int(far[branch])))

    option = choice.option.copy()
    reached = [node for node in onward if taken[node]]
    for node in reached:
        for branch, other in onward.get(node, ()):
            if free[other]:
                free[other], option[branch] = False, network.option_start[branch]
                reached.append(other)
    return Choice(option, choice.size.copy())
