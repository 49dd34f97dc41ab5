"""The directions in which routes can be used, and what the graph alone says of their flows."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from pesd.network.arrays import NONE, TOLERANCE, Bools, Choice, Floats, Network
from pesd.network.blocks import find_blocks
from pesd.network.forest import grow_forest

# A cone with no room inside stalls an interior-point solver.
_LEAST_CURRENT = 1e-2


@dataclass(eq=False, slots=True)
class Arc:
    """A route used from `tail`, the end nearer the substation, to `head`.

    A *link* is an arc with one conductor. The `least` powers arrive at the head whenever the arc
    is used; `least_q` is None where nothing is known.
    """

    branch: int
    tail: int
    head: int
    forced: bool  # every plan uses it
    least_p: float
    least_q: float | None
    links: range = range(0)
    reverse: Arc | None = field(default=None, repr=False)


class Arcs:
    """The arcs of a network, and its links as arrays. Voltages are squared.

    A *switch* is a yes-or-no decision of the model. The links come first, then the sizes.
    """

    def __init__(self, network: Network, flow_bounds: bool = True) -> None:
        self.network = network
        self.v_low = (network.v_min * (1 - TOLERANCE)) ** 2
        self.v_high = (network.v_max * (1 + TOLERANCE)) ** 2
        self.one_way = not network.has_generation
        if self.one_way:
            self.v_high = min(self.v_high, float((network.site_voltage**2).max(initial=0.0)))
        self.sizes_at = {int(node): network.sizes(s) for s, node in enumerate(network.site_node)}
        self.all: list[Arc] = []
        self.entering: list[list[Arc]] = [[] for _ in range(network.node_count)]
        self.leaving: list[list[Arc]] = [[] for _ in range(network.node_count)]
        self.on_branch: list[list[Arc]] = [[] for _ in range(network.branch_count)]

        most_current = self._find(flow_bounds)
        options = [network.options(arc.branch) for arc in self.all]
        self.link_option = np.array([o for offered in options for o in offered], np.int64)
        self.link_arc = np.repeat(np.arange(len(options)), [len(offered) for offered in options])
        self.least_p = np.array([arc.least_p for arc in self.all], float)
        self.least_q = np.array([-np.inf if a.least_q is None else a.least_q for a in self.all])
        self.link_max_current: Floats = np.minimum(
            network.option_max_current[self.link_option] * (1 + TOLERANCE),
            np.maximum(most_current[self.link_arc], _LEAST_CURRENT),
        )

    def _find(self, flow_bounds: bool) -> Floats:
        """Add every arc that some plan can use, and return a bound on the current of each."""
        network, blocks = self.network, find_blocks(self.network)
        branch = np.repeat(np.flatnonzero(network.usable), 2)
        tail, head = network.tail[branch], network.head[branch]
        tail[1::2], head[1::2] = head[::2], tail[::2]
        block = blocks.block[head]
        inside = blocks.block[tail] == block
        existing = np.isin(tail, network.site_node[network.site_existing])
        possible = (block != NONE) & (tail != head)
        possible &= inside | existing | (blocks.gate(block) == tail)

        def most(values: Floats) -> Floats:
            """The sum over all the nodes that each arc could feed."""
            total = blocks.below(values)[block] - inside * blocks.behind(values)[tail]
            return np.maximum(total, 0.0) if flow_bounds else np.full(len(tail), values.sum())

        def least(values: Floats) -> Floats:
            sure = blocks.behind(np.maximum(values, 0.0))[head] if flow_bounds else 0.0
            return sure - most(np.maximum(-values, 0.0))

        forced = blocks.bridge[head] & (blocks.via[head] == branch)
        forced &= blocks.below(network.required.astype(float))[head] > 0
        least_p, least_q = least(network.p), least(network.q)
        # Losses only add to what an arc carries, unless a series capacitor gives power back.
        q_known = not (network.option_x < 0).any()
        for a in np.flatnonzero(possible).tolist():
            ends = int(branch[a]), int(tail[a]), int(head[a])
            least_flow = float(least_p[a]), float(least_q[a]) if q_known else None
            self._add(Arc(*ends, bool(forced[a]), *least_flow))
        return most(np.hypot(network.p, network.q))[possible] / self.v_low**0.5 * (1 + TOLERANCE)

    def _add(self, arc: Arc) -> None:
        first = self.all[-1].links.stop if self.all else 0
        arc.links = range(first, first + len(self.network.options(arc.branch)))
        for other in self.on_branch[arc.branch]:
            arc.reverse, other.reverse = other, arc
        self.all.append(arc)
        self.entering[arc.head].append(arc)
        self.leaving[arc.tail].append(arc)
        self.on_branch[arc.branch].append(arc)

    def onward(self, arc: Arc) -> list[Arc]:
        """The arcs by which power can go on from the head."""
        return [other for other in self.leaving[arc.head] if other.head != arc.tail]

    def size_switches(self, node: int) -> range:
        sizes, links = self.sizes_at.get(node, range(0)), len(self.link_option)
        return range(links + sizes.start, links + sizes.stop)

    def rivals(self, arc: Arc) -> list[int]:
        """The switches that are off in every plan that uses an arc."""
        others = [other for other in self.entering[arc.head] if other is not arc]
        others += [arc.reverse] if arc.reverse else []
        return [*(k for other in others for k in other.links), *self.size_switches(arc.head)]

    def excluded_by(self, switch: int) -> list[int]:
        """Switches that are off whenever this one is on."""
        if switch >= len(self.link_option):
            site = self.network.size_site[switch - len(self.link_option)]
            return [s for s in self.size_switches(self.network.site_node[site]) if s != switch]
        arc = self.all[self.link_arc[switch]]
        return [k for k in (*arc.links, *self.rivals(arc)) if k != switch]

    def choice(self, on: Bools) -> Choice:
        """The plan that has these switches on."""
        network, links = self.network, len(self.link_option)
        options, sizes = self.link_option[on[:links]], np.flatnonzero(on[links:])
        choice = Choice(np.full(network.branch_count, NONE), np.full(network.site_count, NONE))
        choice.option[network.option_branch[options]] = options
        choice.size[network.size_site[sizes]] = sizes
        return choice

    def switches(self, choice: Choice) -> Bools:
        """The switches that are on in a radial plan, less its dead ends."""
        network, forest = self.network, grow_forest(self.network, choice)
        on = np.zeros(len(self.link_option) + len(network.size_cost), bool)
        on[len(self.link_option) + choice.size[choice.size != NONE]] = True
        needed = network.required.copy()
        for node in forest.order[::-1].tolist():
            branch = forest.via[node]
            if needed[node] and branch != NONE:
                needed[forest.parent[node]] = True
                arc = next(arc for arc in self.on_branch[branch] if arc.head == node)
                on[arc.links[choice.option[branch] - network.option_start[branch]]] = True
        return on
