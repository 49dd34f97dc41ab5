"""What a running solve knows: its best plan, its bound, and what they prove."""

from __future__ import annotations

import math

from pesd.model.result import OPTIMAL_GAP
from pesd.network.arrays import Network
from pesd.search.incumbent import Incumbent
from pesd.solving.bounding import Bounding


class Standing:
    """The threads of a solve write here, and any of them may read."""

    def __init__(self, network: Network) -> None:
        self.incumbent = Incumbent(network)
        self.bounding = Bounding(network)
        self.exact_bound: float | None = None
        self.exact_note = ""
        self.ruled_out = False

    @property
    def has_plan(self) -> bool:
        return self.incumbent.cost < math.inf

    @property
    def lower_bound(self) -> float | None:
        bounds = [b for b in (self.bounding.lower_bound, self.exact_bound) if b is not None]
        if not bounds or self.is_impossible:
            return None
        return max(0.0, min(max(bounds), self.incumbent.cost))

    @property
    def is_impossible(self) -> bool:
        return (self.ruled_out or self.bounding.infeasible) and not self.has_plan

    @property
    def is_proved(self) -> bool:
        bound = self.lower_bound
        return bound is not None and bound >= self.incumbent.cost * (1 - OPTIMAL_GAP)
