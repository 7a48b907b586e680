"""The Schwinger-Dyson equations without interference, in O(L 2^L) operations.

An F2 class weighs one factor per interval, so a set's sum over classes is a transfer product, and its
partial sums are shared with those of the sets one locus smaller.
"""

from collections import deque
from dataclasses import dataclass
from typing import Self

import numpy as np

from ._fixed_point import to_fixed
from ._subsets import locus_bits, sets_by_size

# One value per set of a layer. None stands for all zeros: with equal sexes it removes most of the work.
Column = np.ndarray | None


@dataclass(frozen=True)
class NoInterference:
    """Meioses given by the recombination fraction of each interval."""

    female_rf: np.ndarray
    male_rf: np.ndarray

    @property
    def loci(self) -> int:
        return len(self.female_rf) + 1

    def summed_rf(self) -> np.ndarray:
        return self.female_rf + self.male_rf

    def merged(self, tied: np.ndarray) -> Self:
        return type(self)(self.female_rf[~tied], self.male_rf[~tied])

    def even_moments(self, bits: int) -> np.ndarray:
        recursion = _Recursion(self, bits)
        for masks, members in sets_by_size(self.loci, step=1):
            recursion.add_layer(masks, members)
        return recursion.moments


class _Recursion:
    """Solves the sets of one size at a time, keeping only the last layer's partial sums.

    For a set and its locus of some rank, `het[rank]` and `hom[rank]` sum over the classes of the loci
    before it, with that locus heterozygous or homozygous and all later ones heterozygous.
    """

    def __init__(self, meioses: NoInterference, bits: int) -> None:
        self.bits = bits
        self.locus_bits = locus_bits(meioses.loci)
        self.factors = _interval_factors(meioses, bits)
        self.moments = np.full(1 << (meioses.loci - 1), 1 << bits, dtype=object)
        self.place_in_layer = np.zeros(1 << meioses.loci, dtype=np.intp)
        self.partial_sums: deque[tuple[Column, Column]] = deque()
        # Twice the weight of the class that is heterozygous throughout.
        self.self_weight = np.full(meioses.loci, 1 << bits, dtype=object)

    def add_layer(self, masks: np.ndarray, members: np.ndarray) -> None:
        is_even = len(members) % 2 == 0
        self.place_in_layer[masks] = np.arange(len(masks))

        # Odd moments vanish, and an even set's own moment is left out until it is solved for.
        het: list[Column] = [None]
        hom: list[Column] = [
            None if is_even else self.moments[(masks ^ self.locus_bits[members[0]]) % len(self.moments)]
        ]
        alike_by_interval = []
        for rank in range(1, len(members)):
            ends = members[rank - 1], members[rank]
            alike_table, differ_table = self.factors[(rank - 1) % 2]
            alike, differ = alike_table[ends], _take(differ_table, ends)
            without_locus = self.place_in_layer[masks ^ self.locus_bits[members[rank]]]
            smaller_het, smaller_hom = (_take(sums, without_locus) for sums in self.partial_sums.popleft())
            het.append(self._weighted_sum((alike, het[-1]), (differ, hom[-1])))
            hom.append(self._weighted_sum((differ, smaller_het), (alike, smaller_hom)))
            alike_by_interval.append(alike)
        if alike_by_interval:
            self.self_weight = self.self_weight[without_locus] * alike >> self.bits

        if is_even:
            other_classes = sum(sums for sums in (het[-1], hom[-1]) if sums is not None)
            moment = (other_classes << self.bits) // ((2 << self.bits) - self.self_weight)
            self.moments[masks % len(self.moments)] = het[0] = self_term = moment
            for rank, alike in enumerate(alike_by_interval, start=1):
                self_term = self_term * alike >> self.bits
                het[rank] = self_term if het[rank] is None else het[rank] + self_term
        self.partial_sums = deque(zip(het, hom, strict=True))

    def _weighted_sum(self, *terms: tuple[Column, Column]) -> Column:
        products = [factor * sums for factor, sums in terms if factor is not None and sums is not None]
        return sum(products[1:], products[0]) >> self.bits if products else None


def _take(values: Column, index: np.ndarray | tuple[np.ndarray, np.ndarray]) -> Column:
    return None if values is None else values[index]


def _interval_factors(meioses: NoInterference, bits: int) -> list[tuple[np.ndarray, Column]]:
    """Tables by pair of loci, (ends alike, ends differ), for a set's 1st, 3rd, ... and 2nd, 4th interval."""
    female, male = _linkage(meioses.female_rf, bits), _linkage(meioses.male_rf, bits)
    both, one = female * male >> bits, 1 << bits
    same_sexes = np.array_equal(meioses.female_rf, meioses.male_rf)
    return [
        ((female + male) >> 1, None if same_sexes else (female - male) >> 1),
        ((one + both) >> 1, (one - both) >> 1),
    ]


def _linkage(rf: np.ndarray, bits: int) -> np.ndarray:
    """1 - 2r for each pair of loci, above the diagonal."""
    one = 1 << bits
    table = np.full((len(rf) + 1, len(rf) + 1), one, dtype=object)
    for right, fraction in enumerate(rf.tolist(), start=1):
        table[:right, right] = table[:right, right - 1] * (one - to_fixed(2 * fraction, bits)) >> bits
    return table
