"""The planning problem as given: loads, routes, conductors, sites and parameters."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pesd.model.parameters import Parameters
from pesd.model.problems import Problem

OWN_CONDUCTOR = "existing"
"""What a plan calls the conductor of an existing circuit that is outside the catalogue."""


@dataclass(frozen=True, slots=True)
class Node:
    """Negative demand is generation. Demand is as given, before `demand_scale`."""

    id: str
    p_kw: float = 0.0
    q_kvar: float = 0.0
    x: float | None = None
    y: float | None = None
    lon: float | None = None
    lat: float | None = None
    required: bool = False

    @property
    def must_be_served(self) -> bool:
        return self.required or self.p_kw != 0 or self.q_kvar != 0


@dataclass(frozen=True, slots=True)
class Branch:
    """A route. An existing circuit on it gives either `existing` or `r_ohm` and `x_ohm`."""

    id: str
    from_node: str
    to_node: str
    length_km: float | None = None
    existing: str | None = None
    r_ohm: float | None = None
    x_ohm: float | None = None
    max_current_a: float | None = None
    reconductor: bool = True
    switchable: bool = True

    @property
    def existing_conductor(self) -> str | None:
        """The conductor in place, as a plan names it; None on an empty route."""
        if self.existing is not None:
            return self.existing
        return None if self.r_ohm is None else OWN_CONDUCTOR

    @property
    def must_stay_closed(self) -> bool:
        return not self.switchable and self.existing_conductor is not None


@dataclass(frozen=True, slots=True)
class Conductor:
    """Without `cost_per_km`, a conductor is not for new routes."""

    id: str
    r_ohm_per_km: float
    x_ohm_per_km: float
    max_current_a: float
    cost_per_km: float | None = None
    reconductor_cost_per_km: float | None = None


@dataclass(frozen=True, slots=True)
class Substation:
    """One row of the substations table. Rows that share a node are alternative sizes.

    `v_source_pu` overrides the case's source voltage at this site.
    """

    node: str
    existing_kva: float = 0.0
    added_kva: float = 0.0
    cost: float = 0.0
    operating_cost_per_kva2h: float = 0.0
    v_source_pu: float | None = None


@dataclass(frozen=True)
class Case:
    """A planning problem. `notices` say what a reader assumed or ignored.

    `file_name` stands in for a name that the parameters do not give.
    """

    nodes: tuple[Node, ...]
    branches: tuple[Branch, ...]
    conductors: tuple[Conductor, ...]
    substations: tuple[Substation, ...]
    parameters: Parameters
    notices: tuple[Problem, ...] = field(default=(), compare=False)
    file_name: str = field(default="", compare=False)

    def with_parameters(self, /, **values: Any) -> Case:
        """A copy with other parameter values. Raises InputError for a bad name or value."""
        return replace(self, parameters=self.parameters.with_values(**values))

    @property
    def name(self) -> str:
        return self.parameters.name or self.file_name or "unnamed case"

    @cached_property
    def node_by_id(self) -> dict[str, Node]:
        return {node.id: node for node in self.nodes}

    @cached_property
    def branch_by_id(self) -> dict[str, Branch]:
        return {branch.id: branch for branch in self.branches}

    @cached_property
    def conductor_by_id(self) -> dict[str, Conductor]:
        return {conductor.id: conductor for conductor in self.conductors}

    @cached_property
    def sites(self) -> dict[str, tuple[Substation, ...]]:
        """The substation rows of each site's node, smallest addition first."""
        rows: dict[str, list[Substation]] = {}
        for row in self.substations:
            rows.setdefault(row.node, []).append(row)
        return {node: tuple(sorted(rows[node], key=lambda row: row.added_kva)) for node in rows}

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.nodes)} nodes, {len(self.branches)} routes, "
            f"{len(self.sites)} substation sites>"
        )
