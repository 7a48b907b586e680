"""A byte for each call that was judged, by which any later change to it or to its likelihoods shows.

Sums over lines or markers would be smaller, but could not be checked after R's own `subset`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from zlib_ng import zlib_ng

from ._support.cells import shared_cells
from .soft_calls import SoftCalls

# From rows and columns of a cross to their marks.
Marking = Callable[[np.ndarray, np.ndarray], np.ndarray]

_CALL_BITS = 3
_MIXERS = np.array([0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35], np.uint32)
_CELLS_AT_ONCE, _FEWEST_LINES = 1 << 22, 8


@dataclass(frozen=True, eq=False, repr=False)
class Marks:
    """Lines x sites, compressed some lines at a time."""

    shape: tuple[int, int]
    packed: tuple[bytes, ...]

    @classmethod
    def of(cls, marking: Marking, rows: np.ndarray, columns: np.ndarray) -> Marks:
        height = max(_FEWEST_LINES, _CELLS_AT_ONCE // max(len(columns), 1))
        blocks = (marking(rows[first : first + height], columns) for first in range(0, len(rows), height))
        return cls((len(rows), len(columns)), tuple(zlib_ng.compress(block.tobytes(), 1) for block in blocks))

    def blocks(self) -> Iterator[np.ndarray]:
        for data in self.packed if self.shape[1] else ():
            yield np.frombuffer(zlib_ng.decompress(data), np.uint8).reshape(-1, self.shape[1])

    def to_blame(
        self, marking: Marking, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whether each line and each site has changed, given where it now is in a cross, or -1.

        A changed cell counts against whichever of its two has changed more.
        """
        present, first = np.flatnonzero(columns >= 0), 0
        counts, changes = np.zeros(len(present), int), {}
        for block in self.blocks():
            own = np.flatnonzero(rows[first : first + len(block)] >= 0)
            changed = shared_cells(block, own, present) != marking(rows[first + own], columns[present])
            for row in np.flatnonzero(changed.any(axis=1)):
                counts += changed[row]
                changes[first + own[row]] = np.packbits(changed[row])
            first += len(block)
        lines, sites, count = np.zeros(len(rows), bool), np.zeros(len(columns), bool), np.sum(rows >= 0)
        for row, bits in changes.items():
            changed = np.unpackbits(bits, count=len(present)).view(bool)
            lines[row] = counts[changed].min() / count < changed.mean()
            sites[present] |= changed & ~lines[row]
        return lines, sites


def marking_of(calls: np.ndarray, soft: SoftCalls | None) -> Marking:
    """A mark has the call in its low bits, and a digest of any likelihoods in the rest."""
    if soft is None:
        return lambda rows, columns: shared_cells(calls, rows, columns)
    # The call tells which allele is A, so the digest need not.
    aa, ab, bb = np.round(-16 * np.log(soft.likelihoods + np.float32(1e-9))).clip(0).astype(np.uint32).T
    mixed = np.minimum(aa, bb) * _MIXERS[0] + ab * _MIXERS[1] + np.maximum(aa, bb) * _MIXERS[2]
    digests = (mixed >> np.uint32(24 + _CALL_BITS) << np.uint32(_CALL_BITS)).astype(np.uint8)

    def marks(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        every = np.arange(len(rows))
        return shared_cells(calls[rows] | digests[soft.codes[rows]], every, columns)

    return marks
