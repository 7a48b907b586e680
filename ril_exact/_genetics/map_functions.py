"""Distances along a map, and map functions as the Haldane distance that gives the same recombination."""

import numpy as np

UNLINKED = 15.0  # Morgans; keeps the logarithms finite
_NEWTON_STEPS = 12


def places_of(gaps: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(gaps)])


def as_haldane(morgans: np.ndarray, map_function: str) -> tuple[np.ndarray, np.ndarray | float]:
    """Also gives its derivative."""
    d = np.minimum(morgans, UNLINKED)
    if map_function == "haldane":
        return d, 1.0
    if map_function == "kosambi":
        distance, slope = np.log1p(np.expm1(4 * d) / 2) / 2, 2 / (1 + np.exp(-4 * d))
    elif map_function == "morgan":
        twice_r = np.minimum(2 * d, -np.expm1(-2 * UNLINKED))
        distance, slope = -np.log1p(-twice_r) / 2, (2 * d == twice_r) / (1 - twice_r)
    else:
        distance, slope = _carter_falconer(d)
    return np.minimum(distance, UNLINKED), slope


def _carter_falconer(d: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solves 4d = atanh(2r) + atan(2r), which is concave in the Haldane distance."""
    distance = np.array(d, float)
    for _ in range(_NEWTON_STEPS):
        twice_r = -np.expm1(-2 * distance)
        slope = 4 / (1 + (1 - twice_r) * (1 / (1 + twice_r) + 2 / (1 + twice_r**2)))
        distance += slope * (d - (distance + np.log1p(twice_r) / 2 + np.arctan(twice_r)) / 4)
    return distance, slope
