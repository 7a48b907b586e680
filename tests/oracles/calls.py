"""R/qtl's error model."""

import numpy as np


def emission_weights(calls, error, inbred):
    """Lines x markers x genotypes, for codes 0 missing, 1 AA, 2 AB, 3 BB, 4 not BB and 5 not AA."""
    if inbred:
        a, b, blank = [1 - error, 0, error], [error, 0, 1 - error], [1, 0, 1]
        return np.array([blank, a, blank, b, a, b], float)[calls]
    right, wrong, fits = 1 - error, error / 2, 1 - error / 2
    rows = [
        [1, 1, 1],
        [right, wrong, wrong],
        [wrong, right, wrong],
        [wrong, wrong, right],
        [fits, fits, error],
        [error, fits, fits],
    ]
    return np.array(rows, float)[calls]
