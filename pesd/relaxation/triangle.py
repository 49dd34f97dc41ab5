"""Cuts from the triangle inequality: an arc's current is at most the sum of those it feeds.

The cones bound a current only from below. Without these cuts a solution can send a heavy flow down
a sliver of thick conductor and a light one down the rest, or burn power to hold a voltage down.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import combinations

import numpy as np
from scipy import sparse

from pesd.network.arrays import Floats
from pesd.relaxation.arcs import Arc, Arcs
from pesd.relaxation.program import Program

Row = dict[int, float]

_MOST_ONWARD = 6
_LEAST_EXCESS = 2e-3
_LOPSIDED = 50.0


class TriangleCuts:
    """Rows are over four sums for each arc, which `expand` turns into the program's columns.

    The sums are the arc's squared current, a ceiling on that of the load at its head, a ceiling on
    its current, and a ceiling on the product of its current and that of the load at its tail.
    """

    def __init__(self, arcs: Arcs, program: Program) -> None:
        self._arcs, self._count = arcs, len(arcs.all)
        self._index = {arc: a for a, arc in enumerate(arcs.all)}
        self._most_current = np.zeros(self._count)
        np.maximum.at(self._most_current, arcs.link_arc, arcs.link_max_current)
        self._sums = _sums(arcs, program)
        self.none = sparse.csr_array((0, 4 * self._count))

    def expand(self, cuts: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(cuts @ self._sums)

    def violated(self, x: Floats) -> sparse.csr_array:
        """The deepest cut for each arc whose current is too high. Each row is at most zero."""
        sums = np.maximum(self._sums @ x, 1e-12).tolist()
        rows = []
        for a, arc in enumerate(self._arcs.all):
            if sums[a] > 1e-5 and len(self._arcs.leaving[arc.head]) <= _MOST_ONWARD:
                ceiling = self._ceiling(arc, sums)
                if _value(ceiling, sums) < sums[a] * (1 - _LEAST_EXCESS):
                    rows.append({a: 1.0} | {at: -weight for at, weight in ceiling.items()})
        weights = np.array([weight for row in rows for weight in row.values()], float)
        columns = np.array([at for row in rows for at in row], np.int64)
        starts = np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((weights, columns, starts), (len(rows), 4 * self._count))

    def _ceiling(self, arc: Arc, sums: list[float]) -> Row:
        """|Σ I|² is the sum of the squares, and twice each product; each product has a ceiling."""
        count, network = self._count, self._arcs.network
        load = count + self._index[arc]
        loaded = network.p[arc.head] != 0 or network.q[arc.head] != 0
        parts = [load] * int(loaded) + [self._index[other] for other in self._arcs.onward(arc)]
        total: Row = defaultdict(float, dict.fromkeys(parts, 1.0))
        for one, two in combinations(parts, 2):
            ratio = min(max(math.sqrt(sums[two] / sums[one]), 1 / _LOPSIDED), _LOPSIDED)
            products = [{one: ratio / 2, two: 0.5 / ratio}]
            if self._arcs.one_way and one == load:
                products.append({3 * count + two: 1.0})
            elif self._arcs.one_way:
                products.append({2 * count + one: self._most_current[two]})
                products.append({2 * count + two: self._most_current[one]})
            for at, weight in min(products, key=lambda row: _value(row, sums)).items():
                total[at] += 2 * weight
        return total


def _value(row: Row, sums: list[float]) -> float:
    return sum(weight * sums[at] for at, weight in row.items())


def _sums(arcs: Arcs, program: Program) -> sparse.csr_array:
    network, low, high = arcs.network, arcs.v_low, arcs.v_high
    links = np.arange(len(arcs.link_arc))

    def by_arc(**weights: Floats | float) -> sparse.csr_array:
        rows = np.tile(arcs.link_arc, len(weights))
        columns = np.concatenate([program.columns[name] for name in weights])
        values = np.concatenate([np.broadcast_to(w, links.shape) for w in weights.values()])
        return sparse.csr_array((values, (rows, columns)), (len(arcs.all), len(program.cost)))

    loads = network.p + 1j * network.q
    impedances = network.option_r + 1j * network.option_x
    z = impedances[arcs.link_option]
    at_head = loads[np.array([arc.head for arc in arcs.all], np.int64)[arcs.link_arc]]
    at_tail = loads[np.array([arc.tail for arc in arcs.all], np.int64)[arcs.link_arc]] / low
    # The chord of 1 / v lies above it.
    chord = np.abs(at_head) ** 2 / (low * high)
    # A flow is a sum of loads and losses, so its angle lies among theirs.
    angles = np.angle(np.append(loads[loads != 0], impedances[impedances != 0]))
    first, last = (angles.min(), angles.max()) if arcs.one_way and len(angles) else (0.0, 0.0)
    along = np.exp(0.5j * (first + last)) / math.cos((last - first) / 2) / low**0.5
    return sparse.vstack(
        [
            by_arc(l=1.0),
            by_arc(
                y=chord * (low + high), u=-chord, l=-chord * np.abs(z) ** 2,
                p=2 * chord * z.real, q=2 * chord * z.imag,
            ),
            by_arc(p=along.real, q=along.imag),
            by_arc(p=at_tail.real, q=at_tail.imag),
        ],
        format="csr",
    )  # fmt: skip
