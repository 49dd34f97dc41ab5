"""The trees that a choice's closed circuits form around its live substations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pesd.network.arrays import NONE, Choice, Ints, Network


class Forest(NamedTuple):
    """`order` lists the served nodes depth first. The next three arrays are by node.

    `loops` are closed branches that close a loop or join two substations, and `islands` are
    closed branches that no substation reaches.
    """

    order: Ints
    parent: Ints
    via: Ints  # the branch to the parent
    site: Ints  # the site that serves the node, or NONE
    loops: list[int]
    islands: list[int]


def grow_forest(network: Network, choice: Choice) -> Forest:
    count = network.node_count
    closed = np.flatnonzero(choice.option != NONE)
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for branch, tail, head in zip(
        closed.tolist(), network.tail[closed].tolist(), network.head[closed].tolist(), strict=True
    ):
        neighbours[tail].append((head, branch))
        neighbours[head].append((tail, branch))

    parent, via, site = [NONE] * count, [NONE] * count, [NONE] * count
    stack = []
    for live in np.flatnonzero(choice.size != NONE).tolist()[::-1]:
        stack.append(int(network.site_node[live]))
        site[stack[-1]] = live
    order, loops = [], set()
    while stack:
        node = stack.pop()
        order.append(node)
        for other, branch in reversed(neighbours[node]):
            if site[other] == NONE:
                parent[other], via[other], site[other] = node, branch, site[node]
                stack.append(other)
            elif branch != via[node]:
                loops.add(branch)

    served_by = np.array(site, np.int64)
    islands = closed[served_by[network.tail[closed]] == NONE].tolist()
    return Forest(
        np.array(order, np.int64),
        np.array(parent, np.int64),
        np.array(via, np.int64),
        served_by,
        sorted(loops),
        islands,
    )
