"""The tabu list."""

from __future__ import annotations

from typing import NamedTuple

from pesd.model.events import Move, Neighbourhood
from pesd.network.arrays import Network


class MoveKey(NamedTuple):
    """A move by index: the sorted branches of a circuit move, the sites or sizes of the others."""

    neighbourhood: Neighbourhood
    targets: tuple[int, ...]

    @property
    def moves_circuits(self) -> bool:
        return self.neighbourhood in ("remove_circuits", "add_circuits")

    def describe(self, network: Network) -> Move:
        case, targets = network.case, list(self.targets)
        if self.moves_circuits:
            return Move(self.neighbourhood, tuple(case.branches[branch].id for branch in targets))
        sites = network.size_site[targets] if self.neighbourhood == "undo_expansions" else targets
        return Move(self.neighbourhood, tuple(case.nodes[n].id for n in network.site_node[sites]))


class TabuList:
    """Substation moves stay forbidden once tried; circuit moves, until the substations change."""

    def __init__(self) -> None:
        # A dict, to keep the order in which the moves were tried.
        self._moves: dict[MoveKey, None] = {}

    def admit(self, move: MoveKey) -> bool:
        """Whether the move may be tried. From now on it may not."""
        allowed = move not in self._moves
        self._moves[move] = None
        return allowed

    def release_circuit_moves(self) -> None:
        self._moves = {move: None for move in self._moves if not move.moves_circuits}

    def describe(self, network: Network) -> tuple[Move, ...]:
        return tuple(move.describe(network) for move in self._moves)
