"""The construction, in two levels: substations, then circuits, each picked from a relaxation."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from pesd.model import events
from pesd.network.arrays import NONE, Bools, Choice, Floats
from pesd.network.choices import to_plan
from pesd.relaxation.conic import Relaxation, Relaxed
from pesd.search.candidates import restricted_candidate_list, threshold
from pesd.search.paper.context import Iteration
from pesd.search.paper.greedy import connect_greedily, largest_sizes, site_capacities
from pesd.search.paper.partial import PartialPlan
from pesd.search.paper.sensitivity import (
    ZERO_LEVEL,
    Candidates,
    circuit_indices,
    substation_indices,
)

_USABLE = ("solved", "inaccurate")
_MAX_TAKEN_BACK = 25


class _Pick(NamedTuple):
    before: PartialPlan
    candidates: Candidates
    position: int


class Construction:
    """One construction. With no `relaxation`, all of it is greedy."""

    def __init__(self, iteration: Iteration, relaxation: Relaxation | None, alpha: float) -> None:
        self._iteration = iteration
        self._network = iteration.network
        self._relaxation = relaxation
        self._alpha = alpha
        self._partial = PartialPlan(self._network)
        self._picks: list[_Pick] = []
        self._guide: Relaxed | None = None  # the last relaxation that had a solution

    def run(self) -> Choice:
        """A radial plan, whatever becomes of the relaxation."""
        iteration = self._iteration
        guided = self._pick_until_complete()
        if not guided:
            self._build_remaining_substations()
        choice = self._finish()
        iteration.report(
            lambda: events.Constructed(iteration.number, iteration.priced(choice), not guided)
        )
        return choice

    def _pick_until_complete(self) -> bool:
        taken_back = 0
        while (relaxed := self._solve_relaxation()) is not None:
            if relaxed.status in _USABLE:
                self._guide = relaxed
                candidates = self._substation_level(relaxed) or self._circuit_level(relaxed)
                if candidates is None:
                    return self._partial.is_complete
                self._draw(candidates)
            elif self._picks and taken_back < _MAX_TAKEN_BACK:
                taken_back += 1
                self._take_back()
            else:
                break
        return False

    def _solve_relaxation(self) -> Relaxed | None:
        """None once the solve has been told to stop."""
        iteration, partial = self._iteration, self._partial
        if self._relaxation is None or iteration.should_stop():
            return None
        iteration.incumbent.stage = f"constructing, pick {len(self._picks) + 1}"
        relaxed = self._relaxation.solve(
            options=partial.options,
            branches=dict.fromkeys(np.flatnonzero(partial.closes_loop).tolist(), False),
            sizes=partial.sizes,
            should_stop=iteration.should_stop,
        )
        if relaxed.status == "stopped":
            return None
        iteration.report(lambda: self._describe(relaxed))
        return relaxed

    def _substation_level(self, relaxed: Relaxed) -> Candidates | None:
        """The first level. When no undecided w is above zero, it fixes them there and ends."""
        undecided = self._partial.undecided_sizes
        candidates = substation_indices(self._network, relaxed, undecided)
        if len(candidates.members):
            return candidates
        self._partial = self._partial.with_sizes(np.flatnonzero(undecided).tolist(), False)
        return None

    def _circuit_level(self, relaxed: Relaxed) -> Candidates | None:
        """The second level, which ends when the network is radial and serves everyone."""
        if self._partial.is_complete:
            return None
        candidates = circuit_indices(self._network, relaxed, self._partial.undecided_options)
        return candidates if len(candidates.members) else None

    def _draw(self, candidates: Candidates) -> None:
        iteration = self._iteration
        listed = restricted_candidate_list(candidates.indices, self._alpha)
        position = int(iteration.rng.choice(listed))
        self._picks.append(_Pick(self._partial, candidates, position))
        self._partial = candidates.fix(self._partial, position, True)

        def describe() -> events.Picked:
            named = candidates.describe(self._network)
            least = threshold(candidates.indices, self._alpha)
            return events.Picked(iteration.number, named, least, named[position])

        iteration.report(describe)

    def _take_back(self) -> None:
        """Rule out the last pick. If that leaves no solution either, the one before goes next."""
        before, candidates, position = self._picks.pop()
        self._partial = candidates.fix(before, position, False)
        decision = candidates.decision(self._network, position)
        self._iteration.report(lambda: events.TakenBack(self._iteration.number, decision))

    def _build_remaining_substations(self) -> None:
        """After a stop, the sites that the relaxation last used; at a dead end, every site."""
        network = self._network
        wanted = network.size_added_kva > 0
        if self._guide is not None and self._iteration.should_stop():
            wanted &= self._guide.size_level > ZERO_LEVEL
        tree, live = self._partial.tree[network.site_node], self._partial.live
        # One size for each tree that has no substation yet. Later sizes are larger.
        sizes = {
            tree[network.size_site[size]]: size
            for size in np.flatnonzero(wanted & ~live[network.size_site]).tolist()
        }
        sizes.pop(NONE, None)
        self._partial = self._partial.with_sizes(sizes.values(), True)

    def _finish(self) -> Choice:
        """Connect whoever is not yet served, and drop the picks that serve nobody."""
        network, partial = self._network, self._partial
        capacity = site_capacities(network, partial.live, largest_sizes(network))
        closed = connect_greedily(network, partial.closed, capacity, self._route_weights())
        scored = self._iteration.scorer.score(closed, partial.live)
        if math.isinf(scored.violation):
            return self._strongest(closed)
        if not partial.is_complete:
            return scored.choice
        serving = scored.choice.option != NONE
        return Choice(np.where(serving, partial.choice.option, NONE), partial.choice.size)

    def _route_weights(self) -> Floats:
        """Low for routes that the relaxation used, and as random as alpha asks."""
        network = self._network
        weights = 1 + self._alpha * self._iteration.rng.random(network.branch_count)
        if self._guide is not None:
            level = np.bincount(network.option_branch, self._guide.option_level, len(weights))
            weights *= np.maximum(1 - level, 0)
        return weights

    def _strongest(self, closed: Bools) -> Choice:
        """The least resistance and the largest sizes, where no radial plan serves everyone."""
        network = self._network
        by_resistance = np.lexsort((network.option_r, network.option_branch))
        option = np.full(network.branch_count, NONE, np.int64)
        option[closed] = by_resistance[network.option_start[:-1][closed]]
        return Choice(option, np.where(self._partial.live, largest_sizes(network), NONE))

    def _describe(self, relaxed: Relaxed) -> events.RelaxationSolved:
        network, number = self._network, self._iteration.number
        fixed = to_plan(network, self._partial.choice)
        if relaxed.status not in _USABLE:
            return events.RelaxationSolved(number, fixed, relaxed.status, None, ())
        substations = substation_indices(network, relaxed, network.size_added_kva > 0)
        circuits = circuit_indices(network, relaxed, np.ones(len(network.option_r), bool))
        levels = substations.describe(network) + circuits.describe(network)
        return events.RelaxationSolved(number, fixed, relaxed.status, relaxed.objective, levels)
