"""AC power flow of a radial network, by backward/forward sweep on phasors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pesd.network.arrays import NONE, Choice, Network
from pesd.network.forest import Forest

Phasors = NDArray[np.complex128]

_PRECISION_PU = 1e-12
_MAX_SWEEPS = 500


class PowerFlow(NamedTuple):
    """Per-unit phasors, aligned with `forest.order`.

    `current` enters each node from its parent; at a substation it is the current supplied.
    """

    voltage: Phasors
    current: Phasors
    impedance: Phasors


def solve_power_flow(network: Network, choice: Choice, forest: Forest) -> PowerFlow | None:
    """The flows of a loop-free forest, or None if the sweeps do not converge."""
    order = forest.order
    count = len(order)
    fed = forest.via[order] != NONE
    options = choice.option[forest.via[order[fed]]]
    impedance = np.zeros(count, complex)
    impedance[fed] = network.option_r[options] + 1j * network.option_x[options]
    demand = network.p[order] + 1j * network.q[order]
    source = network.site_voltage[forest.site[order]].astype(complex)
    # In depth-first order a subtree is a slice, so both sweeps are running sums.
    end = np.arange(count) + _subtree_sizes(forest)

    voltage = source
    with np.errstate(all="ignore"):
        for _ in range(_MAX_SWEEPS):
            drawn = np.concatenate(([0], np.cumsum(np.conj(demand / voltage))))
            current = drawn[end] - drawn[:-1]
            steps = np.append(impedance * current, 0)
            np.subtract.at(steps, end, steps[:-1].copy())
            previous, voltage = voltage, source - np.cumsum(steps[:-1])
            change = np.abs(voltage - previous).max(initial=0.0)
            if change < _PRECISION_PU:
                return PowerFlow(voltage, current, impedance)
            if not np.isfinite(change):
                break
    return None


def _subtree_sizes(forest: Forest) -> NDArray[np.int64]:
    parent = forest.parent.tolist()
    size = [1] * len(parent)
    for node in forest.order[::-1].tolist():
        if parent[node] != NONE:
            size[parent[node]] += size[node]
    return np.array(size, np.int64)[forest.order]
