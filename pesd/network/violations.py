"""Each rule that a plan can break, with its place and size."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from pesd.model.parameters import Parameters
from pesd.model.result import CircuitFlow, NodeState, SubstationState, Violation
from pesd.network.arrays import NONE, TOLERANCE, Choice, Network
from pesd.network.forest import Forest

NO_CONVERGENCE = Violation(
    "no_convergence",
    "The power flow does not converge: the circuits cannot carry this demand at any voltage.",
)


def topology_violations(network: Network, choice: Choice, forest: Forest) -> Iterator[Violation]:
    case = network.case
    for branch in forest.loops:
        name = case.branches[branch].id
        message = f"Circuit {name} closes a loop or joins two substations."
        yield Violation("loop", message, branch=name)
    for branch in forest.islands:
        name = case.branches[branch].id
        yield Violation("island", f"Circuit {name} is cut off from every substation.", branch=name)
    for branch in np.flatnonzero(network.must_close & (choice.option == NONE)).tolist():
        name = case.branches[branch].id
        message = f"Circuit {name} is open but must stay closed."
        yield Violation("must_stay_closed", message, branch=name)
    for index in np.flatnonzero(forest.site == NONE).tolist():
        node = case.nodes[index]
        if node.must_be_served:
            kva = math.hypot(node.p_kw, node.q_kvar) * case.parameters.demand_scale
            message = f"Node {node.id} ({kva:,.1f} kVA) is not served."
            yield Violation("unserved", message, node=node.id, value=kva, unit="kVA")


def voltage_violations(nodes: Iterable[NodeState], limits: Parameters) -> Iterator[Violation]:
    low, high = limits.v_min_pu, limits.v_max_pu
    for state in nodes:
        node, v_pu = state.node, state.v_pu
        if v_pu < low * (1 - TOLERANCE):
            message = f"Node {node} is at {v_pu:.4f} pu, below the limit of {low:g} pu."
            yield Violation("undervoltage", message, node, None, v_pu, low, "pu")
        elif v_pu > high * (1 + TOLERANCE):
            message = f"Node {node} is at {v_pu:.4f} pu, above the limit of {high:g} pu."
            yield Violation("overvoltage", message, node, None, v_pu, high, "pu")


def current_violations(circuits: Iterable[CircuitFlow]) -> Iterator[Violation]:
    for circuit in circuits:
        amps, limit = circuit.current_a, circuit.max_current_a
        if limit is not None and amps > limit * (1 + TOLERANCE):
            message = (
                f"Circuit {circuit.branch} carries {amps:,.1f} A, "
                f"{amps - limit:,.1f} A over its limit of {limit:,.1f} A."
            )
            yield Violation("current", message, None, circuit.branch, amps, limit, "A")


def capacity_violations(substations: Iterable[SubstationState]) -> Iterator[Violation]:
    for state in substations:
        kva, limit = state.supplied_kva, state.capacity_kva
        if kva > limit * (1 + TOLERANCE):
            message = (
                f"Substation {state.node} carries {kva:,.1f} kVA, "
                f"{kva - limit:,.1f} kVA over its capacity of {limit:,.1f} kVA."
            )
            yield Violation("capacity", message, state.node, None, kva, limit, "kVA")
