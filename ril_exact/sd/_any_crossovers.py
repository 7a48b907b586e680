"""The Schwinger-Dyson equations for any crossover model, from its gametes, in O(L 3^L) operations."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ._fixed_point import to_fixed, walsh_hadamard
from ._subsets import genotypes_respecting, locus_bits, set_sizes, sets_by_size

# Every float is a whole multiple of 2^-1074.
EXACT_FLOAT_BITS = 1074


@dataclass(frozen=True)
class AnyCrossovers:
    """Meioses given by the distribution of the 2^(L-1) gametes that start with A."""

    female: np.ndarray
    male: np.ndarray

    @property
    def loci(self) -> int:
        return len(self.female).bit_length()

    def summed_rf(self) -> np.ndarray:
        gametes = np.arange(len(self.female))
        switches = gametes ^ (gametes >> 1)
        return ((locus_bits(self.loci)[1:, None] & switches) > 0) @ (self.female + self.male)

    def merged(self, tied: np.ndarray) -> Self:
        possible = genotypes_respecting(tied)
        return type(self)(self.female[possible], self.male[possible])

    def even_moments(self, bits: int) -> np.ndarray:
        female, male = _gamete_moments(self.female, bits), _gamete_moments(self.male, bits)
        moments = np.zeros(len(female), dtype=object)
        moments[0] = 1 << bits
        for masks, members in sets_by_size(self.loci, step=2):
            size = len(members)
            subsets = _even_subsets(locus_bits(self.loci)[members])
            subsets, complements = subsets % len(moments), (subsets ^ masks) % len(moments)
            # 2^size times the weight of each class that is homozygous at the set's first locus.
            # Its complement weighs the same, and odd classes multiply moments that vanish.
            even = set_sizes(size - 1) % 2 == 0
            weights = walsh_hadamard(female[subsets] * male[complements] >> bits)[even]
            # The set's own moment is still 0, which leaves the self term out.
            other_classes = (weights * (moments[subsets[even]] + moments[complements[even]])).sum(axis=0)
            moments[masks % len(moments)] = other_classes // ((1 << (bits + size)) - weights[0])
        return moments


def _gamete_moments(gametes: np.ndarray, bits: int) -> np.ndarray:
    # Normalised in integers: a total off by one float rounding would swamp the rare genotypes.
    sums = walsh_hadamard(np.array([to_fixed(x, EXACT_FLOAT_BITS) for x in gametes.tolist()], dtype=object))
    return (sums << bits) // sums[0]


def _even_subsets(member_bits: np.ndarray) -> np.ndarray:
    """Masks as subset x set. A row's bits pick among the later loci; the first makes the count even."""
    subsets = np.zeros_like(member_bits[:1])
    for bit in member_bits[1:]:
        subsets = np.concatenate([subsets, subsets ^ bit ^ member_bits[0]])
    return subsets
