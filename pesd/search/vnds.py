"""Variable neighbourhood decomposition search: a readable loop over the compiled core."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from pesd.network.arrays import NONE, Choice, Network
from pesd.search.core.rounds import search
from pesd.search.core.sites import change_sites
from pesd.search.core.state import OUTSIDE, TUNE, State, read_choice
from pesd.search.substations import Move, SubstationMoves

TUNE[:20] = [0, 1, 2, 0.02, 0, 0.01, 0.5, 1.02, 0.995, 1.0, 0.02, 0.4, 0, 3, 3, 1000, 0.7, 1, 0.3, 0]


class Vnds:
    """Improves the plan in a state. Effort is counted in the core's work, so runs repeat."""

    def __init__(self, network: Network, state: State, rng: np.random.Generator) -> None:
        self._network, self._state, self._rng = network, state, rng
        self._totals = totals = state.totals[0]
        self._everywhere = np.flatnonzero(state.tree["via"] != OUTSIDE)
        self._moves = SubstationMoves(network, state, rng)
        dearest = network.size_cost.sum() + network.option_cost.sum() / 4 + network.loss_price / 10
        cost_per_load = (dearest or 1.0) / 10
        totals["soft_weight"] = TUNE[13] * cost_per_load
        totals["hard_weight"] = 1e5 * cost_per_load
        totals["typical_rise"] = 0.01 * cost_per_load * totals["typical_load"]
        totals["best_cost"] = totals["best_violation"] = math.inf
        self.log = None

    @property
    def work(self) -> int:
        return int(self._totals["work"])

    @property
    def best_rank(self) -> tuple[float, float]:
        return float(self._totals["best_violation"]), float(self._totals["best_cost"])

    @property
    def best(self) -> Choice:
        return read_choice(self._network, self._state.best)

    def run(self, slice_work: int, progress: Callable[[int], float]) -> None:
        """Search until `progress`, which is told the work done, reaches 1."""
        state, halt = self._state, self._state.halt
        if not len(self._everywhere):
            return
        self._focus_everywhere()
        self._totals["weight"] = self._totals["soft_weight"]
        search(state, 0, 0.0, 0.0, False)
        self._release(range(self._network.site_count))
        upper_work, stage = 0, 0
        while (done := progress(self.work)) < 1 and not halt[0]:
            heat = TUNE[9] * (TUNE[10]/TUNE[9]) ** done
            if int(done * TUNE[14]) > stage:
                stage += 1
                self._moves.forget()
            before = self.work
            if done < TUNE[16] and upper_work <= TUNE[11] * before and (move := self._moves.draw()):
                self._try_substations(move, heat)
                upper_work += self.work - before + 100
            else:
                self._focus_everywhere()
                search(state, slice_work, heat, 0.0, False)
        self._polish()

    def _focus_everywhere(self) -> None:
        self._state.region[: len(self._everywhere)] = self._everywhere
        self._totals["region_size"] = len(self._everywhere)

    def _value(self) -> float:
        return float(self._totals["cost"] + self._totals["hard_weight"] * self._totals["violation"])

    def _try_substations(self, move: Move, heat: float) -> None:
        """Make the move, and search around it for as long as it is catching up."""
        state, totals = self._state, self._totals
        saved = state.tree.view(np.uint8).copy(), totals["cost"], totals["violation"], totals["violators"]
        target = self._value()
        sites, sizes = np.array(move, np.int64).T.copy()
        change_sites(state, sites, sizes)
        previous = math.inf
        while 0 < self._value() - target < TUNE[17] * (previous - self._value()) and not state.halt[0]:
            previous = self._value()
            search(state, int(TUNE[15] * totals["region_size"]), heat*TUNE[18], 0.0, False)
        self._release(sites)
        if self.log is not None: self.log.append((move, round(self._value()-target), self.work))
        if self._value() >= target:
            state.tree.view(np.uint8)[:], totals["cost"], totals["violation"], totals["violators"] = saved

    def _release(self, sites) -> None:
        change_sites(self._state, np.array(sites, np.int64), np.full(len(sites), NONE))

    def _polish(self) -> None:
        """From the best plan, try every near tie by power flow, and every conductor."""
        state, totals = self._state, self._totals
        state.tree[:] = state.best
        totals["cost"], totals["violation"] = state.tree["cost"].sum(), state.tree["violation"].sum()
        totals["violators"] = np.count_nonzero(state.tree["violation"])
        totals["weight"] = totals["hard_weight"]
        self._focus_everywhere()
        search(state, 0, 0.0, float(totals["typical_rise"]), True)
