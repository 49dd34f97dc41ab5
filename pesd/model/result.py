"""A plan with its AC power flow, its cost and what is known of how good it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

from pesd.model.case import Case
from pesd.model.diagnosis import Diagnosis
from pesd.model.plan import Plan
from pesd.model.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

OPTIMAL_GAP = 1e-4
COST_PARTS = ("circuits", "substations", "losses", "operation")

Status = Literal["optimal", "feasible", "violated", "infeasible"]
ViolationKind = Literal[
    "undervoltage", "overvoltage", "current", "capacity",
    "unserved", "loop", "island", "must_stay_closed", "no_convergence",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Cost:
    circuits: float
    substations: float
    losses: float
    operation: float

    @property
    def total(self) -> float:
        return self.circuits + self.substations + self.losses + self.operation

    def to_dict(self) -> dict[str, float]:
        return {part: getattr(self, part) for part in (*COST_PARTS, "total")}


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule at a node or a branch. `value` and `limit` are in `unit`."""

    kind: ViolationKind
    message: str
    node: str | None = None
    branch: str | None = None
    value: float | None = None
    limit: float | None = None
    unit: str = ""

    @property
    def severity(self) -> float:
        """The relative excess over the limit; a rule that has no size counts far more."""
        if self.value is None or not self.limit:
            return 1e6
        return abs(self.value - self.limit) / self.limit


@dataclass(frozen=True, slots=True)
class CircuitFlow:
    """A closed circuit, from its upstream node. Power is measured at that end.

    `feeder` is the id of the circuit by which its path leaves the substation.
    """

    branch: str
    from_node: str
    to_node: str
    action: Literal["built", "kept", "reconductored"]
    conductor: str
    length_km: float | None
    cost: float
    p_kw: float
    q_kvar: float
    current_a: float
    max_current_a: float | None
    loading: float | None
    loss_kw: float
    substation: str
    feeder: str


@dataclass(frozen=True, slots=True)
class NodeState:
    """A served node. `distance_km` is None behind a circuit of unknown length."""

    node: str
    p_kw: float
    q_kvar: float
    v_pu: float
    angle_deg: float
    substation: str
    feeder: str | None
    parent: str | None
    distance_km: float | None
    distance_ohm: float


@dataclass(frozen=True, slots=True)
class SubstationState:
    """A live substation."""

    node: str
    action: Literal["built", "expanded", "kept"]
    existing_kva: float
    added_kva: float
    capacity_kva: float
    p_kw: float
    q_kvar: float
    supplied_kva: float
    loading: float
    cost: float
    operating_cost: float


@dataclass(frozen=True, slots=True)
class HistoryPoint:
    """The best feasible cost and the bound at one moment of a solve."""

    seconds: float
    best_cost: float | None
    lower_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """What `solve` and `evaluate` return.

    `cost` and `loss_kw` are None, and the flows empty, when the plan has no power flow.
    `settings` is None for a plan that was only evaluated. `stop_reason` is one of "finished",
    "iterations", "time_limit", "stopped" and "proved". `bound_note` says why there is no bound.
    `construction_cost` is that of the first constructed plan, before any local search; it is None
    when that plan broke a limit.
    """

    case: Case
    plan: Plan
    cost: Cost | None
    loss_kw: float | None
    violations: tuple[Violation, ...] = ()
    circuit_flows: tuple[CircuitFlow, ...] = ()
    node_states: tuple[NodeState, ...] = ()
    substation_states: tuple[SubstationState, ...] = ()
    lower_bound: float | None = None
    bound_note: str = ""
    diagnosis: Diagnosis | None = None
    settings: Settings | None = None
    seconds: float = 0.0
    iterations: int = 0
    stop_reason: str = "finished"
    construction_cost: float | None = None
    history: tuple[HistoryPoint, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.cost is not None and not self.violations

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.violations or self.lower_bound is None:
            return None
        total = self.cost.total
        return max(0.0, (total - self.lower_bound) / total) if total > 0 else 0.0

    @property
    def status(self) -> Status:
        if not self.feasible:
            return "infeasible" if self.diagnosis and self.diagnosis.proved else "violated"
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"

    @property
    def rank(self) -> tuple[float, float]:
        """A sort key: feasible plans by cost, then the others by how much they violate."""
        if self.cost is None:
            return math.inf, math.inf
        return sum(violation.severity for violation in self.violations), self.cost.total

    @property
    def verdict(self) -> str:
        """How good the plan is, in one plain sentence."""
        if self.status == "infeasible":
            return "No plan can meet every limit: this is proved."
        if self.status == "violated":
            found = "No plan that meets every limit was found. " if self.settings else ""
            count = len(self.violations)
            return f"{found}This plan has {count:,} violation{'' if count == 1 else 's'}."
        if self.gap is None:
            return f"The plan meets every limit. {self.bound_note}".strip()
        # Rounded up, so that the claim stays true.
        percent = max(1, math.ceil(self.gap * 1e4)) / 100
        claim = f"No plan can be more than {percent:.2f} % cheaper."
        return f"Proved optimal. {claim}" if self.status == "optimal" else claim

    @property
    def circuits(self) -> pd.DataFrame:
        return _frame(CircuitFlow, self.circuit_flows)

    @property
    def nodes(self) -> pd.DataFrame:
        return _frame(NodeState, self.node_states)

    @property
    def substations(self) -> pd.DataFrame:
        return _frame(SubstationState, self.substation_states)

    def __repr__(self) -> str:
        total = "no cost" if self.cost is None else f"total {self.cost.total:,.1f}"
        return f"<Result for {self.case.name!r}: {self.status}, {total}>"


def _frame(kind: Any, records: tuple[Any, ...]) -> pd.DataFrame:
    import pandas as pd  # Slow to import, and the command line seldom needs it.

    names = [field.name for field in fields(kind)]
    rows = [[getattr(record, name) for name in names] for record in records]
    return pd.DataFrame(rows, columns=names)
