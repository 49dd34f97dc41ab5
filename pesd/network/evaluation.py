"""A plan's AC power flow, cost and violations: the source of every figure shown to a user."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from pesd.model.case import Case
from pesd.model.plan import Plan
from pesd.model.result import CircuitFlow, Cost, NodeState, Result, SubstationState
from pesd.network import violations
from pesd.network.arrays import NONE, Choice, Network, build_network
from pesd.network.choices import to_choice, to_plan
from pesd.network.forest import Forest, grow_forest
from pesd.network.powerflow import PowerFlow, solve_power_flow


def evaluate(case: Case, plan: Plan) -> Result:
    """Check and price a plan. Raises InputError if it uses something the case does not offer."""
    network = build_network(case)
    return evaluate_choice(network, to_choice(network, plan))


def evaluate_choice(network: Network, choice: Choice) -> Result:
    case, plan = network.case, to_plan(network, choice)
    forest = grow_forest(network, choice)
    broken = list(violations.topology_violations(network, choice, forest))
    flow = None if forest.loops else solve_power_flow(network, choice, forest)
    if flow is None:
        if not forest.loops:
            broken.append(violations.NO_CONVERGENCE)
        return Result(case=case, plan=plan, cost=None, loss_kw=None, violations=tuple(broken))

    nodes = _node_states(network, forest, flow)
    circuits = tuple(_circuit_flows(network, choice, forest, flow, nodes))
    substations = tuple(_substation_states(network, choice, forest, flow))
    broken += violations.capacity_violations(substations)
    broken += violations.current_violations(circuits)
    broken += violations.voltage_violations(nodes.values(), case.parameters)
    loss_kw = math.fsum(circuit.loss_kw for circuit in circuits)
    cost = Cost(
        circuits=math.fsum(network.option_cost[choice.option[choice.option != NONE]]),
        substations=math.fsum(state.cost for state in substations),
        losses=loss_kw * case.parameters.loss_cost_per_kw,
        operation=math.fsum(state.operating_cost for state in substations),
    )
    return Result(
        case=case,
        plan=plan,
        cost=cost,
        loss_kw=loss_kw,
        violations=tuple(broken),
        circuit_flows=circuits,
        node_states=tuple(nodes.values()),
        substation_states=substations,
    )


def _node_states(network: Network, forest: Forest, flow: PowerFlow) -> dict[int, NodeState]:
    case, scale = network.case, network.case.parameters.demand_scale
    ohms = (np.abs(flow.impedance) * network.base_ohm).tolist()
    states: dict[int, NodeState] = {}
    for index, voltage, ohm in zip(forest.order.tolist(), flow.voltage.tolist(), ohms, strict=True):
        node = case.nodes[index]
        own = (node.id, node.p_kw * scale, node.q_kvar * scale)
        phasor = (abs(voltage), math.degrees(cmath.phase(voltage)))
        above = states.get(int(forest.parent[index]))
        if above is None:
            states[index] = NodeState(*own, *phasor, node.id, None, None, 0.0, 0.0)
            continue
        branch = case.branches[forest.via[index]]
        distance_km = None
        if above.distance_km is not None and branch.length_km is not None:
            distance_km = above.distance_km + branch.length_km
        feeder = above.feeder or branch.id
        states[index] = NodeState(
            *own, *phasor, above.substation, feeder, above.node, distance_km,
            above.distance_ohm + ohm,
        )  # fmt: skip
    return states


def _circuit_flows(
    network: Network, choice: Choice, forest: Forest, flow: PowerFlow, nodes: dict[int, NodeState]
) -> Iterator[CircuitFlow]:
    lost = flow.impedance * np.abs(flow.current) ** 2 * network.base_kva
    sent = flow.voltage * np.conj(flow.current) * network.base_kva + lost
    via = forest.via[forest.order]
    rows = np.argsort(via)[np.count_nonzero(via == NONE) :]
    options = choice.option[via[rows]]
    columns = (
        forest.order[rows],
        via[rows],
        options,
        network.option_cost[options],
        sent[rows],
        lost[rows].real,
        np.abs(flow.current[rows]) * network.base_current_a,
        # Rounding gives back the rating as it was typed.
        np.round(network.option_max_current[options] * network.base_current_a, 9).clip(1e-9),
    )
    for node, index, option, cost, power, loss_kw, amps, limit in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        state, branch = nodes[node], network.case.branches[index]
        conductor = network.conductor_id(option)
        action: Literal["built", "kept", "reconductored"] = "built"
        if branch.existing_conductor is not None:
            action = "kept" if conductor == branch.existing_conductor else "reconductored"
        rated = math.isfinite(limit)
        yield CircuitFlow(
            branch=branch.id,
            from_node=state.parent or "",
            to_node=state.node,
            action=action,
            conductor=conductor,
            length_km=branch.length_km,
            cost=cost,
            p_kw=power.real,
            q_kvar=power.imag,
            current_a=amps,
            max_current_a=limit if rated else None,
            loading=amps / limit if rated else None,
            loss_kw=loss_kw,
            substation=state.substation,
            feeder=state.feeder or "",
        )


def _substation_states(
    network: Network, choice: Choice, forest: Forest, flow: PowerFlow
) -> Iterator[SubstationState]:
    for position in np.flatnonzero(forest.via[forest.order] == NONE).tolist():
        index = forest.order[position]
        node, size = network.case.nodes[index].id, choice.size[forest.site[index]]
        supplied = complex(flow.voltage[position] * np.conj(flow.current[position]))
        existing_kva = float(max(row.existing_kva for row in network.case.sites[node]))
        added_kva = float(network.size_added_kva[size])
        supplied_kva = abs(supplied) * network.base_kva
        yield SubstationState(
            node=node,
            action="kept" if added_kva == 0 else "expanded" if existing_kva else "built",
            existing_kva=existing_kva,
            added_kva=added_kva,
            capacity_kva=existing_kva + added_kva,
            p_kw=supplied.real * network.base_kva,
            q_kvar=supplied.imag * network.base_kva,
            supplied_kva=supplied_kva,
            loading=supplied_kva / (existing_kva + added_kva),
            cost=float(network.size_cost[size]),
            operating_cost=float(network.size_operating_price[size]) * abs(supplied) ** 2,
        )
