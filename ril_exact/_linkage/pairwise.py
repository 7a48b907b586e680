"""Two-point linkage, from homozygous calls. It screens and starts; no reported likelihood rests on it."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ..calls import A, B


class Pairs(NamedTuple):
    """Counts of lines with each pair of homozygous calls, for first x second markers."""

    aa: np.ndarray
    ab: np.ndarray
    ba: np.ndarray
    bb: np.ndarray

    @property
    def typed(self) -> np.ndarray:
        return self.aa + self.ab + self.ba + self.bb

    @property
    def recombinant(self) -> np.ndarray:
        """The share of recombinant lines, drawn towards a half where few are typed."""
        return (self.ab + self.ba + 0.5) / (self.typed + 1)

    @property
    def lod(self) -> np.ndarray:
        """For dependence of any kind. Unlike the usual LOD, distorted segregation does not raise it."""
        lines = int(self.typed.max(initial=0))
        table = (xlogy(np.arange(lines + 1), np.arange(lines + 1)) / np.log(10)).astype(np.float32)
        aa, ab, ba, bb = (count.astype(np.intp) for count in self)
        cells = table[aa] + table[ab] + table[ba] + table[bb] + table[aa + ab + ba + bb]
        return cells - table[aa + ab] - table[ba + bb] - table[aa + ba] - table[ab + bb]

    @property
    def in_phase(self) -> np.ndarray:
        """False where one marker's A goes with the other's B."""
        return self.aa * self.bb >= self.ab * self.ba


def count_pairs(first: np.ndarray, second: np.ndarray) -> Pairs:
    """From two arrays of calls, lines x markers."""
    rows = [(first == call).T.astype(np.float32) for call in (A, B)]
    columns = [(second == call).astype(np.float32) for call in (A, B)]
    return Pairs(*(row @ column for row in rows for column in columns))
