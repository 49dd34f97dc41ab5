"""Which decision to branch on: substations first, then what has raised the bound most."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pesd.network.arrays import Floats
from pesd.relaxation.arcs import Arcs
from pesd.relaxation.program import Program

_WHOLE = 1e-4


class Kind(IntEnum):
    SIZE = 0  # Is the site at least this large?
    ARC = 1  # Is the node supplied by this arc?
    ROUTE = 2  # Is the route closed?
    CONDUCTOR = 3  # Does the route have a conductor at least this dear?


class Question(NamedTuple):
    """No turns `switches` off. Yes turns `rivals` off, and holds the column `share` at one."""

    kind: Kind
    switches: Sequence[int]
    rivals: Sequence[int]
    share: int


class Pick(NamedTuple):
    """A question, and for no and yes: how far the answer moves it, and a guess at its weight."""

    question: int
    distance: Floats
    guess: Floats


class Branching:
    """Pseudocosts: a question is rated by its past gains, or else by those of its kind."""

    def __init__(self, arcs: Arcs, program: Program) -> None:
        network = arcs.network
        self.questions = [*_site_questions(arcs, program), *_route_questions(arcs, program)]
        self._kind = np.array([question.kind for question in self.questions], np.int64)
        self._price = np.append(network.option_cost[arcs.link_option], network.size_cost)
        self._yes = _incidence([q.switches for q in self.questions], len(self._price))
        self._no = _incidence([q.rivals for q in self.questions], len(self._price))
        self._gain, self._tries = np.zeros((2, 2, len(self.questions)))
        self._kind_gain, self._kind_guess = np.zeros((2, 2, len(Kind)))

    def pick(self, level: Floats, flow: Floats, asked: Sequence[int], room: float) -> Pick | None:
        """None if the solution is whole. `room` is the gain that would close the node."""
        yes, no = (self._yes @ level).clip(0, 1), self._no @ level
        doubt = np.minimum(yes, np.where(self._kind == Kind.CONDUCTOR, no, 1 - yes))
        doubt[list(asked)] = 0.0
        undecided = doubt > _WHOLE
        if not undecided.any():
            return None
        distance = np.array([yes, 1 - yes])
        guess = doubt * (self._yes @ flow + self._no @ flow) / np.maximum(yes + no, _WHOLE) + 1e-12
        if (sites := (self._kind == Kind.SIZE) & (doubt > 10 * _WHOLE)).any():
            score = sites * doubt * (1 + self._yes @ self._price)
        else:
            # A kind that was never tried is tried next.
            rate = np.full(self._kind_gain.shape, 1e30)
            np.divide(self._kind_gain, self._kind_guess, out=rate, where=self._kind_guess > 0)
            own = self._gain / np.maximum(self._tries, 1) * distance
            gains = np.where(self._tries > 0, own, rate[:, self._kind] * guess).clip(0, room)
            score = undecided * np.prod(gains + 1e-3 * min(room, gains.max()) + 1e-9, axis=0)
            score *= 1 + 1e-3 * guess
        best = int(np.argmax(score))
        return Pick(best, distance[:, best], guess[best])

    def learn(self, pick: Pick, answer: bool, gain: float) -> None:
        side, kind = int(answer), self._kind[pick.question]
        self._gain[side, pick.question] += gain / max(pick.distance[side], 0.05)
        self._tries[side, pick.question] += 1
        self._kind_gain[side, kind] += gain
        self._kind_guess[side, kind] += pick.guess


def _incidence(rows: list[Sequence[int]], columns: int) -> sparse.csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    members = np.array([member for row in rows for member in row], np.int64)
    return sparse.csr_array((np.ones(len(members)), members, starts), (len(rows), columns))


def _site_questions(arcs: Arcs, program: Program) -> Iterator[Question]:
    network = arcs.network
    for site, node in enumerate(network.site_node.tolist()):
        sizes, live = arcs.size_switches(node), program.columns["live"][site]
        passing = [k for arc in arcs.entering[node] for k in arc.links]
        for first in range(int(network.site_existing[site]), len(sizes)):
            yield Question(Kind.SIZE, sizes[first:], [*sizes[:first], *passing], live)


def _route_questions(arcs: Arcs, program: Program) -> Iterator[Question]:
    network = arcs.network
    for branch, directions in enumerate(arcs.on_branch):
        closed = program.columns["closed"][branch]
        for arc in directions:
            if not arc.forced:
                yield Question(Kind.ARC, arc.links, arcs.rivals(arc), closed)
        if len(directions) == 2:
            yield Question(Kind.ROUTE, [k for arc in directions for k in arc.links], (), closed)
        by_price = np.argsort(network.option_cost[network.options(branch)]).tolist()
        links = [arc.links[option] for option in by_price for arc in directions]
        for cheaper in range(len(directions), len(links), len(directions) or 1):
            yield Question(Kind.CONDUCTOR, links[cheaper:], links[:cheaper], closed)
