"""From sites x genotypes x lines of probabilities to calls."""

import numpy as np

from ..calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H


def called(
    tile: np.ndarray,
    observed: np.ndarray | None = None,
    *,
    correct: bool = True,
    threshold: float = 0,
    proposed: np.ndarray | None = None,
) -> np.ndarray:
    """The `proposed` calls, by default the best. One below the `threshold` stays as observed, or missing."""
    if proposed is None:
        proposed = _most_probable(tile, None if correct else observed)
    if observed is not None and not correct:
        proposed = keeping(observed, proposed)
    if not threshold:
        return proposed
    return np.where(
        chance_of(tile, proposed) >= threshold, proposed, MISSING if observed is None else observed
    )


def keeping(observed: np.ndarray, proposed: np.ndarray) -> np.ndarray:
    """The proposed calls where the observed ones admit them."""
    is_open = (
        (observed == MISSING)
        | ((observed == NOT_B) & (proposed != B))
        | ((observed == NOT_A) & (proposed != A))
    )
    return observed + is_open * (proposed - observed)


def _most_probable(tile: np.ndarray, observed: np.ndarray | None) -> np.ndarray:
    """The best call, among those that a dominant call in `observed` admits."""
    aa, ab, bb = tile.transpose(1, 0, 2)
    if observed is not None and observed.max() > B:
        aa, bb = np.where(observed == NOT_A, -1, aa), np.where(observed == NOT_B, -1, bb)
    is_h = (ab > aa) & (ab > bb)
    return A + is_h * np.uint8(H - A) + (~is_h & (bb > aa)) * np.uint8(B - A)


def chance_of(tile: np.ndarray, calls: np.ndarray) -> np.ndarray:
    return np.maximum.reduce([tile[:, genotype] * ADMITS[:, genotype].take(calls) for genotype in range(3)])
