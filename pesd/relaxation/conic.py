"""The conic relaxation: compiled once, then solved with some decisions fixed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from pesd.model.settings import ShouldStop, never
from pesd.network.arrays import Floats, Network
from pesd.relaxation import cuts
from pesd.relaxation.arcs import Arcs
from pesd.relaxation.interior import Solution, Status, solve_conic
from pesd.relaxation.model import Stopped, build_model
from pesd.relaxation.program import compile_model

__all__ = ["Relaxation", "Relaxed", "Stopped"]

_NOTHING: Mapping[int, bool] = MappingProxyType({})


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A fractional plan. The arrays mean something only if it is "solved" or "inaccurate"."""

    status: Status
    bound: float | None
    objective: float
    option_level: Floats
    option_p: Floats
    size_level: Floats
    site_supply: Floats


class Relaxation:
    """Building raises Stopped if asked to stop. Several threads may solve at once."""

    def __init__(
        self,
        network: Network,
        should_stop: ShouldStop = never,
        extra=(cuts.constraint_no_dead_ends, cuts.constraint_no_return),
    ) -> None:
        self.network, self.arcs = network, Arcs(network)
        self.program = compile_model(build_model(self.arcs, extra, should_stop))

    def solve(
        self,
        *,
        options: Mapping[int, bool] = _NOTHING,
        branches: Mapping[int, bool] = _NOTHING,
        sizes: Mapping[int, bool] = _NOTHING,
        should_stop: ShouldStop = never,
    ) -> Relaxed:
        """Solve with these options, branches and sizes fixed on (True) or off (False)."""
        network, columns = self.network, self.program.columns
        on = np.zeros(len(self.program.cost), bool)
        option_off = np.zeros(len(network.option_cost), bool)
        size_off = np.zeros(len(network.size_cost), bool)
        for fixed, is_off, group, share in (
            (options, option_off, network.option_branch, columns["closed"]),
            (sizes, size_off, network.size_site, columns["live"]),
        ):
            for index, wanted in fixed.items():
                rivals = (group == group[index]) & (np.arange(len(group)) != index)
                is_off[rivals if wanted else index] = True
                on[share[group[index]]] |= wanted
        for branch, wanted in branches.items():
            on[columns["closed"][branch]] |= wanted
            option_off[network.options(branch)] |= not wanted
        off = np.append(option_off[self.arcs.link_option], size_off)
        return self._describe(solve_conic(self.program, off, on, should_stop))

    def _describe(self, solution: Solution) -> Relaxed:
        network = self.network
        value = {name: solution.x[columns] for name, columns in self.program.columns.items()}

        def by_option(values: Floats) -> Floats:
            return np.bincount(self.arcs.link_option, values, len(network.option_cost)).astype(
                float
            )

        p, q = (
            np.bincount(network.size_site, value[name], network.site_count)
            for name in ("p_site", "q_site")
        )
        return Relaxed(
            status=solution.status,
            bound=solution.bound,
            objective=solution.objective,
            option_level=by_option(value["y"]).clip(0, 1),
            option_p=by_option(np.abs(value["p"])),
            size_level=value["w"].clip(0, 1),
            site_supply=np.hypot(p, q),
        )
