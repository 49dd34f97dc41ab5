"""A case as per-unit arrays: the form that power flow, relaxation and search share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pesd.model.case import OWN_CONDUCTOR, Case

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-6
"""Relative slack on every voltage, current and capacity limit."""

NONE = -1
"""In a Choice: an open route, or a site with no live substation."""

# Conic solvers are most accurate when flows are of order one.
_TOTAL_DEMAND_PU = 10.0


class Choice(NamedTuple):
    """A plan as indices: an option for each branch and a size for each site, or NONE."""

    option: Ints
    size: Ints


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and branches keep the case's order, and sites that of `case.sites`.

    An *option* is a conductor that a branch may carry. Those of branch b are
    `option_start[b]:option_start[b + 1]`; there may be none. Keeping an existing circuit is
    the first. A *size* is a live state of a site, indexed likewise by `size_start`, smallest
    first; the first size of an existing substation is "as it is". Costs are present values,
    with every rate and scale applied.
    """

    case: Case
    base_kva: float
    v_min: float
    v_max: float
    loss_price: float  # per pu of loss

    p: Floats
    q: Floats
    required: Bools  # has demand, is marked so, or ends a circuit that must stay closed

    tail: Ints
    head: Ints
    existing: Bools
    must_close: Bools
    option_start: Ints
    option_branch: Ints
    option_conductor: Ints  # index in case.conductors, or NONE outside the catalogue
    option_r: Floats
    option_x: Floats
    option_max_current: Floats  # inf for no limit
    option_cost: Floats

    site_node: Ints
    site_existing: Bools
    site_voltage: Floats
    size_start: Ints
    size_site: Ints
    size_added_kva: Floats
    size_capacity: Floats
    size_cost: Floats
    size_operating_price: Floats  # per pu² supplied

    @property
    def node_count(self) -> int:
        return len(self.p)

    @property
    def branch_count(self) -> int:
        return len(self.tail)

    @property
    def site_count(self) -> int:
        return len(self.site_node)

    @property
    def base_current_a(self) -> float:
        return self.base_kva / (math.sqrt(3) * self.case.parameters.nominal_kv)

    @property
    def base_ohm(self) -> float:
        return 1000 * self.case.parameters.nominal_kv**2 / self.base_kva

    @property
    def usable(self) -> Bools:
        """Branches that can carry a circuit."""
        return np.diff(self.option_start) > 0

    @property
    def has_generation(self) -> bool:
        """Whether power may flow upstream: from generation, or out of a series capacitor."""
        return bool((self.p < 0).any() or (self.q < 0).any() or (self.option_x < 0).any())

    def options(self, branch: int) -> range:
        return range(self.option_start[branch], self.option_start[branch + 1])

    def sizes(self, site: int) -> range:
        return range(self.size_start[site], self.size_start[site + 1])

    def conductor_id(self, option: int) -> str:
        index = self.option_conductor[option]
        return OWN_CONDUCTOR if index == NONE else self.case.conductors[index].id


def build_network(case: Case) -> Network:
    parameters = case.parameters
    index = {node.id: i for i, node in enumerate(case.nodes)}
    p_kw = np.array([node.p_kw for node in case.nodes], float) * parameters.demand_scale
    q_kvar = np.array([node.q_kvar for node in case.nodes], float) * parameters.demand_scale
    base_kva = float(np.hypot(p_kw, q_kvar).sum()) / _TOTAL_DEMAND_PU or 1000.0

    tail = np.array([index[branch.from_node] for branch in case.branches], np.int64)
    head = np.array([index[branch.to_node] for branch in case.branches], np.int64)
    must_close = np.array([branch.must_stay_closed for branch in case.branches], bool)
    required = np.array([node.must_be_served for node in case.nodes], bool)
    required[tail[must_close]] = required[head[must_close]] = True

    return Network(
        case=case,
        base_kva=base_kva,
        v_min=float(parameters.v_min_pu),
        v_max=float(parameters.v_max_pu),
        loss_price=parameters.loss_cost_per_kw * base_kva,
        p=p_kw / base_kva,
        q=q_kvar / base_kva,
        required=required,
        tail=tail,
        head=head,
        existing=np.array([b.existing_conductor is not None for b in case.branches], bool),
        must_close=must_close,
        **_options(case, base_kva),
        site_node=np.array([index[node] for node in case.sites], np.int64),
        **_sizes(case, base_kva),
    )


def _options(case: Case, base_kva: float) -> dict[str, np.ndarray]:
    """Fill a table with a row per branch: "keep" first, then each conductor. NaN cost rules out."""
    catalogue = np.array(
        [
            (c.r_ohm_per_km, c.x_ohm_per_km, c.max_current_a, c.cost_per_km,
             c.cost_per_km if c.reconductor_cost_per_km is None else c.reconductor_cost_per_km)
            for c in case.conductors
        ],
        float,
    ).reshape(-1, 5)  # fmt: skip
    position = {conductor.id: i for i, conductor in enumerate(case.conductors)}
    length = np.array([branch.length_km for branch in case.branches], float)[:, None]
    shape = (len(case.branches), 1 + len(case.conductors))
    r, x, amps, cost = (np.full(shape, np.nan) for _ in range(4))
    conductor = np.tile(np.arange(NONE, len(case.conductors)), (shape[0], 1))
    r[:, 1:], x[:, 1:] = length * catalogue[:, 0], length * catalogue[:, 1]
    amps[:, 1:], cost[:, 1:] = catalogue[:, 2], length * catalogue[:, 3]

    for b, branch in enumerate(case.branches):
        if branch.existing_conductor is None:
            continue
        cost[b, 0] = 0.0
        cost[b, 1:] = length[b] * catalogue[:, 4] if branch.reconductor else np.nan
        if branch.existing is None:
            r[b, 0], x[b, 0] = branch.r_ohm, branch.x_ohm or 0.0
            amps[b, 0] = branch.max_current_a or np.inf
        else:
            same = 1 + position[branch.existing]
            for table in (r, x, amps, conductor):
                table[b, 0] = table[b, same]
            cost[b, same] = np.nan

    allowed = ~np.isnan(cost)
    kv = case.parameters.nominal_kv
    base_ohm = 1000 * kv**2 / base_kva
    return {
        "option_start": np.concatenate(([0], np.cumsum(allowed.sum(axis=1)))).astype(np.int64),
        "option_branch": np.nonzero(allowed)[0].astype(np.int64),
        "option_conductor": conductor[allowed].astype(np.int64),
        "option_r": r[allowed] / base_ohm,
        "option_x": x[allowed] / base_ohm,
        "option_max_current": amps[allowed] * math.sqrt(3) * kv / base_kva,
        "option_cost": cost[allowed] * case.parameters.circuit_cost_factor,
    }


def _sizes(case: Case, base_kva: float) -> dict[str, np.ndarray]:
    parameters = case.parameters
    sizes, existing, voltage = [], [], []
    for site, rows in enumerate(case.sites.values()):
        existing_kva = max(row.existing_kva for row in rows)
        existing.append(existing_kva > 0)
        own = [row.v_source_pu for row in rows if row.v_source_pu is not None]
        voltage.append(own[0] if own else parameters.value("v_source_pu"))
        if existing_kva > 0:
            sizes.append((site, 0.0, existing_kva, 0.0, rows[0].operating_cost_per_kva2h))
        sizes += [
            (site, r.added_kva, existing_kva + r.added_kva, r.cost, r.operating_cost_per_kva2h)
            for r in rows
            if r.added_kva > 0
        ]
    site_of, added, capacity, cost, operating = np.array(sizes, float).reshape(-1, 5).T.copy()
    return {
        "site_existing": np.array(existing, bool),
        "site_voltage": np.array(voltage, float),
        "size_start": np.searchsorted(site_of, np.arange(len(existing) + 1)).astype(np.int64),
        "size_site": site_of.astype(np.int64),
        "size_added_kva": added,
        "size_capacity": capacity / base_kva,
        "size_cost": cost * parameters.substation_cost_factor,
        "size_operating_price": operating * parameters.operating_hours * base_kva**2,
    }
