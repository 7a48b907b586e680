"""First guesses at an order, from two-point linkage."""

import numpy as np
from scipy.linalg import eigh

from ..._linkage.two_point import gap_for


def spectral_order(lods: np.ndarray) -> np.ndarray:
    """Along the slowest mode of a walk between linked markers. It averages over many noisy pairs."""
    weights = np.maximum(lods - 1.0, 0).astype(float) ** 1.5 + 1e-6
    np.fill_diagonal(weights, 0)
    scale = weights.sum(axis=1) ** -0.5
    mode = eigh(weights * scale * scale[:, None], subset_by_index=[len(weights) - 2] * 2)[1][:, 0]
    return np.argsort(mode * scale, kind="stable")


def short_path(recombinant: np.ndarray) -> np.ndarray:
    """A path with few recombinants between neighbours. It copes with gaps and uneven spacing."""
    cost = gap_for(recombinant) + 0.1 * recombinant
    return _untangled(_greedy_path(cost), cost)


def _greedy_path(cost: np.ndarray) -> np.ndarray:
    """Join the ends of fragments, cheapest first."""
    count = len(cost)
    fragments = {marker: [marker] for marker in range(count)}  # by either end
    firsts, seconds = np.triu_indices(count, 1)
    ranked = np.argsort(cost[firsts, seconds], kind="stable")
    for first, second in zip(firsts[ranked].tolist(), seconds[ranked].tolist(), strict=True):
        if first in fragments and second in fragments and fragments[first] is not fragments[second]:
            left, right = fragments.pop(first), fragments.pop(second)
            path = (left if left[-1] == first else left[::-1]) + (
                right if right[0] == second else right[::-1]
            )
            if len(path) == count:
                return np.array(path)
            fragments[path[0]] = fragments[path[-1]] = path
    return np.arange(count)


def _untangled(path: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Reverse stretches while that shortens the path."""
    padded = np.pad(cost, (0, 1))  # a free stop at both ends lets them move too
    tour = np.concatenate([[len(cost)], path, [len(cost)]])
    improved = True
    while improved:
        improved = False
        for i in range(len(tour) - 3):
            last, following = tour[i + 2 : -1], tour[i + 3 :]
            saved = padded[tour[i], tour[i + 1]] + padded[last, following]
            saved -= padded[tour[i], last] + padded[tour[i + 1], following]
            if saved.max() > 1e-6:
                stop = i + 3 + saved.argmax()
                tour[i + 1 : stop] = tour[i + 1 : stop][::-1]
                improved = True
    return tour[1:-1]
