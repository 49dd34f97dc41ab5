"""The elementary moves. Each rescores only the feeders and substations that it changes."""

from __future__ import annotations

from pesd.network.arrays import NONE
from pesd.search.core.compiler import inner
from pesd.search.core.journal import save
from pesd.search.core.settle import AFRESH, make_root, settle_feeder, settle_site, settle_tree
from pesd.search.core.state import ROOT, State


@inner
def exchange(state: State, branch: int, near: int, far: int, cut: int) -> None:
    """Open what feeds `cut`, and feed its subtree at `near`, from `far` through `branch`.

    With `cut` a root, this closes its substation. With `branch` ROOT, it opens one at `near`.
    """
    tree = state.tree
    state.totals[0].moves += 1
    old_head, old_root = tree[cut].feeder, tree[cut].root
    node, parent, via = near, far, branch
    while parent != cut:
        save(state, node)
        next_node, next_via = tree[node].parent, tree[node].via
        tree[node].parent, tree[node].via = parent, via
        node, parent, via = next_node, node, next_via

    if branch == ROOT:
        new_head, new_root = NONE, near
        make_root(state, near)
        settle_tree(state, near, AFRESH)
    else:
        new_root = tree[far].root
        new_head = near if far == new_root else tree[far].feeder
        settle_feeder(state, new_head, AFRESH, NONE)
    if old_head != cut and old_head != new_head:
        settle_feeder(state, old_head, AFRESH, NONE)
    settle_site(state, new_root)
    if old_root != new_root and old_root != cut:
        settle_site(state, old_root)


@inner
def reconductor(state: State, node: int, option: int, sizing: int) -> None:
    """Give the circuit that feeds `node` another conductor."""
    save(state, node)
    state.totals[0].moves += 1
    place = state.tree[node]
    place.option = option
    settle_feeder(state, place.feeder, sizing, node)
    settle_site(state, place.root)
