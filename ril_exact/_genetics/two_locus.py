"""How much of their correlation two loci lose across a gap, without interference.

Each function gives correlations x gaps of that loss, and its slope per Morgan. The loss, unlike what is
left, keeps the relative accuracy of the shortest gaps.
"""

import numpy as np


def after_one_meiosis(morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    twice_r = -np.expm1(-2 * morgans[None])
    return twice_r, 2 * (1 - twice_r)


def after_selfing(rounds: float, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In allele and, unless the lines are fully inbred, in heterozygosity."""
    twice_r, slope = after_one_meiosis(morgans)
    lost, slope = 2 * twice_r / (1 + twice_r), 2 * slope / (1 + twice_r) ** 2  # Haldane and Waddington
    if not (heterozygous := 2.0**-rounds):
        return lost, slope
    odds, unfixed = heterozygous / (1 - heterozygous), -np.expm1(-2 * rounds * morgans)
    slope = slope * (1 + odds * unfixed) - (1 - lost) * (2 * rounds * odds) * (1 - unfixed)
    lost = lost - (1 - lost) * odds * unfixed
    # A selfing keeps both loci heterozygous, given that it keeps one so, with probability 1 - 2r(1 - r).
    parting = twice_r * (1 - twice_r / 2)
    parted = -np.expm1(rounds * np.log1p(-parting))
    rate = 2 * rounds * (1 - twice_r) ** 2 * (1 - parted) / (1 - parting)
    return np.vstack([lost, parted * (1 + odds)]), np.vstack([slope, rate * (1 + odds)])
