"""The planning problem in Pyomo: branch-flow equations in perspective form.

Each link (a route, a direction and a conductor) has its own copy of the flow variables, all zero
when it is not used. Powers are per unit, and voltages and currents are squared.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, Reals, VarList, quicksum

from pesd.model.settings import ShouldStop, never
from pesd.network.arrays import TOLERANCE
from pesd.relaxation.arcs import Arc, Arcs

Expression = Any
Rows = Iterator[Expression]
ByArc = dict[Arc, Expression]

# With this many conductors, variables for an arc's sums make the matrices sparser.
_LINKS_WORTH_SUMMING = 3


class Stopped(Exception):
    """The caller asked to stop before the model was ready."""


def interruptible(items: Iterable[Any], should_stop: ShouldStop) -> Iterator[Any]:
    for count, item in enumerate(items):
        if count % 64 == 0 and should_stop():
            raise Stopped
        yield item


class Model:
    """The Pyomo model, with its variables as lists and the sums that constraints share.

    Every variable has finite bounds, which makes any dual solution a proof.
    """

    def __init__(self, arcs: Arcs, should_stop: ShouldStop = never) -> None:
        self.arcs, self.network, self.should_stop = arcs, arcs.network, should_stop
        self.pyomo = ConcreteModel(name="pesd")
        network, current = arcs.network, arcs.link_max_current
        self.r = network.option_r[arcs.link_option].tolist()
        self.x = network.option_x[arcs.link_option].tolist()
        self.source_voltage = (network.site_voltage[network.size_site] ** 2).tolist()

        links, sign = np.ones(len(current)), 0.0 if arcs.one_way else -1.0
        power = current * arcs.v_high**0.5
        self.y = self.variables("y", 0, links, Binary)
        self.p = self.variables("p", sign * power, power)
        self.q = self.variables("q", sign * power, power)
        self.ell = self.variables("l", 0, current**2)
        self.u = self.variables("u", 0, arcs.v_high * links)  # sending voltage, if used

        # No substation supplies more than the sum of all load currents.
        load_current = np.hypot(network.p, network.q).sum() / arcs.v_low**0.5
        self.capacity = (1 + TOLERANCE) * np.minimum(
            network.size_capacity, load_current * network.site_voltage[network.size_site]
        )
        self.w = self.variables("w", 0, np.ones(len(self.capacity)), Binary)
        self.p_site = self.variables("p_site", sign * self.capacity, self.capacity)
        self.q_site = self.variables("q_site", sign * self.capacity, self.capacity)
        self.ell_site = self.variables("l_site", 0, self.capacity**2)  # apparent power²

        self.closed = self.variables("closed", network.must_close, np.ones(network.branch_count))
        self.live = self.variables("live", network.site_existing, np.ones(network.site_count))
        self.served = self.variables("served", network.required, np.ones(network.node_count))
        self.v = self.variables("v", 0, np.full(network.node_count, arcs.v_high))

        self.summed = [arc for arc in arcs.all if len(arc.links) >= _LINKS_WORTH_SUMMING]
        self.pyomo.arc_sums = ConstraintList()
        most = np.array([power[arc.links].max() for arc in self.summed])
        self.arc_y = self._sums("arc_y", self.y.__getitem__, 0, 1)
        self.arc_p = self._sums("arc_p", self.p.__getitem__, sign * most, most)
        self.arc_q = self._sums("arc_q", self.q.__getitem__, sign * most, most)
        self.arc_ell = self._sums("arc_l", self.ell.__getitem__, 0, most**2 / arcs.v_high)
        self.arc_u = self._sums("arc_u", self.u.__getitem__, 0, arcs.v_high)
        self.arc_p_received = self._sums("arc_p_received", self.p_received, sign * most, most)
        self.arc_q_received = self._sums("arc_q_received", self.q_received, sign * most, most)
        self.arc_v_received = self._sums("arc_v_received", self.v_received, 0, arcs.v_high)

    def _sums(self, name: str, term: Callable[[int], Expression], lower: Any, upper: Any) -> ByArc:
        """A term summed over the links of each arc."""
        arcs = interruptible(self.arcs.all, self.should_stop)
        sums = {arc: quicksum(map(term, arc.links)) for arc in arcs}
        variables = self.variables(name, lower, upper * np.ones(len(self.summed)))
        for arc, variable in zip(self.summed, variables, strict=True):
            self.pyomo.arc_sums.add(variable == sums[arc])
            sums[arc] = variable
        return sums

    def variables(self, name: str, lower: Any, upper: Any, domain: Any = Reals) -> list[Any]:
        family = VarList(domain=domain, starting_index=0)
        self.pyomo.add_component(name, family)
        bounds = np.column_stack(np.broadcast_arrays(lower, upper)).astype(float).tolist()
        for low, high in interruptible(bounds, self.should_stop):
            family.add().bounds = low, high
        return list(family.values())

    def add(self, constraint: Callable[[Model], Rows]) -> None:
        rows = ConstraintList()
        self.pyomo.add_component(constraint.__name__.removeprefix("constraint_"), rows)
        for row in interruptible(constraint(self), self.should_stop):
            rows.add(row)

    def sizes(self, node: int) -> range:
        return self.arcs.sizes_at.get(node, range(0))

    def p_received(self, k: int) -> Expression:
        return self.p[k] + -self.r[k] * self.ell[k]

    def q_received(self, k: int) -> Expression:
        return self.q[k] + -self.x[k] * self.ell[k]

    def v_received(self, k: int) -> Expression:
        """Ohm's law along a link."""
        r, x = self.r[k], self.x[k]
        return self.u[k] + -2 * r * self.p[k] + -2 * x * self.q[k] + (r * r + x * x) * self.ell[k]

    def used(self, *arcs: Arc) -> Expression:
        return total(self.arc_y, arcs)

    def built(self, node: int) -> Expression:
        return quicksum(self.w[s] for s in self.sizes(node))


def total(term: ByArc, arcs: Iterable[Arc]) -> Expression:
    return quicksum(term[arc] for arc in arcs)


def objective(m: Model) -> Expression:
    network = m.network
    price = network.option_cost[m.arcs.link_option].tolist()
    circuits = quicksum(cost * y for cost, y in zip(price, m.y, strict=True))
    substations = quicksum(c * w for c, w in zip(network.size_cost.tolist(), m.w, strict=True))
    losses = quicksum(network.loss_price * r * ell for r, ell in zip(m.r, m.ell, strict=True))
    operating_price = network.size_operating_price.tolist()
    operation = quicksum(c * s2 for c, s2 in zip(operating_price, m.ell_site, strict=True))
    return circuits + substations + losses + operation


def constraint_one_circuit_per_route(m: Model) -> Rows:
    for branch, arcs in enumerate(m.arcs.on_branch):
        yield m.closed[branch] == m.used(*arcs)


def constraint_one_size_per_site(m: Model) -> Rows:
    for site, node in enumerate(m.network.site_node.tolist()):
        yield m.live[site] == m.built(node)


def constraint_radiality(m: Model) -> Rows:
    """A served node has one supply: an entering arc, or its own substation."""
    for node, entering in enumerate(m.arcs.entering):
        yield m.served[node] == m.used(*entering) + m.built(node)


def constraint_power_balance(m: Model) -> Rows:
    for demand, received, sent, supplied in (
        (m.network.p.tolist(), m.arc_p_received, m.arc_p, m.p_site),
        (m.network.q.tolist(), m.arc_q_received, m.arc_q, m.q_site),
    ):
        for node, load in enumerate(demand):
            own = quicksum(supplied[s] for s in m.sizes(node))
            inflow = own + total(received, m.arcs.entering[node])
            yield inflow == load * m.served[node] + total(sent, m.arcs.leaving[node])


def constraint_node_voltage(m: Model) -> Rows:
    for node, entering in enumerate(m.arcs.entering):
        held = quicksum(m.source_voltage[s] * m.w[s] for s in m.sizes(node))
        yield m.v[node] == total(m.arc_v_received, entering) + held


def constraint_sending_voltage(m: Model) -> Rows:
    """The voltage of a route's end is the route's copy of it, or the route is open."""
    for arc in m.arcs.all:
        if arc.forced:
            yield m.v[arc.tail] == m.arc_u[arc]
            continue
        copy = m.arc_u[arc] + (m.arc_v_received[arc.reverse] if arc.reverse else 0)
        is_open = m.served[arc.tail] - m.closed[arc.branch]
        yield m.v[arc.tail] - copy >= m.arcs.v_low * is_open
        yield m.v[arc.tail] - copy <= m.arcs.v_high * is_open


def constraint_voltage_limits(m: Model) -> Rows:
    low, high, may_rise = m.arcs.v_low, m.arcs.v_high, not m.arcs.one_way
    for k, y in enumerate(m.y):
        yield m.u[k] <= high * y
        yield m.v_received(k) >= low * y
        if may_rise:
            yield m.u[k] >= low * y
            yield m.v_received(k) <= high * y
    for held, w in zip(m.source_voltage, m.w, strict=True):
        if not low <= held <= high:
            yield w <= 0


def constraint_current_limit(m: Model) -> Rows:
    for k, limit in enumerate(m.arcs.link_max_current.tolist()):
        yield m.ell[k] <= limit**2 * m.y[k]


def constraint_substation_capacity(m: Model) -> Rows:
    for s, capacity in enumerate(m.capacity.tolist()):
        yield m.ell_site[s] <= capacity**2 * m.w[s]


def constraint_least_flow(m: Model) -> Rows:
    """An arc delivers at least the demand that has no other way of supply."""
    for arc in m.arcs.all:
        for k in arc.links:
            yield m.p_received(k) >= arc.least_p * m.y[k]
            if arc.least_q is not None:
                yield m.q_received(k) >= arc.least_q * m.y[k]


def constraint_cones(m: Model) -> Rows:
    """Power is voltage times current. As an inequality this is convex."""
    for p, q, ell, u in zip(m.p, m.q, m.ell, m.u, strict=True):
        yield p**2 + q**2 <= ell * u
    for p, q, s2, w in zip(m.p_site, m.q_site, m.ell_site, m.w, strict=True):
        yield p**2 + q**2 <= s2 * w


def build_model(
    arcs: Arcs, cuts: Iterable[Callable[[Model], Rows]] = (), should_stop: ShouldStop = never
) -> Model:
    """The mixed-integer conic model, with further constraints `cuts`. Raises Stopped."""
    model = Model(arcs, should_stop)
    model.pyomo.cost = Objective(expr=objective(model))
    for constraint in (
        constraint_one_circuit_per_route,
        constraint_one_size_per_site,
        constraint_radiality,
        constraint_power_balance,
        constraint_node_voltage,
        constraint_sending_voltage,
        constraint_voltage_limits,
        constraint_current_limit,
        constraint_substation_capacity,
        constraint_least_flow,
        constraint_cones,
        *cuts,
    ):
        model.add(constraint)
    return model
