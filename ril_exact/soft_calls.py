"""Likelihoods and read counts, held as a number for each cell and a table of the distinct ones.

Sequencing gives few distinct observations, so this takes a byte or two a cell where arrays take sixteen.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ._support.distinct import distinct_rows

Selector = Callable[[np.ndarray], np.ndarray]

SMALL_TABLE = 4096  # rows
_CELLS_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class SoftCalls:
    """`codes` is lines x markers of rows in `likelihoods` (AA, AB, BB) and in `reads` (A, B).

    At the markers that are `turned`, A and B have been exchanged since the codes were given.
    """

    codes: np.ndarray
    likelihoods: np.ndarray
    reads: np.ndarray | None = None
    turned: np.ndarray | None = None

    @classmethod
    def of_arrays(cls, likelihoods: np.ndarray, reads: np.ndarray | None) -> SoftCalls:
        """With a row for each cell, and no copy."""
        count = likelihoods.size // 3
        codes = np.arange(count, dtype=np.min_scalar_type(count)).reshape(likelihoods.shape[:2])
        return cls(codes, likelihoods.reshape(-1, 3), None if reads is None else reads.reshape(-1, 2))

    @classmethod
    def joined(cls, parts: list[SoftCalls]) -> SoftCalls:
        """Empties `parts`, whose codes are markers x lines and whose first row is for no evidence."""
        reads = [
            np.zeros((len(part.likelihoods), 2), np.uint16) if part.reads is None else part.reads
            for part in parts
        ]
        whole = cls(
            np.empty(0),
            np.vstack([part.likelihoods for part in parts]),
            np.vstack(reads) if any(part.reads is not None for part in parts) else None,
        )
        numbers, examples = whole._distinct(1)
        numbers = numbers.astype(np.min_scalar_type(len(examples)))
        codes = np.empty((sum(len(part.codes) for part in parts), parts[0].codes.shape[1]), numbers.dtype)
        first = 0
        while parts:
            part = parts.pop(0)
            codes[first : (first := first + len(part.codes))] = numbers.take(part.codes)
            numbers = numbers[len(part.likelihoods) :]
        return whole._with_rows(examples, codes.T)

    def arrays(self) -> tuple[np.ndarray, np.ndarray | None]:
        """Lines x markers x 3 likelihoods, and x 2 reads."""
        own = self.straight()
        return own.likelihoods.take(own.codes, axis=0), None if own.reads is None else own.reads.take(
            own.codes, axis=0
        )

    def selected(self, select: Selector) -> SoftCalls:
        """With `select` applied to the cells, and a large table cut down to the rows that are left."""
        codes, turned = select(self.codes), self.turned
        if turned is not None:
            turned = select(np.broadcast_to(turned, self.codes.shape))[0] if codes.size else None
        part = replace(self, codes=codes, turned=turned)
        if len(self.likelihoods) <= SMALL_TABLE or not codes.size:
            return part
        numbers, examples = distinct_rows([codes])
        return replace(self._with_rows(codes.ravel()[examples], numbers), turned=turned)

    def swapped(self, markers: np.ndarray) -> SoftCalls:
        """With A and B exchanged where `markers` is true."""
        return replace(self, turned=markers if self.turned is None else self.turned ^ markers)

    def straight(self, *, spent: bool = False) -> SoftCalls:
        """With no marker `turned`. Calls that are `spent` give up their memory."""
        if self.turned is None or not self.turned.any():
            return replace(self, turned=None)
        count = len(self.likelihoods)
        both = SoftCalls(
            self.codes,
            np.vstack([self.likelihoods, self.likelihoods[:, ::-1]]),
            None if self.reads is None else np.vstack([self.reads, self.reads[:, ::-1]]),
        )
        numbers, examples = both._distinct(count) if count <= SMALL_TABLE else (np.arange(2 * count),) * 2
        codes = self.codes.astype(np.min_scalar_type(len(examples)), copy=not spent)
        opposite, turned = numbers[count:].astype(codes.dtype), np.flatnonzero(self.turned)
        for markers in np.array_split(turned, 1 + len(codes) * len(turned) // _CELLS_AT_ONCE):
            codes.T[markers] = opposite.take(codes.T[markers])
        return both._with_rows(examples, codes)

    def without(self, hidden: np.ndarray) -> SoftCalls:
        """With nothing observed in those cells."""
        count = len(self.likelihoods)
        return SoftCalls(
            np.where(hidden, np.min_scalar_type(count).type(count), self.codes),
            np.vstack([self.likelihoods, np.ones((1, 3), np.float32)]),
            None if self.reads is None else np.vstack([self.reads, np.zeros((1, 2), np.uint16)]),
            self.turned,
        )

    def with_cells_of(self, other: SoftCalls, chosen: np.ndarray) -> SoftCalls:
        """With the other's evidence in the `chosen` cells. Neither has a marker `turned`."""
        count = len(self.likelihoods)
        kind = np.min_scalar_type(len(self.likelihoods) + len(other.likelihoods))
        reads = np.zeros((len(other.likelihoods), 2), np.uint16) if other.reads is None else other.reads
        return SoftCalls(
            np.where(chosen, other.codes.astype(kind) + kind.type(count), self.codes),
            np.vstack([self.likelihoods, other.likelihoods]),
            None if self.reads is None else np.vstack([self.reads, reads]),
        )

    def compact(self) -> SoftCalls:
        """With no marker `turned`, and no row of a large table twice."""
        if self.turned is not None:
            return self.straight().compact()
        if len(self.likelihoods) <= SMALL_TABLE:
            return self
        numbers, examples = self._distinct(0)
        return self._with_rows(examples, numbers[self.codes])

    def where(self, rows: np.ndarray, axis: int) -> np.ndarray:
        """How many cells of each marker (axis 0) or line (axis 1) have a row that is true in `rows`."""
        width = max(1, _CELLS_AT_ONCE // len(self.codes))
        parts = (self.codes[:, first : first + width] for first in range(0, self.codes.shape[1], width))
        counts = [np.count_nonzero(rows.take(part.T), axis=1 - axis) for part in parts]
        return np.sum(counts, axis=0) if axis else np.concatenate(counts)

    def _distinct(self, fixed: int) -> tuple[np.ndarray, np.ndarray]:
        """As `distinct_rows`, but the first `fixed` rows keep their numbers."""
        numbers, examples = distinct_rows(
            [*self.likelihoods.T, *(() if self.reads is None else self.reads.T)]
        )
        renumbered = np.full(len(examples), -1)
        renumbered[numbers[:fixed]] = np.arange(fixed)
        is_new = renumbered < 0
        renumbered[is_new] = fixed + np.arange(is_new.sum())
        return renumbered[numbers], np.concatenate([np.arange(fixed), examples[is_new]])

    def _with_rows(self, rows: np.ndarray, codes: np.ndarray) -> SoftCalls:
        return SoftCalls(
            codes.astype(np.min_scalar_type(len(rows)), copy=False),
            self.likelihoods.take(rows, axis=0),
            None if self.reads is None else self.reads.take(rows, axis=0),
            self.turned,
        )
