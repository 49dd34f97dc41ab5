"""Drawings of a network from its connections alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

Point = tuple[float, float]
Floats = NDArray[np.float64]

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_PIVOTS = 50


def lay_out(nodes: Sequence[str], routes: Sequence[tuple[str, str]]) -> list[Point]:
    """A place for each node, with routes about one unit long and separate parts side by side."""
    index = {node: i for i, node in enumerate(nodes)}
    graph = nx.empty_graph(len(nodes))
    graph.add_edges_from((index[a], index[b]) for a, b in routes)
    adjacency = nx.to_scipy_sparse_array(graph, format="csr", dtype=float)
    parts = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    xy = np.zeros((len(nodes), 2))
    left = 0.0
    for part in parts:
        drawing = (
            _pivot_scaling(adjacency[part][:, part]) if len(part) > 2 else np.eye(2)[: len(part)]
        )
        xy[part] = drawing - drawing.min(axis=0) + (left, 0)
        left = xy[part, 0].max() + 1
    return [(x, y) for x, y in xy.round(3).tolist()]


def _pivot_scaling(adjacency: sparse.csr_array) -> Floats:
    pivots = np.unique(np.linspace(0, adjacency.shape[0] - 1, _PIVOTS).astype(int))
    squared = shortest_path(sparse.csr_matrix(adjacency), unweighted=True, indices=pivots).T ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    return np.asarray(vectors[:, :2] * np.sqrt(values[:2]))


def place_the_rest(
    nodes: Sequence[str], routes: Sequence[tuple[str, str]], known: dict[str, Point]
) -> dict[str, Point]:
    """Put each node that has no place beside its neighbours that have one."""
    spans = [math.dist(known[a], known[b]) for a, b in routes if a in known and b in known]
    extent = float(np.ptp(np.array(list(known.values())), axis=0).max())
    step = (float(np.median(spans or [0])) or extent / math.sqrt(len(nodes))) / 2
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(routes)
    placed = dict(known)
    reached = [node for layer in nx.bfs_layers(graph, list(known)) for node in sorted(layer)]
    corner = min(known.values())
    for node in dict.fromkeys([*reached, *nodes]):
        if node not in placed:
            near = [placed[other] for other in graph[node] if other in placed] or [corner]
            x, y = (sum(axis) / len(near) for axis in zip(*near, strict=True))
            angle = len(placed) * _GOLDEN_ANGLE
            placed[node] = x + step * math.cos(angle), y + step * math.sin(angle)
    return {node: placed[node] for node in nodes}
