"""Planes that touch the cones from outside, for a solver that takes only linear constraints."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pesd.network.arrays import NONE, Choice, Floats, Ints
from pesd.network.forest import grow_forest
from pesd.network.powerflow import solve_power_flow
from pesd.relaxation.arcs import Arcs
from pesd.relaxation.program import Program

Points = tuple[Ints, NDArray[np.complex128]]
"""Cones, and for each the (p + jq) / b at which a plane touches p² + q² ≤ a·b."""

_GRID_STEPS = 1.5 ** -np.arange(8)
_NEAR_STEPS = 0.004 * 2.0 ** np.arange(7)


def tangent_rows(program: Program, points: Points) -> sparse.csr_array:
    """Rows that are at most zero throughout the cones."""
    cones, at = points
    values = np.column_stack([2 * at.real, 2 * at.imag, -np.ones(len(at)), -(np.abs(at) ** 2)])
    entries = values.ravel(), program.cones[cones].ravel(), 4 * np.arange(len(at) + 1)
    return sparse.csr_array(entries, (len(at), len(program.cost)))


def grid_points(arcs: Arcs, program: Program) -> Points:
    """From each cone's largest flow down to its least, at the power factor of the loads."""
    network = arcs.network
    loads = network.p + 1j * network.q
    direction = np.exp(1j * np.angle(np.where(network.p < 0, -loads, loads).sum()))
    largest = np.sqrt(program.upper[program.cones[:, 2]] / program.upper[program.cones[:, 3]])
    least = np.zeros(len(largest))
    least[: len(arcs.link_arc)] = arcs.least_p[arcs.link_arc]
    sizes = largest[:, None] * _GRID_STEPS
    forward, backward = sizes > least[:, None] / 1.5, -sizes > least[:, None] * 1.5
    cones = np.append(np.nonzero(forward)[0], np.nonzero(backward)[0])
    return cones, direction * np.append(sizes[forward], -sizes[backward])


def solution_points(program: Program, x: Floats) -> Points:
    p, q, _, b = x[program.cones.T]
    cones = np.flatnonzero(b > 1e-3)
    return cones, (p + 1j * q)[cones] / b[cones]


def plan_points(arcs: Arcs, choice: Choice) -> Points:
    """The AC flows of a radial plan, for every conductor of its arcs and size of its sites."""
    network = arcs.network
    forest = grow_forest(network, choice)
    flow = None if forest.loops else solve_power_flow(network, choice, forest)
    touching: list[tuple[int, complex]] = []
    for node, voltage, current, impedance in zip(forest.order, *flow, strict=True) if flow else ():
        sending = voltage + impedance * current
        power = sending * np.conj(current)
        if forest.via[node] == NONE:
            touching += [(switch, power) for switch in arcs.size_switches(node)]
            continue
        for arc in arcs.on_branch[forest.via[node]]:
            if arc.head == node:
                touching += [(link, power / abs(sending) ** 2) for link in arc.links]
    cones = np.array([cone for cone, _ in touching], np.int64)
    return cones, np.array([at for _, at in touching], complex)


def around(program: Program, points: Points, error: float) -> Points:
    """The points, and neighbours wherever a flow that far off would be mispriced by `error`."""
    cones, at = points
    price = program.cost[program.cones[cones, 2]] * program.cost_unit
    which, step = np.nonzero((price * np.abs(at) ** 2)[:, None] * _NEAR_STEPS**2 > error)
    offset = at[which] * _NEAR_STEPS[step]
    near = [at, at[which] + offset, at[which] - offset]
    return np.concatenate([cones, cones[which], cones[which]]), np.concatenate(near)
