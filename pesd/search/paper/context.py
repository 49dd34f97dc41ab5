"""What the steps of one GRASP iteration share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pesd.model.events import Event, OnEvent, PricedPlan
from pesd.model.settings import ShouldStop
from pesd.network.arrays import Choice, Network
from pesd.network.evaluation import evaluate_choice
from pesd.search.incumbent import Incumbent
from pesd.search.scoring import Scorer


@dataclass(frozen=True)
class Iteration:
    network: Network
    number: int
    rng: np.random.Generator
    scorer: Scorer
    incumbent: Incumbent
    should_stop: ShouldStop
    on_event: OnEvent | None

    def report(self, describe: Callable[[], Event]) -> None:
        """An event costs a power flow or two, so it is only put together for a listener."""
        if self.on_event is not None:
            self.on_event(describe())

    def priced(self, choice: Choice) -> PricedPlan:
        result = evaluate_choice(self.network, choice)
        return PricedPlan(result.plan, result.cost.total if result.cost else None, result.feasible)
