"""Constraints that cut off fractional solutions, and never the best plan."""

from __future__ import annotations

import math

import numpy as np
from pyomo.core import quicksum

from pesd.relaxation.model import Model, Rows, total


def constraint_no_dead_ends(m: Model) -> Rows:
    """A circuit to a node that need not be served pays only if another goes on from there."""
    for arc in m.arcs.all:
        if not m.network.required[arc.head]:
            yield m.used(arc) <= m.used(*m.arcs.onward(arc))


def constraint_no_return(m: Model) -> Rows:
    """What an arc delivers is used at its head or goes onward; it does not turn back."""
    if m.network.has_generation:
        return
    for arc in m.arcs.all:
        if arc.reverse is None:
            continue
        onward = m.arcs.onward(arc)
        spurs = [other for other in onward if other.forced]
        for received, sent, least in (
            (m.p_received, m.p, m.network.p[arc.head] + sum(a.least_p for a in spurs)),
            (m.q_received, m.q, m.network.q[arc.head] + sum(a.least_q for a in spurs)),
        ):
            own = (m.network.p if sent is m.p else m.network.q)[arc.head]
            yield total(received, [arc]) - float(least) * m.used(arc) <= total(
                sent.__getitem__, onward
            ) - float(least - own)


def constraint_moment(m: Model) -> Rows:
    if m.network.has_generation:
        return

    def row(entering, leaving, node):
        spurs = [a for a in leaving if a.forced]
        rest = [a for a in leaving if not a.forced]
        p = float(m.network.p[node]) + sum(a.least_p for a in spurs)
        q = float(m.network.q[node]) + sum(a.least_q for a in spurs)
        h = m.arcs.v_high
        return total(m.ell.__getitem__, entering) >= total(
            lambda k: m.ell[k] + 2 * p / h * m.p[k] + 2 * q / h * m.q[k], rest
        ) + (p * p + q * q) / h * m.used(*entering)

    for node, entering in enumerate(m.arcs.entering):
        leaving = m.arcs.leaving[node]
        if m.sizes(node) or len(entering) < 2:
            continue
        if len(entering) > 2:
            yield row(entering, leaving, node)
        for arc in leaving:
            if arc.reverse:
                yield row(
                    [a for a in entering if a is not arc.reverse],
                    [arc, *(a for a in leaving if a.forced)],
                    node,
                )


def constraint_capacity_cover(m: Model) -> Rows:
    """Capacity comes in whole sizes: count it in units of each size, and round up."""
    network = m.network
    if network.has_generation:
        return
    there = np.where(network.site_existing, network.size_capacity[network.size_start[:-1]], 0.0)
    added = network.size_capacity - there[network.size_site]
    missing = math.hypot(network.p.sum(), network.q.sum()) / (1 + 1e-6) - there.sum()
    if missing <= 0:
        return
    for unit in np.unique(added[added > 0]).tolist():
        need = math.ceil(missing / unit - 1e-6)
        counts = np.minimum(np.ceil(added / unit - 1e-12), need).tolist()
        yield quicksum(count * w for count, w in zip(counts, m.w, strict=True)) >= need
