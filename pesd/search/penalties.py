"""The first scale of the penalties and of the temperature. The search adapts both."""

from __future__ import annotations

from pesd.network.arrays import Network
from pesd.search.core.state import State


def scale_penalties(network: Network, state: State) -> None:
    """Under the soft weight a small violation may pay; under the hard one, none does."""
    totals, cost_per_load = state.totals[0], _cost_per_load(network)
    totals["soft_weight"] = cost_per_load
    totals["weight"] = totals["hard_weight"] = 1e5 * cost_per_load
    totals["typical_rise"] = 0.01 * cost_per_load * totals["typical_load"]


def _cost_per_load(network: Network) -> float:
    """The rough cost of serving one pu of load. The whole demand is 10 pu."""
    routes = network.option_cost.mean() * network.node_count if len(network.option_cost) else 0.0
    operation = network.size_operating_price.max(initial=0.0) * 100 / max(network.site_count, 1)
    return float(network.size_cost.sum() + routes + operation + network.loss_price / 10) / 10 or 1.0
