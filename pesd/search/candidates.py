"""GRASP's restricted candidate list."""

from __future__ import annotations

import numpy as np

from pesd.network.arrays import Floats, Ints


def threshold(indices: Floats, alpha: float) -> float:
    """The least index on the list: the largest at alpha 0, and the smallest at alpha 1."""
    best, worst = float(indices.max()), float(indices.min())
    # Rounding must not push the smallest index off the list at alpha 1.
    return worst if alpha == 1 else best - alpha * (best - worst)


def restricted_candidate_list(indices: Floats, alpha: float) -> Ints:
    """Positions of the sensitivity indices that are at least max − α(max − min)."""
    return np.flatnonzero(indices >= threshold(indices, alpha))
