"""The best plan of a running solve, shared by its threads."""

from __future__ import annotations

import math
import threading

from pesd.model.result import Result
from pesd.network.arrays import Choice, Network
from pesd.network.evaluation import evaluate_choice
from pesd.network.idle import keep_idle_circuits


class Incumbent:
    """Keeps the best of the plans offered, judged by a full AC power flow."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.result: Result | None = None
        self.choice: Choice | None = None
        self.iterations = 0
        self.stage = "starting"
        self.construction_cost: float | None = None
        self._constructed = False
        self._key: tuple[object, ...] = ()
        self._lock = threading.Lock()

    @property
    def cost(self) -> float:
        """The cost of the best feasible plan, or infinity."""
        result = self.result
        return result.cost.total if result and result.cost and result.feasible else math.inf

    def offer(self, choice: Choice) -> bool:
        """Whether the plan is the new best."""
        return self._keep(*self._check(choice))

    def note_construction(self, choice: Choice) -> None:
        """Offer a constructed plan, and remember the cost of the first."""
        choice, result = self._check(choice)
        with self._lock:
            if not self._constructed and result.cost and result.feasible:
                self.construction_cost = result.cost.total
            self._constructed = True
        self._keep(choice, result)

    def count_iteration(self) -> None:
        with self._lock:
            self.iterations += 1

    def _check(self, choice: Choice) -> tuple[Choice, Result]:
        choice = keep_idle_circuits(self.network, choice)
        return choice, evaluate_choice(self.network, choice)

    def _keep(self, choice: Choice, result: Result) -> bool:
        # Ties are broken by the plan itself, so the order of the offers does not matter.
        key = (result.rank, choice.option.tobytes(), choice.size.tobytes())
        with self._lock:
            if self.result is not None and key >= self._key:
                return False
            self.choice, self.result, self._key = choice, result, key
            return True
