"""The reduction: circuits that every plan has, so that no move needs to touch them."""

from __future__ import annotations

import numpy as np

from pesd.network.arrays import NONE, Bools, Network


def forced_branches(network: Network) -> Bools:
    """Routes that are some required node's only way of supply, or that must stay closed.

    With every site merged into one source, the first kind are the bridges that have a required
    node beyond them. One depth-first search finds them.
    """
    source = network.node_count
    merged = np.arange(source)
    merged[network.site_node] = source
    tails, heads = merged[network.tail].tolist(), merged[network.head].tolist()
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(source + 1)]
    for branch in np.flatnonzero(network.usable).tolist():
        neighbours[tails[branch]].append((heads[branch], branch))
        neighbours[heads[branch]].append((tails[branch], branch))

    forced = network.must_close.copy()
    needed = [*network.required.tolist(), False]
    depth, highest_reach = {source: 0}, {source: 0}
    path = [(source, NONE)]
    while path:
        node, via = path[-1]
        if neighbours[node]:
            other, branch = neighbours[node].pop()
            if other not in depth:
                depth[other] = highest_reach[other] = len(path)
                path.append((other, branch))
            elif branch != via:
                highest_reach[node] = min(highest_reach[node], depth[other])
            continue
        path.pop()
        if path:
            parent = path[-1][0]
            forced[via] |= needed[node] and highest_reach[node] == depth[node]
            needed[parent] |= needed[node]
            highest_reach[parent] = min(highest_reach[parent], highest_reach[node])
    return forced
