"""Arithmetic on object arrays of Python integers, each standing for itself divided by 2^bits."""

import numpy as np


def to_fixed(value: float, bits: int) -> int:
    numerator, denominator = value.as_integer_ratio()
    return (numerator << bits) // denominator


def to_floats(values: np.ndarray, bits: int) -> np.ndarray:
    # Integer true division rounds correctly where float(value) would overflow.
    return (values / (1 << bits)).astype(float)


def walsh_hadamard(values: np.ndarray) -> np.ndarray:
    """The unnormalised transform along the first axis. It only adds, so it is exact."""
    result = values.copy()
    blocks = 1
    while blocks < len(result):
        halves = result.reshape(blocks, 2, -1)
        halves[:, 0], halves[:, 1] = halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]
        blocks *= 2
    return result
