"""The sensitivity indices: how much the relaxation leans on each substation and circuit."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from pesd.model.events import Candidate, Decision
from pesd.model.plan import PlannedCircuit, PlannedSubstation
from pesd.network.arrays import Bools, Floats, Ints, Network
from pesd.relaxation.conic import Relaxed
from pesd.search.paper.partial import PartialPlan

ZERO_LEVEL = 1e-4
"""A relaxed binary up to this is the solver's rendering of zero."""


class Candidates(NamedTuple):
    """Sizes or options above zero, best first. Indices are in kVA for sizes and kW for options."""

    kind: Literal["substation", "circuit"]
    members: Ints
    levels: Floats
    indices: Floats

    def fix(self, partial: PartialPlan, position: int, value: bool) -> PartialPlan:
        fixing = partial.with_sizes if self.kind == "substation" else partial.with_options
        return fixing([int(self.members[position])], value)

    def decision(self, network: Network, position: int) -> Decision:
        case, member = network.case, self.members[position]
        if self.kind == "circuit":
            branch = case.branches[network.option_branch[member]]
            return PlannedCircuit(branch.id, network.conductor_id(member))
        node = case.nodes[network.site_node[network.size_site[member]]]
        return PlannedSubstation(node.id, float(network.size_added_kva[member]))

    def describe(self, network: Network) -> tuple[Candidate, ...]:
        return tuple(
            Candidate(self.decision(network, position), float(level), float(index))
            for position, (level, index) in enumerate(zip(self.levels, self.indices, strict=True))
        )


def substation_indices(network: Network, relaxed: Relaxed, among: Bools) -> Candidates:
    """The apparent power that a site supplies. Its sizes share it by their levels."""
    members = np.flatnonzero(among & (relaxed.size_level > ZERO_LEVEL))
    levels, sites = relaxed.size_level[members], network.size_site[members]
    share = levels / np.bincount(sites, levels)[sites]
    kva = relaxed.site_supply[sites] * share * network.base_kva
    best_first = np.argsort(-kva, kind="stable")
    return Candidates("substation", members[best_first], levels[best_first], kva[best_first])


def circuit_indices(network: Network, relaxed: Relaxed, among: Bools) -> Candidates:
    """The active power that a route carries on one conductor."""
    members = np.flatnonzero(among & (relaxed.option_level > ZERO_LEVEL))
    members = members[np.argsort(-relaxed.option_p[members], kind="stable")]
    kw = relaxed.option_p[members] * network.base_kva
    return Candidates("circuit", members, relaxed.option_level[members], kw)
