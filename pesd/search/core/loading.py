"""Turn a set of closed circuits and live substations into a scored tree."""

from __future__ import annotations

from pesd.network.arrays import NONE, Bools
from pesd.search.core.compiler import entry, inner
from pesd.search.core.journal import keep_round
from pesd.search.core.settle import AFRESH, make_root, settle_tree
from pesd.search.core.state import OUTSIDE, ROOT, State


@inner
def clear(state: State) -> None:
    totals = state.totals[0]
    totals.cost = totals.violation = 0.0
    totals.violators = 0
    for node in range(len(state.tree)):
        place = state.tree[node]
        place.via, place.needed, place.v = OUTSIDE, 0, 1.0
        place.p = place.q = place.cost = place.violation = 0.0


@inner
def settle_all(state: State) -> None:
    # Twice, because conductors are chosen at a price of losses that depends on the site's load.
    for _ in range(2):
        for site in range(len(state.sites)):
            if state.tree[state.sites[site].node].via == ROOT:
                settle_tree(state, state.sites[site].node, AFRESH)
    keep_round(state)


@entry
def load_topology(state: State, closed: Bools, live: Bools) -> bool:
    """False if the circuits close a loop or leave a required node out."""
    clear(state)
    reached = 0
    for site in range(len(state.sites)):
        node = state.sites[site].node
        if state.nodes[node].site != NONE and (live[site] or state.sites[site].existing):
            make_root(state, node)
            state.region[reached] = node
            reached += 1
    index = 0
    while index < reached:
        node = state.region[index]
        for link in range(state.nodes[node].first_link, state.nodes[node].end_link):
            branch, other = state.links[link].branch, state.links[link].other
            if closed[branch] and branch != state.tree[node].via:
                if state.tree[other].via != OUTSIDE:
                    return False
                state.tree[other].parent, state.tree[other].via = node, branch
                state.region[reached] = other
                reached += 1
        index += 1
    for node in range(len(state.nodes)):
        if state.nodes[node].required and state.tree[node].via == OUTSIDE:
            return False
    settle_all(state)
    return True
