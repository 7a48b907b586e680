"""Positions along a chromosome, for the tables."""

import numpy as np

from ..cross import Cross, base_pairs

_NEIGHBOURS = 5


def smooth_base_pairs(cross: Cross, columns: np.ndarray) -> np.ndarray:
    """A marker with none, or moved here from elsewhere, takes its neighbours'. The rest keep their own."""
    from scipy.ndimage import median_filter

    bp = base_pairs(cross)[columns]
    known = np.flatnonzero(~np.isnan(bp))
    if not known.size:
        return bp
    return np.interp(np.arange(len(bp)), known, median_filter(bp[known], _NEIGHBOURS, mode="nearest"))
