"""Runs of the paper's method that keep its events, and the village solved by brute force."""

from functools import cache

from pesd.io.cases import load_case
from pesd.model.settings import Settings, never
from pesd.network.arrays import build_network
from pesd.search.incumbent import Incumbent
from pesd.search.paper.grasp import run_paper
from tests.support.tiny import all_plans


def run(case, *, should_stop=never, relaxation=None, on_event=None, **settings):
    network = build_network(case)
    incumbent = Incumbent(network)
    run_paper(
        network,
        Settings(method="paper", **settings),
        incumbent,
        relaxation=relaxation,
        should_stop=should_stop,
        on_event=on_event,
    )
    return incumbent


def events_of(case, kind=object, iterations=1, **options):
    events = []
    run(case, on_event=events.append, iterations=iterations, **options)
    return [event for event in events if isinstance(event, kind)]


@cache
def village_plans():
    """(investment, cost of losses, plan) of each feasible plan of the village, by brute force."""
    case = load_case("village")
    site_cost = {row.node: row.cost for row in case.substations}

    def price(circuit):
        branch, per_km = case.branch_by_id[circuit.branch], case.conductor_by_id[circuit.conductor]
        return 0 if branch.existing == circuit.conductor else branch.length_km * per_km.cost_per_km

    found = []
    for total, plan in all_plans(case):
        investment = sum(map(price, plan.circuits)) + sum(
            site_cost[s.node] for s in plan.substations
        )
        found.append((investment, total - investment, plan))
    return found


def village_optimum(energy_cost_scale=1):
    return min(village_plans(), key=lambda found: found[0] + energy_cost_scale * found[1])[2]
