"""Cheap proofs that a case has no plan. They need the graph and some sums, and no solver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pesd.model.diagnosis import Cause
from pesd.network.arrays import NONE, TOLERANCE, Bools, Floats, Ints, Network
from pesd.network.blocks import Blocks, find_blocks

MOST_CAUSES_OF_A_KIND = 5
_MOST_NAMES = 8
# Clear of both the limits' tolerance and rounding.
_MARGIN = 1 + 2 * TOLERANCE


def quick_proofs(network: Network) -> tuple[Cause, ...]:
    """Each cause alone rules out every plan. None found does not mean that there is a plan."""
    blocks = find_blocks(network)
    kinds = (
        _unreachable_loads(network, blocks),
        _closed_loops(network),
        _source_voltages(network),
        _capacity_shortfalls(network),
        _overloaded_bridges(network, blocks),
    )
    return tuple(cause for kind in kinds for cause in islice(kind, MOST_CAUSES_OF_A_KIND))


def listing(noun: str, names: Sequence[str]) -> str:
    """As in "node 4", "nodes 4 and 7" and "nodes 1, 2, … and 30 more"."""
    if len(names) == 1:
        return f"{noun} {names[0]}"
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1:,} more"]
    return f"{noun}s {', '.join(names[:-1])} and {names[-1]}"


def least_supply(network: Network) -> float:
    """The apparent power that the substations of any plan supply together, at least."""
    return float(_least_power(network, network.p.sum(), network.q.sum()))


def _least_power(network: Network, p: Floats | float, q: Floats | float) -> Floats:
    """Losses add to a net demand, but may use up a net generation."""
    capacitors = (network.option_x < 0).any()
    return np.hypot(np.maximum(p, 0.0), 0.0 if capacitors else np.maximum(q, 0.0))


def _node_ids(network: Network, nodes: Ints) -> tuple[str, ...]:
    return tuple(network.case.nodes[node].id for node in nodes.tolist())


def _components(count: int, tails: Ints, heads: Ints) -> Ints:
    graph = sparse.coo_array((np.ones(len(tails)), (tails, heads)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def _unreachable_loads(network: Network, blocks: Blocks) -> Iterator[Cause]:
    lost = network.required & (blocks.block[:-1] == NONE)
    lost[network.site_node] = False
    if lost.any():
        names = _node_ids(network, np.flatnonzero(lost))
        kva = np.hypot(network.p, network.q)[lost].sum() * network.base_kva
        message = (
            f"No route that can carry a circuit reaches {listing('node', names)} "
            f"({kva:,.1f} kVA) from any substation site."
        )
        yield Cause("unreachable", message, True, names)


def _closed_loops(network: Network) -> Iterator[Cause]:
    """Grow a tree of the circuits that must stay closed, and trace each one that meets it again."""
    source = network.node_count
    merged = np.arange(source)
    merged[network.site_node[network.site_existing]] = source
    tails, heads = merged[network.tail].tolist(), merged[network.head].tolist()
    neighbours: dict[int, list[tuple[int, int]]] = {source: []}
    for branch in np.flatnonzero(network.must_close).tolist():
        neighbours.setdefault(tails[branch], []).append((heads[branch], branch))
        neighbours.setdefault(heads[branch], []).append((tails[branch], branch))

    above: dict[int, tuple[int, int]] = {}
    seen: set[int] = set()
    for root in neighbours:
        queue = [] if root in above else [root]
        above.setdefault(root, (NONE, NONE))
        for node in queue:
            for other, branch in neighbours[node]:
                if other not in above:
                    above[other] = node, branch
                    queue.append(other)
                elif branch not in seen:
                    loop = _way_up(above, node) ^ _way_up(above, other)
                    yield _loop_cause(network, sorted({branch, *loop}))
                seen.add(branch)


def _way_up(above: dict[int, tuple[int, int]], node: int) -> set[int]:
    branches = set()
    while above[node][0] != NONE:
        node, branch = above[node]
        branches.add(branch)
    return branches


def _loop_cause(network: Network, loop: list[int]) -> Cause:
    names = tuple(network.case.branches[branch].id for branch in loop)
    ends, counts = np.unique([network.tail[loop], network.head[loop]], return_counts=True)
    joined = _node_ids(network, ends[counts == 1])
    fault = f"joins {listing('substation', joined)}" if joined else "forms a loop"
    message = (
        f"What must stay closed {fault}: {listing('circuit', names)}. "
        "A radial network needs one such circuit to be switchable."
    )
    return Cause("closed_loop", message, True, joined, names)


def _source_voltages(network: Network) -> Iterator[Cause]:
    held = network.site_voltage
    outside = (held * _MARGIN < network.v_min) | (held > network.v_max * _MARGIN)
    for site in np.flatnonzero(outside & network.site_existing).tolist():
        name = network.case.nodes[network.site_node[site]].id
        message = (
            f"Substation {name} holds {held[site]:g} pu, outside the voltage limits of "
            f"{network.v_min:g} to {network.v_max:g} pu."
        )
        yield Cause("source_voltage", message, True, (name,))


def _capacity_shortfalls(network: Network) -> Iterator[Cause]:
    """Each connected area must live on its own sites."""
    usable = network.usable
    area = _components(network.node_count, network.tail[usable], network.head[usable])
    largest = np.zeros(network.site_count)
    np.maximum.at(largest, network.size_site, network.size_capacity)
    site_area = area[network.site_node]
    p, q = (np.bincount(area, power).astype(float) for power in (network.p, network.q))
    demand = _least_power(network, p, q)
    capacity = np.bincount(site_area, largest, len(demand))
    has_sites = np.bincount(site_area, minlength=len(demand)) > 0
    for short in np.flatnonzero(has_sites & (demand > capacity * _MARGIN)).tolist():
        names = _node_ids(network, network.site_node[site_area == short])
        needed, there = demand[short] * network.base_kva, capacity[short] * network.base_kva
        message = (
            f"Demand is {needed:,.1f} kVA before losses, and {listing('substation', names)} can "
            f"supply {there:,.1f} kVA at most: {needed - there:,.1f} kVA short."
        )
        yield Cause("capacity", message, True, names)


def _overloaded_bridges(network: Network, blocks: Blocks) -> Iterator[Cause]:
    """A route that is the only way to some loads carries them all, at the highest voltage."""
    ampacity = np.zeros(network.branch_count)
    np.maximum.at(ampacity, network.option_branch, network.option_max_current)
    voltage = network.v_max
    if not network.has_generation:
        voltage = min(voltage, float(network.site_voltage.max(initial=0.0))) or voltage
    heads = np.flatnonzero(blocks.bridge)
    power = _least_power(network, blocks.below(network.p), blocks.below(network.q))[heads]
    overload = power / voltage / ampacity[blocks.via[heads]]
    for worst in np.argsort(-overload)[: np.count_nonzero(overload > _MARGIN**2)].tolist():
        branch = blocks.via[heads[worst]]
        name = network.case.branches[branch].id
        fed = _node_ids(network, np.flatnonzero(_subtree(blocks, heads[worst])[:-1]))
        kva, amps = power[worst] * network.base_kva, ampacity[branch] * network.base_current_a
        message = (
            f"Circuit {name} is the only way to {listing('node', fed)}. It must carry "
            f"{kva:,.1f} kVA, or {amps * overload[worst]:,.1f} A at least, and its best "
            f"conductor takes {amps:,.1f} A: {kva - kva / overload[worst]:,.1f} kVA short."
        )
        yield Cause("current", message, True, fed, (name,))


def _subtree(blocks: Blocks, top: int) -> Bools:
    inside, parent = [False] * len(blocks.parent), blocks.parent.tolist()
    for node in blocks.order.tolist():
        inside[node] = node == top or inside[parent[node]]
    return np.array(inside)
