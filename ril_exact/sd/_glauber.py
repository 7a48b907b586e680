"""Glauber's formula, from moments to probabilities, at the precision that the rarest genotype needs."""

from typing import Protocol, Self

import numpy as np

from ._fixed_point import to_floats, walsh_hadamard
from ._subsets import genotypes_respecting, set_sizes

# Each equation's weights sum to at most 1 in magnitude, so truncation errors add up but never compound.
# Within the limits on loci they stay inside this many low bits of a moment, and so of a probability.
NOISE_BITS = 24
RESOLVED_BITS = NOISE_BITS + 53
# Here the noise is below the smallest float, so that impossible genotypes round to exactly 0.
MOST_BITS = NOISE_BITS + 1076
MOMENT_BITS = 120


class Meioses(Protocol):
    """The female and the male meiosis at a set of loci."""

    @property
    def loci(self) -> int: ...

    def summed_rf(self) -> np.ndarray:
        """Female plus male recombination fraction of each interval."""

    def merged(self, tied: np.ndarray) -> Self:
        """The same meioses with one locus for each run of tied loci."""

    def even_moments(self, bits: int) -> np.ndarray:
        """The inbred line's moments over the 2^(L-1) even sets, in fixed point."""


def all_moments(meioses: Meioses) -> np.ndarray:
    even = to_floats(meioses.even_moments(MOMENT_BITS), MOMENT_BITS)
    return np.where(set_sizes(meioses.loci) % 2, 0.0, np.tile(even, 2))


def all_probabilities(meioses: Meioses) -> np.ndarray:
    # Merging tied loci spares the climb to MOST_BITS that their zeros would cause.
    tied = meioses.summed_rf() == 0
    starting_with_a = np.zeros(1 << len(tied))
    starting_with_a[genotypes_respecting(tied)] = _resolved_probabilities(meioses.merged(tied))
    return np.concatenate([starting_with_a, starting_with_a[::-1]])


def _resolved_probabilities(meioses: Meioses) -> np.ndarray:
    bits = min(RESOLVED_BITS + _rarest_genotype_bits(meioses), MOST_BITS)
    while True:
        sums = walsh_hadamard(meioses.even_moments(bits))
        if bits == MOST_BITS or sums.min() >> (meioses.loci + RESOLVED_BITS) > 0:
            # Noise around an impossible genotype can round to -0.0.
            return np.abs(to_floats(sums, bits + meioses.loci))
        bits = min(2 * bits, MOST_BITS)


def _rarest_genotype_bits(meioses: Meioses) -> int:
    """Minus log2 of the Markov approximation to ABAB..., with a bit per locus to spare."""
    summed = meioses.summed_rf()
    return int(-np.log2(summed / (1 + summed)).sum()) + meioses.loci + 2
