"""Codes of genotype calls. They are R/qtl's F2 codes, with 0 for a missing call."""

import numpy as np

MISSING, A, H, B, NOT_B, NOT_A = range(6)
LETTERS = ("-", "A", "H", "B", "D", "C")
GENOTYPES = ("AA", "AB", "BB")

# Which of the three genotypes each call admits.
ADMITS = np.array([[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1]], dtype=bool)
# The call with the parents exchanged.
SWAPPED = np.array([MISSING, B, H, A, NOT_A, NOT_B], dtype=np.uint8)


def count_calls(calls: np.ndarray) -> np.ndarray:
    """Lines x codes: how often each line has each call. Works row by row to spare memory."""
    return np.array([np.bincount(row, minlength=len(LETTERS)) for row in calls]).reshape(-1, len(LETTERS))
