"""First guesses at an order, from two-point linkage."""

import numpy as np
from scipy.linalg import eigh

from ..._linkage.two_point import gap_for
from ..._support.compile import Kernel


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
    tour = np.concatenate([[len(cost)], path, [len(cost)]])  # a free stop at both ends lets them move too
    _reverse_stretches(tour, np.pad(cost.astype(float), (0, 1)))
    return tour[1:-1]


@Kernel
def _reverse_stretches(tour: np.ndarray, cost: np.ndarray) -> None:
    """In place, for as long as that shortens the tour."""
    improved = True
    while improved:
        improved = False
        for first in range(1, len(tour) - 2):
            before, head, last, most = tour[first - 1], tour[first], first, 1e-6
            for end in range(first + 1, len(tour) - 1):
                tail, after = tour[end], tour[end + 1]
                saved = cost[before, head] + cost[tail, after] - cost[before, tail] - cost[head, after]
                if saved > most:
                    last, most, improved = end, saved, True
            for step in range((last - first + 1) // 2):
                tour[first + step], tour[last - step] = tour[last - step], tour[first + step]
