"""A lower bound on the cost of every plan, raised by branching for as long as there is time."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pesd.model.result import OPTIMAL_GAP
from pesd.model.settings import ShouldStop
from pesd.network.arrays import Bools, Choice, Floats, Ints, Network
from pesd.network.evaluation import evaluate_choice
from pesd.relaxation.branching import Branching, Kind, Pick
from pesd.relaxation.conic import Relaxation, Stopped
from pesd.relaxation.interior import Solution, solve_conic
from pesd.relaxation.pricing import reduced_costs

TOO_LATE = "There is no lower bound: the solve ended before the relaxation did."
FAILED = "There is no lower bound: the conic solver did not converge on this case."
CLOSE_ENOUGH = 1 - 0.9 * OPTIMAL_GAP
"""A bound at this share of a plan's cost proves it optimal, with room for rounding."""


@dataclass(frozen=True, order=True)
class _Node:
    """A set of plans: those without the switches `off`, and with the columns `on` at one.

    Only the switches in use are kept of its solution, which is its parent's if `inherited`.
    """

    bound: float
    off: bytes = field(compare=False)
    on: tuple[int, ...] = field(compare=False, default=())
    asked: tuple[int, ...] = field(compare=False, default=())
    used: Ints = field(compare=False, default_factory=lambda: np.zeros(0, np.int64))
    level_and_flow: Floats = field(compare=False, default_factory=lambda: np.zeros((2, 0)))
    inherited: bool = field(compare=False, default=False)


class Bounder:
    """Best-first branch and bound. Its attributes may be read from any thread at any time.

    `choice` is the best feasible plan that the tree has met. `without` names tightenings to leave
    out, for measuring what each gives.
    """

    def __init__(
        self, network: Network, relaxation: Relaxation | None = None, without: Collection[str] = ()
    ) -> None:
        self.lower_bound: float | None = None
        self.infeasible = False
        self.note = TOO_LATE
        self.sites_settled = False
        self.choice: Choice | None = None
        self.solves = 0
        self._network, self._given, self._without = network, relaxation, without
        self._open: list[_Node] = []
        self._floor = math.inf  # The least bound of all that was set aside.
        self._best = math.inf

    def run(self, upper_bound: Callable[[], float], should_stop: ShouldStop) -> None:
        """Returns when asked to stop, or when the bound meets `upper_bound()` or a plan's cost."""
        self._upper_bound, self._should_stop = upper_bound, should_stop
        try:
            relaxation = self._given or Relaxation(self._network, should_stop, self._without)
            self._arcs, self._program = relaxation.arcs, relaxation.program
            root = relaxation.root(should_stop)
            if root.status == "failed":
                self.note = FAILED
                return
            self._admit(_Node(0.0, self._packed(np.zeros(len(self._program.switch), bool))), root)
            self._publish()
            self._branching = Branching(self._arcs, self._program)
            while self._open and self._open[0].bound < self._cutoff and not should_stop():
                self._branch(heapq.heappop(self._open))
                self._publish()
        except Stopped:
            return
        self.sites_settled |= not should_stop()

    @property
    def _cutoff(self) -> float:
        return min(self._upper_bound(), self._best) * CLOSE_ENOUGH

    def _publish(self) -> None:
        bound = min(self._floor, self._open[0].bound) if self._open else self._floor
        self.infeasible = math.isinf(bound)
        self.lower_bound, self.note = None if self.infeasible else bound, ""

    def _branch(self, node: _Node) -> None:
        level, flow = values = np.zeros((2, len(self._program.switch)))
        values[:, node.used] = node.level_and_flow
        room = min(self._cutoff - node.bound, node.bound + 1)
        pick = self._branching.pick(level, flow, node.asked, room)
        if pick is None:
            self.sites_settled = True
            self._branch_on_plan(node, level > 0.5)
            return
        question = self._branching.questions[pick.question]
        self.sites_settled |= question.kind != Kind.SIZE
        if question.kind != Kind.SIZE and "branching on circuits" in self._without:
            self._set_aside(node.bound)
            self._open.clear()
            return
        node = replace(node, asked=(*node.asked, pick.question))
        self._answer(pick, False, node, self._narrowed(node, question.switches))
        self._answer(pick, True, node, self._narrowed(node, question.rivals, question.share))

    def _answer(self, pick: Pick, answer: bool, parent: _Node, child: _Node) -> None:
        bound = self._admit(child, self._solve(child))
        ceiling = min(self._cutoff, 1.1 * parent.bound + 1)
        self._branching.learn(pick, answer, max(0.0, min(bound, ceiling) - parent.bound))

    def _branch_on_plan(self, node: _Node, chosen: Bools) -> None:
        """A whole solution may have an island or a slack cone, so the power flow has the say.

        The other plans of the node lack a first, or a second, ... of its switches.
        """
        if node.inherited:
            self._set_aside(node.bound)
            return
        choice = self._arcs.choice(chosen)
        result = evaluate_choice(self._network, choice)
        if result.feasible and result.cost:
            self._set_aside(result.cost.total)
            if result.cost.total < self._best:
                self._best, self.choice = result.cost.total, choice
        if node.bound >= self._cutoff:
            self._set_aside(node.bound)
            return
        for switch in np.flatnonzero(chosen).tolist():
            column = int(self._program.switch[switch])
            if column not in node.on:
                other = self._narrowed(node, [switch])
                self._admit(other, self._solve(other))
                node = self._narrowed(node, self._arcs.excluded_by(switch), column)

    def _narrowed(self, node: _Node, switches: Sequence[int], *on: int) -> _Node:
        off = self._off(node)
        off[list(switches)] = True
        return replace(node, off=self._packed(off), on=(*node.on, *on), inherited=True)

    def _solve(self, node: _Node) -> Solution:
        return solve_conic(self._program, self._off(node), node.on, self._should_stop)

    def _admit(self, node: _Node, solution: Solution) -> float:
        """Keep a solved node for later, or set it aside. Returns its bound."""
        self.solves += 1
        if solution.status == "stopped":
            raise Stopped
        if solution.status == "infeasible":
            return math.inf
        if solution.bound is not None:
            level = solution.x[self._program.switch]
            used = np.flatnonzero(level > 1e-6)
            flow = np.hypot(*solution.x[self._program.cones[used, :2].T])
            node = replace(
                node,
                bound=max(node.bound, solution.bound),
                off=self._packed(self._off(node) | self._too_dear(solution)),
                used=used,
                level_and_flow=np.array([level[used], flow]),
                inherited=False,
            )
        if node.bound < self._cutoff:
            heapq.heappush(self._open, node)
        else:
            self._set_aside(node.bound)
        return node.bound

    def _too_dear(self, solution: Solution) -> Bools:
        """Fixing against the incumbent: links that no cheaper plan can have."""
        dear = np.zeros(len(self._program.switch), bool)
        if "fixing" not in self._without:
            with_link = solution.bound + reduced_costs(self._arcs, self._program, solution.duals)
            dear[: len(with_link)] = ruled_out = with_link >= self._cutoff
            self._set_aside(float(with_link[ruled_out].min(initial=math.inf)))
        return dear

    def _set_aside(self, bound: float) -> None:
        self._floor = min(self._floor, bound)

    def _off(self, node: _Node) -> Bools:
        bits = np.frombuffer(node.off, np.uint8)
        return np.unpackbits(bits, count=len(self._program.switch)).astype(bool)

    @staticmethod
    def _packed(off: Bools) -> bytes:
        return np.packbits(off).tobytes()
