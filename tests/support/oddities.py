"""Tiny cases with the rarer features mixed in at random."""

import random
from dataclasses import replace

from pesd.model.case import Branch, Case, Conductor, Node
from tests.support.tiny import tiny_case


def varied_case(seed):
    """Odd seeds have generation, every other pair is tight, and two in three get oddities."""
    case = tiny_case(seed, generation=seed % 2 == 1, tight=seed % 4 > 1)
    if seed % 3 == 0:
        return case
    rng = random.Random(seed)
    nodes, routes, sites = list(case.nodes), list(case.branches), list(case.substations)
    conductors, parameters = case.conductors, case.parameters

    def sometimes():
        return rng.random() < 0.15

    if sometimes():
        nodes[0] = replace(nodes[0], p_kw=300, q_kvar=100)
    if sometimes():
        nodes[2] = replace(nodes[2], q_kvar=-400)
    if sometimes():
        idle = {"p_kw": 0, "q_kvar": 0, "required": True}
        nodes = [replace(node, **idle) if rng.random() < 0.7 else node for node in nodes]
    if sometimes():
        routes[-1] = Branch("parallel", routes[1].to_node, routes[1].from_node, 1.0)
    for r_ohm, x_ohm in ((0.0, 0.0), (0.5, -0.4)):
        if sometimes():
            old = routes.pop(rng.randrange(len(routes)))
            routes.append(Branch(old.id, old.from_node, old.to_node, r_ohm=r_ohm, x_ohm=x_ohm))
    if sometimes():
        conductors += (Conductor("middling", 0.6, 0.4, 120, 14000),)
    if sometimes():
        conductors = tuple(replace(conductor, cost_per_km=None) for conductor in conductors)
    for price in ("energy_cost_per_kwh", "circuit_cost_scale", "substation_cost_scale"):
        if sometimes():
            parameters = parameters.with_values(**{price: 0})
    if sometimes():
        parameters = parameters.with_values(demand_scale=rng.choice([0.05, 2, 3]))
    for change in ({"v_source_pu": 1.004}, {"existing_kva": 900}):
        if sometimes():
            sites[1:] = [replace(site, **change) for site in sites[1:]]
    if sometimes():
        sites[0] = replace(sites[0], existing_kva=0)
    return Case(tuple(nodes), tuple(routes), conductors, tuple(sites), parameters)


def feeder(*branches, nodes, substations=None, **parameters):
    """A case on the conductors and parameters of a tiny one, fed at A unless told otherwise."""
    tiny = tiny_case(0)
    sites = substations or [replace(tiny.substations[0], existing_kva=50_000, added_kva=0)]
    case = Case(tuple(nodes), branches, tiny.conductors, tuple(sites), tiny.parameters)
    return case.with_parameters(**parameters)


def island_case():
    """B, C and D draw nothing and must be served. Their ring is free, and reaching it is not."""
    ring = [Branch(f"{a}-{b}", a, b, 1.0, existing="thin") for a, b in ("BC", "CD", "DB")]
    nodes = [Node("A"), Node("E", 500, 100), *(Node(name, required=True) for name in "BCD")]
    return feeder(Branch("A-B", "A", "B", 3.0), Branch("A-E", "A", "E", 1.0), *ring, nodes=nodes)
