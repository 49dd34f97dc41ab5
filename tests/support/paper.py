"""Runs of the paper's method that keep its events."""

from pesd.model.settings import Settings, never
from pesd.network.arrays import build_network
from pesd.search.incumbent import Incumbent
from pesd.search.paper.grasp import run_paper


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
