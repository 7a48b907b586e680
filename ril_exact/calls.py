"""Codes of genotype calls. They are R/qtl's F2 codes, with 0 for a missing call."""

import numpy as np

MISSING, A, H, B, NOT_B, NOT_A = range(6)
LETTERS = ("-", "A", "H", "B", "D", "C")
GENOTYPES = ("AA", "AB", "BB")

# Which of the three genotypes each call admits.
ADMITS = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]], dtype=bool)
# The call with the parents exchanged.
SWAPPED = np.array([MISSING, B, H, A, NOT_A, NOT_B], dtype=np.uint8)


def from_likelihoods(likelihoods: np.ndarray) -> np.ndarray:
    """The likeliest genotype along the last axis, or missing where all are alike."""
    return ((A + likelihoods.argmax(axis=-1)) * (np.ptp(likelihoods, axis=-1) > 0)).astype(np.uint8)


def count_calls(calls: np.ndarray, by: str = "line") -> np.ndarray:
    """How often each line, or each marker, has each code. Works a few rows at a time to spare memory."""
    counts = np.zeros((calls.shape[by == "marker"], len(LETTERS)), np.int64)
    height = max(1, min(255, 2**22 // calls.shape[1]))
    for first in range(0, len(calls), height):
        rows = calls[first : first + height]
        for code in range(rows.max() + 1):
            matches = (rows == code).view(np.uint8)
            if by == "marker":
                counts[:, code] += matches.sum(axis=0, dtype=np.uint8)
            else:
                counts[first : first + height, code] = matches.sum(axis=1, dtype=np.uint32)
    return counts


def rarer_allele(counts: np.ndarray) -> np.ndarray:
    """From `count_calls` by marker: the lines' worth of each one's rarer allele."""
    return counts[:, [A, B]].min(axis=1) + counts[:, H] / 2
