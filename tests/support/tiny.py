"""Seeded tiny cases, and a brute-force solver that shares no code with the package's."""

import math
import random
from functools import cache
from itertools import combinations, product

from pesd.model.case import Branch, Case, Conductor, Node, Substation
from pesd.model.parameters import Parameters
from pesd.model.plan import Plan, PlannedCircuit, PlannedSubstation

SLACK = 1 + 1e-6


def tiny_case(seed, generation=False, tight=False):
    """Six nodes and seven routes that use every feature. A tight case may have no plan."""
    rng = random.Random(f"{seed} {generation} {tight}")
    nodes = [Node("A", x=0, y=0)]
    for name in "BCDEF":
        p_kw = 0 if rng.random() < 0.2 else rng.randint(200, 1200)
        if generation and name == "D":
            p_kw = -rng.randint(500, 2500)
        q_kvar = round(p_kw * rng.uniform(0.1, 0.5))
        x, y = rng.uniform(-3, 3), rng.uniform(-3, 3)
        nodes.append(Node(name, p_kw, q_kvar, x, y, required=rng.random() < 0.1))
    names = [node.id for node in nodes]
    pairs = [(rng.choice(names[:i]), names[i]) for i in range(1, len(names))]
    pairs += rng.sample([pair for pair in combinations(names, 2) if pair not in pairs], 2)

    demand = sum(math.hypot(node.p_kw, node.q_kvar) for node in nodes) or 1000
    share = rng.uniform(0.3, 0.7) if tight else rng.uniform(0.6, 1.5)
    existing_kva, operating = round(demand * share), rng.choice([0, 0, 2e-7])
    substations = (
        Substation("A", existing_kva, round(demand * 0.5), rng.randint(20, 90) * 1e3, operating),
        Substation("F", 0, round(demand * 0.4), rng.randint(20, 60) * 1e3, operating),
        Substation("F", 0, round(demand * 0.8), rng.randint(61, 120) * 1e3, operating),
    )
    conductors = (
        Conductor("thin", 0.9, 0.42, rng.randint(50, 90) if tight else 150, 9000),
        Conductor("thick", 0.35, 0.36, rng.randint(130, 200) if tight else 300, 21000, 16000),
    )
    parameters = Parameters(
        name=f"tiny {seed}",
        nominal_kv=11,
        v_min_pu=round(rng.uniform(0.975, 0.99), 3) if tight else 0.9,
        v_max_pu=round(rng.uniform(1.005, 1.02), 3) if tight else 1.1,
        v_source_pu=1.0,
        energy_cost_per_kwh=rng.choice([0.01, 0.04, 0.1]),
        loss_factor=0.3,
        interest_rate=0.1,
        years=15,
    )
    branches = tuple(_branch(rng, *pair) for pair in pairs)
    return Case(tuple(nodes), branches, conductors, substations, parameters)


def _branch(rng, tail, head):
    route = (f"{tail}-{head}", tail, head, round(rng.uniform(0.4, 2.5), 2))
    kind = rng.random()
    if kind < 0.6:
        return Branch(*route)
    rules = {"reconductor": rng.random() < 0.7, "switchable": rng.random() < 0.85}
    if kind < 0.9:
        return Branch(*route, existing="thin", **rules)
    return Branch(*route, r_ohm=route[3] * 0.7, x_ohm=route[3] * 0.4, max_current_a=110, **rules)


@cache
def brute_force(case):
    """(total, plan) of the cheapest feasible plan, or None if there is none."""
    return min(all_plans(case), key=lambda found: found[0], default=None)


def all_plans(case):
    """(total, plan) of every feasible plan."""
    given = case.parameters
    loss_price = _hours(given.interest_rate, given.years, given.loss_factor)
    loss_price *= given.energy_cost_per_kwh
    choices = {branch.id: _conductors(case, branch) for branch in case.branches}
    for roots, arcs in _forests(case):
        for picked in product(*(choices[branch.id] for branch, _, _ in arcs)):
            flow = _power_flow(case, roots, arcs, picked)
            if flow is None:
                continue
            loss_kw, supplied = flow
            base = loss_kw * loss_price + sum(price for *_, price in picked)
            circuits = tuple(
                PlannedCircuit(arc[0].id, option[0])
                for arc, option in zip(arcs, picked, strict=True)
            )
            for sizes in product(*(_sizes(case, root, supplied[root]) for root in roots)):
                built = tuple(PlannedSubstation(node, kva) for node, kva, _ in sizes if kva)
                yield base + sum(price for *_, price in sizes), Plan(circuits, built)


def _hours(rate, years, factor):
    return sum((1 + rate) ** -year for year in range(1, years + 1)) * 8760 * factor


def _conductors(case, branch):
    """(name, impedance, ampacity, price) of each conductor that the branch may carry."""
    found = []
    if branch.r_ohm is not None:
        found.append(
            ("existing", complex(branch.r_ohm, branch.x_ohm), branch.max_current_a or math.inf, 0)
        )
    is_new = branch.r_ohm is None and branch.existing is None
    scale = case.parameters.circuit_recovery_rate * case.parameters.circuit_cost_scale
    for conductor in case.conductors if branch.length_km is not None else ():
        price = conductor.cost_per_km
        if conductor.id == branch.existing:
            price = 0
        elif not is_new and not branch.reconductor:
            price = None
        elif not is_new and conductor.reconductor_cost_per_km is not None:
            price = conductor.reconductor_cost_per_km
        if price is not None:
            ohms = complex(conductor.r_ohm_per_km, conductor.x_ohm_per_km) * branch.length_km
            price *= branch.length_km * scale
            found.append((conductor.id, ohms, conductor.max_current_a, price))
    return found


def _sizes(case, node, kva):
    """(node, added kVA, price with operation) of each size that can carry `kva`."""
    given = case.parameters
    rows = sorted((r for r in case.substations if r.node == node), key=lambda r: r.added_kva)
    hours = _hours(
        given.value("substation_interest_rate"), given.years, given.value("substation_loss_factor")
    )
    scale = given.substation_recovery_rate * given.substation_cost_scale
    sizes = [(row.added_kva, row.cost * scale, row) for row in rows if row.added_kva]
    if rows[0].existing_kva:
        sizes.append((0, 0, rows[0]))
    return [
        (node, added, price + hours * row.operating_cost_per_kva2h * kva**2)
        for added, price, row in sizes
        if kva <= (row.existing_kva + added) * SLACK
    ]


def _forests(case):
    """(live sites, arcs from the top down) of each radial topology that serves everyone."""
    existing = {row.node for row in case.substations if row.existing_kva}
    candidates = sorted({row.node for row in case.substations} - existing)
    needed = {node.id for node in case.nodes if node.p_kw or node.q_kvar or node.required}
    states = [(True,) if b.must_stay_closed else (False, True) for b in case.branches]
    for built in product((False, True), repeat=len(candidates)):
        roots = sorted(existing) + [n for n, on in zip(candidates, built, strict=True) if on]
        for closed in product(*states):
            branches = [branch for branch, on in zip(case.branches, closed, strict=True) if on]
            reached, arcs = list(roots), []
            for node in reached:
                for branch in branches:
                    ends = {branch.from_node: branch.to_node, branch.to_node: branch.from_node}
                    if node in ends and ends[node] not in reached:
                        reached.append(ends[node])
                        arcs.append((branch, node, ends[node]))
            if len(arcs) == len(branches) and needed <= set(reached):
                yield roots, arcs


def _power_flow(case, roots, arcs, picked):
    """(loss in kW, kVA by substation) in phase volts and amperes; None if a limit breaks."""
    given = case.parameters
    phase_volts = given.nominal_kv * 1000 / math.sqrt(3)
    load = {n.id: complex(n.p_kw, n.q_kvar) * given.demand_scale * 1000 / 3 for n in case.nodes}
    own = {row.node: row.v_source_pu for row in case.substations if row.v_source_pu}
    volts = {root: own.get(root, given.value("v_source_pu")) * phase_volts for root in roots}
    for _, above, below in arcs:
        volts[below] = volts[above]
    circuits = [(above, below, *o[1:3]) for (_, above, below), o in zip(arcs, picked, strict=True)]
    for _ in range(200):
        amps = {node: (load[node] / volts[node]).conjugate() for node in volts}
        for above, below, _, _ in reversed(circuits):
            amps[above] += amps[below]
        change = 0
        for above, below, ohms, _ in circuits:
            new = volts[above] - ohms * amps[below]
            change, volts[below] = max(change, abs(new - volts[below])), new
        if change < 1e-7:
            break
    else:
        return None
    low, high = given.v_min_pu * phase_volts / SLACK, given.v_max_pu * phase_volts * SLACK
    if any(not low <= abs(v) <= high for v in volts.values()):
        return None
    if any(abs(amps[below]) > limit * SLACK for _, below, _, limit in circuits):
        return None
    loss_kw = sum(3 * ohms.real * abs(amps[below]) ** 2 for _, below, ohms, _ in circuits) / 1000
    return loss_kw, {root: 3 * abs(volts[root] * amps[root]) / 1000 for root in roots}
