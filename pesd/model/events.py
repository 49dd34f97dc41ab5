"""What the paper's method reports at each step, to the `on_event` of a solve.

Events name things by their ids, and `iteration` counts from 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pesd.model.plan import Plan, PlannedCircuit, PlannedSubstation

Decision = PlannedCircuit | PlannedSubstation
Neighbourhood = Literal["remove_circuits", "add_circuits", "remove_substations", "undo_expansions"]


@dataclass(frozen=True, slots=True)
class Candidate:
    """A decision, its level from 0 to 1 in the relaxation, and its sensitivity index.

    The index is the kW that a circuit carries, or the kVA that a substation supplies.
    """

    decision: Decision
    level: float
    index: float


@dataclass(frozen=True, slots=True)
class PricedPlan:
    """A plan with its AC cost, which is None when it has no power flow."""

    plan: Plan
    cost: float | None
    feasible: bool


@dataclass(frozen=True, slots=True)
class Move:
    """`targets` are the one or two circuits or sites that the move acts on.

    An added circuit is named by all its routes when it passes through nodes without demand.
    """

    neighbourhood: Neighbourhood
    targets: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Event:
    iteration: int


@dataclass(frozen=True, slots=True)
class RelaxationSolved(Event):
    """The relaxation with the decisions of `fixed` made. `levels` lists all those above zero."""

    fixed: Plan
    status: str
    cost: float | None
    levels: tuple[Candidate, ...]


@dataclass(frozen=True, slots=True)
class Picked(Event):
    """A draw among the `candidates` whose index reaches `threshold`. They are sorted best first."""

    candidates: tuple[Candidate, ...]
    threshold: float
    pick: Candidate


@dataclass(frozen=True, slots=True)
class TakenBack(Event):
    """A pick left the relaxation with no solution, and is now ruled out."""

    decision: Decision


@dataclass(frozen=True, slots=True)
class Constructed(Event):
    """`greedily` says that the relaxation could not guide the last of the choices."""

    result: PricedPlan
    greedily: bool


@dataclass(frozen=True, slots=True)
class Reduced(Event):
    """The routes that no move will open."""

    forced: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class ConductorsChosen(Event):
    """The constructed plan, improved by the conductors and sizes that suit its flows."""

    result: PricedPlan


@dataclass(frozen=True, slots=True)
class Moved(Event):
    """A move of VNDS, with the plan that it leaves and the tabu list at that moment.

    A circuit move is reported when it is "accepted"; the others stand on the tabu list. A
    substation move is "filtered" for lack of capacity, or else "drawn" and, after the circuit
    moves that repair it, "accepted" or "rejected". Its `before` is the plan that it must beat.
    """

    move: Move
    outcome: Literal["drawn", "accepted", "rejected", "filtered"]
    before: PricedPlan
    after: PricedPlan
    tabu: tuple[Move, ...]


@dataclass(frozen=True, slots=True)
class Finished(Event):
    """The plan with which an iteration ends."""

    result: PricedPlan
    tabu: tuple[Move, ...]


OnEvent = Callable[[Event], None]
