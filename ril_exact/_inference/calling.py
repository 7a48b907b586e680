"""From sites x genotypes x lines of probabilities to calls."""

import numpy as np

from ..calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H


def keeping(observed: np.ndarray, proposed: np.ndarray) -> np.ndarray:
    """The proposed calls where the observed ones admit them."""
    is_open = (
        (observed == MISSING)
        | ((observed == NOT_B) & (proposed != B))
        | ((observed == NOT_A) & (proposed != A))
    )
    return observed + is_open * (proposed - observed)


def most_probable(tile: np.ndarray, observed: np.ndarray | None) -> np.ndarray:
    """The best call, among those that a dominant call in `observed` admits."""
    aa, ab, bb = tile.transpose(1, 0, 2)
    if observed is not None and observed.max() > B:
        aa, bb = np.where(observed == NOT_A, -1, aa), np.where(observed == NOT_B, -1, bb)
    is_h = (ab > aa) & (ab > bb)
    return A + is_h * np.uint8(H - A) + (~is_h & (bb > aa)) * np.uint8(B - A)


def chance_of(tile: np.ndarray, calls: np.ndarray) -> np.ndarray:
    return np.maximum.reduce([tile[:, genotype] * ADMITS[:, genotype].take(calls) for genotype in range(3)])
