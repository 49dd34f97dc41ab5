"""The lower level of VNDS: shake one part of the network, descend there, keep it or go back."""

from __future__ import annotations

import math

from pesd.network.arrays import NONE
from pesd.search.core.compiler import entry, inner
from pesd.search.core.descent import (
    accept_move,
    descend,
    enqueue_around,
    enqueue_tree,
    improve_conductor,
    is_open,
)
from pesd.search.core.draws import below, uniform
from pesd.search.core.estimate import trace_loop
from pesd.search.core.journal import Score, keep_round, keep_trial, rise, score, undo_round
from pesd.search.core.moves import exchange, reconductor
from pesd.search.core.settle import AFRESH, KEPT, settle_feeder, settle_site
from pesd.search.core.state import ROOT, State

_DRAWS = 30


@inner
def _draw_node(state: State) -> int:
    """A node that this round has touched or, at its start, one of the region."""
    totals = state.totals[0]
    if totals.round_size:
        return state.journal_nodes[below(totals, totals.round_size)]
    return state.region[below(totals, totals.region_size)]


@inner
def _shake_circuit(state: State) -> bool:
    """A random branch exchange. The circuit that it opens is tabu for the rest of the round."""
    totals = state.totals[0]
    for _ in range(_DRAWS):
        near = _draw_node(state)
        node = state.nodes[near]
        if node.first_link == node.end_link:
            continue
        link = state.links[node.first_link + below(totals, node.end_link - node.first_link)]
        route = state.branches[link.branch]
        if not is_open(state, link.branch) or route.tabu_in_round == totals.round:
            continue
        tail_side, head_side = trace_loop(state, link.branch)
        side = tail_side if route.tail == near else head_side
        # Cuts near the route move little load, and are the likeliest to pay.
        cut = side.first + int(uniform(totals) ** state.tune[2] * (side.end - side.first))
        if cut < side.end and not state.loop[cut].fixed:
            node = state.loop[cut].node
            state.branches[state.tree[node].via].tabu_in_round = totals.round
            exchange(state, link.branch, near, link.other, node)
            accept_move(state)
            return True
    return False


@inner
def _shake_conductor(state: State) -> None:
    node = _draw_node(state)
    if state.tree[node].via >= 0:
        branch = state.branches[state.tree[node].via]
        option = branch.first_option + below(state.totals[0], branch.end_option - branch.first_option)
        reconductor(state, node, option, KEPT)
        keep_trial(state)


@inner
def harden(state: State) -> None:
    """Raise the penalty until no violation pays, and mend those of this round."""
    totals = state.totals[0]
    totals.weight = totals.hard_weight
    for index in range(totals.round_size):
        node = state.journal_nodes[index]
        place = state.tree[node]
        if place.violation > 0:
            if place.via != ROOT:
                settle_feeder(state, node, AFRESH, NONE)
            settle_site(state, place.root)
            accept_move(state)
    descend(state, 0.0)


@inner
def _polish_conductors(state: State) -> None:
    for index in range(state.totals[0].round_size):
        improve_conductor(state, state.journal_nodes[index])


@inner
def remember_best(state: State) -> None:
    totals = state.totals[0]
    lower = totals.violation < totals.best_violation * (1 - 1e-9)
    if lower or (totals.violation <= totals.best_violation and totals.cost < totals.best_cost):
        totals.best_cost, totals.best_violation = totals.cost, totals.violation
        for node in range(len(state.tree)):
            state.best[node] = state.tree[node]
        totals.work += len(state.tree) // 4


@inner
def _round(state: State, heat: float) -> None:
    totals, tune = state.totals[0], state.tune
    before = score(totals)
    temperature = heat * totals.typical_rise
    temperature += tune[3] * totals.hard_weight * min(totals.violation, totals.typical_load)
    allowance = -temperature * math.log(uniform(totals))
    totals.weight = totals.hard_weight if before.violators else totals.soft_weight * math.exp(tune[4]*(2*uniform(totals)-1))

    with_conductors = uniform(totals) < tune[5]
    for _ in range(1 + int(math.log(uniform(totals)) / math.log(tune[6]))):
        if not _shake_circuit(state):
            with_conductors = True
            break
    descend(state, 0.0)
    if with_conductors:
        for _ in range(below(totals, 3)):
            _shake_conductor(state)
        _polish_conductors(state)

    if totals.violators and not before.violators and rise(totals, before) < allowance:
        harden(state)
        tune[25] += 1
        totals.soft_weight *= tune[7] if rise(totals, before) >= allowance else 1.0
    else:
        totals.soft_weight *= tune[8] if totals.violators or tune[12] else 1.0
    totals.weight = totals.hard_weight
    change = rise(totals, before)
    if totals.violators == 0 and change > 1e-8 * totals.cost:
        # Tracks a low quantile of the rises, which gives the temperature its scale.
        totals.typical_rise *= 1.01 if change > totals.typical_rise else 0.97
    tune[26] += 1
    if change < allowance:
        keep_round(state)
        remember_best(state)
    else:
        undo_round(state, before)


@inner
def _sweep_region(state: State, margin: float, conductors: bool) -> None:
    totals = state.totals[0]
    improved = True
    while improved:
        for index in range(totals.region_size):
            enqueue_around(state, state.region[index])
        descend(state, margin)
        improved = False
        for index in range(totals.region_size if conductors else 0):
            improved |= improve_conductor(state, state.region[index])
    keep_round(state)
    remember_best(state)


@entry
def search(state: State, work: int, heat: float, margin: float, conductors: bool) -> None:
    """Rounds in the region until `work` is spent; with no work, a descent over the region."""
    totals = state.totals[0]
    if work == 0:
        _sweep_region(state, margin, conductors)
    end = totals.work + work
    while totals.work < end and not state.halt[0]:
        totals.work += 50
        _round(state, heat)
