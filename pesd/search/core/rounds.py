"""The lower level of VNDS: shake one part of the network, descend there, keep it or go back."""

from __future__ import annotations

import math

from pesd.network.arrays import NONE
from pesd.search.core.compiler import entry, inner
from pesd.search.core.descent import (
    accept_move,
    descend,
    enqueue_around,
    improve_conductor,
    is_open,
)
from pesd.search.core.draws import below, uniform
from pesd.search.core.estimate import trace_loop
from pesd.search.core.journal import keep_round, keep_trial, rise, score, undo_round
from pesd.search.core.moves import exchange, reconductor
from pesd.search.core.settle import AFRESH, KEPT, settle_feeder, settle_site
from pesd.search.core.state import ROOT, State

# One descent; a descent that tries every near tie and every conductor; or rounds.
DESCEND, POLISH, SHAKE = 0, 1, 2

_DRAWS = 30
# The chance that a shake takes one exchange more.
_ONE_MORE = 0.3
# The share of rounds that also move conductors; more on tiny cases, where that is cheap.
_CONDUCTOR_ROUNDS = 0.01
# Each round draws its penalty from within this many e-folds of the soft weight.
_WEIGHT_SPREAD = 1.5
# While no feasible plan is known, the share of its violation that a round may add.
_VIOLATION_HEAT = 0.02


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
        cut = side.first + int(uniform(totals) ** 3 * (side.end - side.first))
        if cut < side.end and not state.loop[cut].fixed:
            opened = state.tree[state.loop[cut].node].via
            if opened != ROOT:
                state.branches[opened].tabu_in_round = totals.round
            exchange(state, link.branch, near, link.other, state.loop[cut].node)
            accept_move(state)
            return True
    return False


@inner
def _shake_conductor(state: State) -> None:
    node = _draw_node(state)
    if state.tree[node].via >= 0:
        branch = state.branches[state.tree[node].via]
        option = branch.first_option + below(
            state.totals[0], branch.end_option - branch.first_option
        )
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
    """The descent may cross infeasible plans under a soft penalty. The verdict is by the hard."""
    totals = state.totals[0]
    before = score(totals)
    temperature = heat * totals.typical_rise
    temperature += _VIOLATION_HEAT * totals.hard_weight * min(totals.violation, totals.typical_load)
    allowance = -temperature * math.log(uniform(totals))
    soft_weight = totals.soft_weight * math.exp(_WEIGHT_SPREAD * (2 * uniform(totals) - 1))
    totals.weight = totals.hard_weight if before.violators else soft_weight

    with_conductors = uniform(totals) < _CONDUCTOR_ROUNDS + 4 / len(state.tree) ** 2
    for _ in range(1 + int(math.log(uniform(totals)) / math.log(_ONE_MORE))):
        with_conductors |= not _shake_circuit(state)
    descend(state, 0.0)
    if with_conductors:
        for _ in range(below(totals, 3)):
            _shake_conductor(state)
        for index in range(totals.round_size):
            improve_conductor(state, state.journal_nodes[index])

    if totals.violators and not before.violators:
        # The soft weight rises when it lures the descent to plans that cannot be mended.
        if rise(totals, before) >= allowance:
            totals.soft_weight = max(0.995 * totals.soft_weight, 1e-9 * totals.hard_weight)
        else:
            harden(state)
            if rise(totals, before) >= allowance:
                totals.soft_weight = min(1.02 * totals.soft_weight, totals.hard_weight)
    totals.weight = totals.hard_weight
    change = rise(totals, before)
    if totals.violators == 0 and change > 1e-8 * totals.cost:
        # Tracks the lower quartile of the rises, which gives the temperature its scale.
        totals.typical_rise *= 1.01 if change > totals.typical_rise else 0.97
    if change < allowance:
        keep_round(state)
        remember_best(state)
    else:
        undo_round(state, before)


@entry
def search_region(state: State, mode: int, work: int, heat: float) -> None:
    """Search the region, and start nothing new once `work` is spent."""
    # One entry for the three modes, since each entry compiles its own copy of the core.
    totals = state.totals[0]
    end = totals.work + work
    improved = mode != SHAKE
    while improved:
        for index in range(totals.region_size):
            enqueue_around(state, state.region[index])
        descend(state, totals.typical_rise if mode == POLISH else 0.0)
        improved = False
        for index in range(totals.region_size if mode == POLISH else 0):
            improved |= totals.work < end and improve_conductor(state, state.region[index])
    keep_round(state)
    remember_best(state)
    while mode == SHAKE and totals.work < end and not state.halt[0]:
        totals.work += 50
        _round(state, heat)
