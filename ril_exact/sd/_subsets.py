"""Sets of loci and genotypes as bit masks, with the first locus in the highest bit.

Swapping A and B changes no probability, so tables leave the first locus out and have 2^(L-1) entries:
genotypes start with A, and a set takes the first locus when it needs it to be of even size.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np


def locus_bits(loci: int) -> np.ndarray:
    return 1 << np.arange(loci - 1, -1, -1)


def set_sizes(loci: int) -> np.ndarray:
    """The number of loci in each of the 2^L sets."""
    sizes = np.zeros(1, dtype=np.int8)
    for _ in range(loci):
        sizes = np.concatenate([sizes, sizes + 1])
    return sizes


def sets_by_size(loci: int, step: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Masks, and loci as rank x set, of the sets of size step, 2 step, ... up to the largest even one."""
    sizes, bits = set_sizes(loci), locus_bits(loci)
    for size in range(step, loci - loci % 2 + 1, step):
        masks = np.flatnonzero(sizes == size)
        yield masks, np.nonzero(masks[:, None] & bits)[1].reshape(-1, size).T


def genotypes_respecting(tied: np.ndarray) -> np.ndarray:
    """The genotypes that start with A and do not change across a tied interval, in order."""
    genotypes = np.zeros(1, dtype=np.int64)
    for is_tied in tied:
        next_allele = genotypes[:, None] & 1 if is_tied else np.array([0, 1])
        genotypes = (2 * genotypes[:, None] + next_allele).ravel()
    return genotypes


def labels(loci: int, letters: str) -> list[str]:
    """All words of this length, in the order of their masks."""
    heads, tails = (list(map("".join, product(letters, repeat=n))) for n in (loci // 2, loci - loci // 2))
    return [head + tail for head in heads for tail in tails]
