"""The decisions: which circuits are closed and which substations are built."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class PlannedCircuit:
    """A closed circuit: the id of its route, and that of its conductor."""

    branch: str
    conductor: str


@dataclass(frozen=True, slots=True)
class PlannedSubstation:
    """What is built at a site. `added_kva` names one of the site's options."""

    node: str
    added_kva: float


@dataclass(frozen=True, slots=True, eq=False)
class Plan:
    """Every closed circuit, kept ones too, and what is built or expanded.

    Two plans are equal when they make the same decisions, in any order.
    """

    circuits: tuple[PlannedCircuit, ...] = ()
    substations: tuple[PlannedSubstation, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._decisions() == other._decisions()

    def __hash__(self) -> int:
        return hash(self._decisions())

    def _decisions(self) -> frozenset[PlannedCircuit | PlannedSubstation]:
        return frozenset((*self.circuits, *self.substations))

    def to_dict(self) -> dict[str, Any]:
        return {
            "circuits": [asdict(circuit) for circuit in self.circuits],
            "substations": [asdict(substation) for substation in self.substations],
        }
