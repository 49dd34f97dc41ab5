"""The arrays that the compiled search works on.

The plan is a forest that spans every node a substation can reach, needed or not. A circuit with
no required node below it is idle: it costs nothing and is left out of the plan. So a path through
optional nodes takes no special move.

Voltages `v` and currents `ell` are squared, as in the branch-flow equations. Violations are all
measured as the load, in pu, that would have to go for the limit to hold.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pesd.network.arrays import NONE, TOLERANCE, Choice, Network

Records = Any  # A structured array, whose fields compiled code reads as attributes.
Record = Any

ROOT = -1  # As a node's `via`: it is a live substation.
OUTSIDE = -2  # As a node's `via`: no substation can reach it.


def _record(floats: str = "", integers: str = "", counters: str = "") -> np.dtype:
    kinds = (("f8", floats), ("i8", counters), ("i4", integers))
    return np.dtype([(name, kind) for kind, names in kinds for name in names.split()], align=True)


_NODE = _record("p q", "required site first_link end_link", "seen saved_in_trial saved_in_round")
_LINK = _record("", "branch other")
_BRANCH = _record("index", "tail head first_option end_option fixed queued", "tabu_in_round")
_OPTION = _record("r x cost max_ell max_current")
# `first_size` is an extra size of no capacity, which drains a site that is about to close.
_SITE = _record("v", "node existing first_size end_size held_size")
_SIZE = _record("capacity cost operating_price")

# The plan, node by node. `p` and `q` arrive through the circuit `via`, and `needed` counts the
# required nodes from here down. `pull` is the price of voltage drop in that circuit. The first
# node of a feeder holds the feeder's `cost`, `violation`, the power `sent` into it and its
# `strain`: what its voltage limits cost. A root holds those of its substation, and its size
# as `option`.
_TREE = _record(
    "p q v pull cost violation strain sent_p sent_q", "parent via option needed feeder root"
)
# One feeder, parents first, while its power flow is solved.
_SWEEP = _record(
    "load_p load_q p q ell v r x pull low high shift",
    "node above option cheapest first_option end_option needed breaches held",
)
# One node of a loop, with the estimated cost of the circuit or substation that feeds it.
_LOOP = _record("p q inverse_v pull cost drop", "node needed first_option end_option site fixed")
_TOTALS = _record(
    "cost violation best_cost best_violation v_min v_max v_collapse loss_price typical_load "
    "voltage_scale weight soft_weight hard_weight typical_rise",
    "violators journal_size round_size queue_size region_size",
    "random work moves stamp trial round",
)


class State(NamedTuple):
    nodes: Records
    links: Records
    branches: Records
    options: Records
    sites: Records
    sizes: Records
    tree: Records
    best: Records
    sweep: Records
    loop: Records
    journal: Records
    journal_nodes: Records
    queue: Records
    region: Records
    totals: Records  # One record.
    halt: Records  # One flag, which another thread may set.


def new_state(network: Network, halt: Records | None = None) -> State:
    """An empty plan. Limits get half the tolerance, so that the AC check agrees at the edge."""
    count, slack = network.node_count, 1 + TOLERANCE / 2
    nodes, links = _adjacency(network)
    max_current = network.option_max_current * slack
    drains = network.size_start[:-1]
    first_size = drains + np.arange(network.site_count)
    tree = np.zeros(count, _TREE)
    tree["via"] = OUTSIDE
    return State(
        nodes=nodes,
        links=links,
        branches=_table(
            _BRANCH,
            tail=network.tail,
            head=network.head,
            first_option=network.option_start[:-1],
            end_option=network.option_start[1:],
            fixed=network.must_close,
        ),
        options=_table(
            _OPTION,
            r=network.option_r,
            x=network.option_x,
            cost=network.option_cost,
            max_ell=max_current**2,
            max_current=max_current,
        ),
        sites=_table(
            _SITE,
            v=network.site_voltage**2,
            node=network.site_node,
            existing=network.site_existing,
            first_size=first_size,
            end_size=first_size + 1 + np.diff(network.size_start),
            held_size=NONE,
        ),
        sizes=_table(
            _SIZE,
            capacity=np.insert(network.size_capacity * slack, drains, 0),
            cost=np.insert(network.size_cost, drains, 0),
            operating_price=np.insert(network.size_operating_price, drains, 0),
        ),
        tree=tree,
        best=tree.copy(),
        sweep=np.zeros(count, _SWEEP),
        loop=np.zeros(count + 2, _LOOP),
        journal=np.zeros(2 * count, _TREE),
        journal_nodes=np.zeros(2 * count, np.int32),
        queue=np.zeros(network.branch_count + 1, np.int32),
        region=np.zeros(count, np.int32),
        totals=_totals(network),
        halt=np.zeros(1, np.int8) if halt is None else halt,
    )


def read_choice(network: Network, tree: Records) -> Choice:
    """The plan that a tree stands for, without its idle circuits and substations."""
    option = np.full(network.branch_count, NONE, np.int64)
    closed = tree[(tree["via"] >= 0) & (tree["needed"] > 0)]
    option[closed["via"]] = closed["option"]
    roots = tree[network.site_node]
    live = (roots["via"] == ROOT) & ((roots["needed"] > 0) | network.site_existing)
    return Choice(option, np.where(live, roots["option"] - np.arange(1, len(roots) + 1), NONE))


def _table(kind: np.dtype, **columns: Any) -> Records:
    table = np.zeros(len(next(iter(columns.values()))), kind)
    for name, values in columns.items():
        table[name] = values
    return table


def _adjacency(network: Network) -> tuple[Records, Records]:
    usable = np.flatnonzero(network.usable)
    near = np.concatenate((network.tail[usable], network.head[usable]))
    far = np.concatenate((network.head[usable], network.tail[usable]))
    order = np.argsort(near, kind="stable")
    start = np.searchsorted(near[order], np.arange(network.node_count + 1))
    nodes = _table(
        _NODE,
        p=network.p,
        q=network.q,
        required=network.required,
        site=NONE,
        first_link=start[:-1],
        end_link=start[1:],
    )
    offered = np.flatnonzero(np.diff(network.size_start))
    nodes["site"][network.site_node[offered]] = offered
    return nodes, _table(_LINK, branch=np.tile(usable, 2)[order], other=far[order])


def _totals(network: Network) -> Records:
    loads = np.hypot(network.p, network.q)
    typical_load = loads[loads > 0].mean() if loads.any() else 1.0
    band = max(network.v_max**2 - network.v_min**2, 0.01)
    v_min = (network.v_min * (1 - TOLERANCE / 2)) ** 2
    return _table(
        _TOTALS,
        v_min=[v_min],
        v_max=(network.v_max * (1 + TOLERANCE / 2)) ** 2,
        v_collapse=min(0.25, v_min / 2),
        loss_price=network.loss_price,
        typical_load=typical_load,
        voltage_scale=typical_load / band,
        trial=1,
        round=1,
    )
