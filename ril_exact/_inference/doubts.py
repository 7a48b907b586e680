"""A posterior in little memory: the calls, and probabilities only for those that are in any doubt."""

from typing import Any, NamedTuple

import numpy as np

from ..calls import ADMITS

SURE = 1 - 1e-5  # a hundredth of the last digit of a VCF's GP
_WHOLE = np.iinfo(np.uint16).max


class Doubts(NamedTuple):
    """Cells of one chromosome, site by site, and their probabilities of AA, AB and BB in 16 bits."""

    counts: np.ndarray  # at each site
    lines: np.ndarray
    values: np.ndarray


class DoubtCollector:
    def __init__(self, lines: int, sites: int) -> None:
        self._lines, self._sites = np.arange(lines, dtype=np.min_scalar_type(lines)), sites
        self._parts: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def add(self, tile: np.ndarray, is_sure: np.ndarray, lines: Any, span: slice) -> None:
        """From sites x genotypes x lines."""
        sites, at = np.nonzero(~is_sure)
        values = np.empty((len(sites), 3), np.uint16)
        for genotype in range(3):
            values[:, genotype] = np.rint(_WHOLE * tile[:, genotype][~is_sure])
        self._parts.append(((sites + span.start).astype(np.int32), self._lines[lines][at], values))

    def joined(self) -> Doubts:
        sites, lines, values = map(np.concatenate, zip(*self._parts, strict=True))
        order = np.argsort(sites, kind="stable")
        return Doubts(np.bincount(sites, minlength=self._sites), lines[order], values.take(order, axis=0))


class CompactValues:
    """Stands in for lines x markers x 3 probabilities, where they are taken as `values[:, columns]`.

    A column has the values of its source, which must keep its calls or else be wholly in doubt. One that is
    `turned` has AA and BB exchanged.
    """

    def __init__(
        self,
        calls: np.ndarray,
        parts: list[tuple[np.ndarray, Doubts]],
        sources: np.ndarray,
        turned: np.ndarray,
    ) -> None:
        self._calls, self._sources, self._turned = calls, sources, turned
        self._part_of, self._firsts, self._counts = np.zeros((3, calls.shape[1]), np.int64)
        self._parts = [(doubts.lines, doubts.values) for _, doubts in parts]
        for number, (columns, doubts) in enumerate(parts):
            counts = doubts.counts
            self._part_of[columns], self._firsts[columns] = number, np.cumsum(counts) - counts
            self._counts[columns] = counts

    def __getitem__(self, key: tuple[slice, np.ndarray]) -> np.ndarray:
        columns = self._sources[key[1]]
        values = ADMITS.astype(float).take(self._calls.take(columns, axis=1).T, axis=0)
        for number in np.unique(self._part_of[columns]):
            sites = np.flatnonzero(self._part_of[columns] == number)
            counts, (lines, chances) = self._counts[columns[sites]], self._parts[number]
            at = np.repeat(self._firsts[columns[sites]] - np.cumsum(counts) + counts, counts) + np.arange(
                counts.sum()
            )
            cells = np.repeat(sites * len(self._calls), counts) + lines.take(at)
            for genotype, own in enumerate(chances.take(at, axis=0).T):
                values.reshape(-1)[3 * cells + genotype] = own / _WHOLE
        values[self._turned[columns]] = values[self._turned[columns], :, ::-1]
        return values.swapaxes(0, 1)[key[0]]

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        return self[:, np.arange(len(self._sources))]
