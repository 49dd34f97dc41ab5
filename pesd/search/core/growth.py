"""The second level of construction: grow a forest from the chosen substations."""

from __future__ import annotations

import math

from pesd.network.arrays import NONE, Floats, Ints
from pesd.search.core.compiler import entry, inner
from pesd.search.core.draws import below
from pesd.search.core.loading import clear, settle_all
from pesd.search.core.settle import make_root
from pesd.search.core.state import OUTSIDE, State


@inner
def _spread(state: State, start: int, distance: Floats, length: Floats) -> None:
    """Take in what must stay connected to a node, and add its other routes to the frontier."""
    totals, tree, stack, size = state.totals[0], state.tree, state.region, 1
    stack[0] = start
    while size:
        size -= 1
        node = stack[size]
        via = tree[node].via
        distance[node] = distance[tree[node].parent] + length[via] if via >= 0 else 0.0
        for link in range(state.nodes[node].first_link, state.nodes[node].end_link):
            branch, other = state.links[link].branch, state.links[link].other
            if tree[other].via != OUTSIDE:
                continue
            if state.branches[branch].fixed:
                tree[other].parent, tree[other].via = node, branch
                stack[size] = other
                size += 1
            else:
                route = state.branches[branch]
                route.index -= distance[node] + length[branch]
                state.queue[totals.queue_size] = branch
                totals.queue_size += 1


@inner
def _draw_route(state: State, alpha: float) -> int:
    """A draw from the restricted candidate list of the frontier; NONE once it is empty."""
    totals, frontier = state.totals[0], state.queue
    low, high, size = math.inf, -math.inf, 0
    # A solve that is told to stop still needs a plan, but not a fair draw.
    first = max(0, totals.queue_size - 20) if state.halt[0] else 0
    for position in range(first, totals.queue_size):
        route = state.branches[frontier[position]]
        if state.tree[route.tail].via == OUTSIDE or state.tree[route.head].via == OUTSIDE:
            frontier[first + size] = frontier[position]
            low, high, size = min(low, route.index), max(high, route.index), size + 1
    totals.work += totals.queue_size - first
    totals.queue_size = first + size
    threshold = max(low, high - alpha * (high - low))
    pick, listed = NONE, 0
    for position in range(first, totals.queue_size):
        if state.branches[frontier[position]].index >= threshold:
            listed += 1
            if below(totals, listed) == 0:
                pick = frontier[position]
    return pick


@entry
def grow(
    state: State, sites: Ints, chosen: int, alpha: float, length: Floats, distance: Floats
) -> None:
    """The first `chosen` of the sites are live; a later one only if nothing else reaches it.

    A route's index is its `index` less the `length` of its path from the substation.
    """
    clear(state)
    totals, tree = state.totals[0], state.tree
    for site in range(len(state.sites)):
        if state.sites[site].existing:
            make_root(state, state.sites[site].node)
    for position in range(len(sites)):
        site = state.sites[sites[position]]
        if site.existing or tree[site.node].via == OUTSIDE:
            make_root(state, site.node)
            _spread(state, site.node, distance, length)
        while position + 1 >= chosen and totals.queue_size:
            branch = _draw_route(state, alpha)
            if branch != NONE:
                route = state.branches[branch]
                far, near = route.tail, route.head
                if tree[far].via == OUTSIDE:
                    far, near = near, far
                tree[near].parent, tree[near].via = far, branch
                _spread(state, near, distance, length)
    settle_all(state)
