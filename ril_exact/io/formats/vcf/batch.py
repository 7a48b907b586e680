"""The fields of a batch of VCF records, as arrays of records x samples for each one's two alleles."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....errors import InputError
from .evidence import entries
from .record import DOT, HAPLOID, PASSED, diploid, genotypes, sources_of

# A cell's GT is 4 x the kind of its first allele + that of its second.
_FIRST, _SECOND, _UNKNOWN, _THIRD = range(4)
MASKED, _FILTERED, NO_GT = 5 * _UNKNOWN, 5 * _THIRD, 16
HAS_THIRD = np.array([_THIRD in divmod(gt, 4) for gt in range(NO_GT + 1)])


class Batch:
    """`has` gives each record's fields, and `kinds` finds whether each sample `is_haploid` anywhere."""

    def __init__(
        self, source: object, samples: int, records: list[Any], pairs: list[tuple[int, int]]
    ) -> None:
        self._source, self._samples, self.records, self._pairs = source, samples, records, pairs
        self.has = list(map(sources_of, records))
        self.is_haploid = np.zeros(samples, bool)

    def rows_with(self, *names: str) -> list[int]:
        return [row for row, has in enumerate(self.has) if not has.keys().isdisjoint(names)]

    def kinds(self) -> np.ndarray:
        """Of each cell's GT."""
        gt = np.full((len(self.has), self._samples), NO_GT, np.uint8)
        found = {
            row: array
            for row, (record, has) in enumerate(zip(self.records, self.has, strict=True))
            if (array := genotypes(record, has.get("GT"))) is not None
        }
        if not found:
            return gt
        for row, array in found.items():
            if array.shape[1] != 3:
                self._check_ploidy(self.records[row], array)
                found[row] = array[:, :3] if array.shape[1] > 3 else array[:, [0, 1, 1]]
                if array.shape[1] == 2:
                    found[row][:, 1] = HAPLOID
        given, typed = np.array(list(found.values())), list(found)
        if given.min() == HAPLOID:
            self.is_haploid = ((given[..., 1] == HAPLOID) & (given[..., 0] >= 0)).any(axis=0)
        alleles, pairs = diploid(given), np.array(self._pairs, np.int16)[typed]
        sides = []
        for allele in (alleles[..., 0].copy(), alleles[..., 1].copy()):
            is_first, is_second, is_unknown = allele == pairs[:, :1], allele == pairs[:, 1:], allele < 0
            sides.append(_THIRD - 3 * is_first.view(np.uint8) - 2 * is_second.view(np.uint8) - is_unknown)
        gt[typed] = 4 * sides[0] + sides[1]
        return gt

    def _check_ploidy(self, record: Any, calls: np.ndarray) -> None:
        if (calls[:, 2:-1] >= 0).any():
            raise InputError(
                f"{self._source} has a call of over two alleles at {record.CHROM}:{record.start + 1}. "
                "Call the lines as diploid."
            )

    def apply_filters(self, gt: np.ndarray) -> int:
        """Gives how many calls failed."""
        count = 0
        for row in self.rows_with("FT"):
            if (verdicts := self.records[row].format("FT")) is not None and verdicts.dtype.kind == "U":
                is_failed = np.logical_and.reduce([verdicts != word for word in PASSED])
                gt[row, is_failed] = _FILTERED
                count += int(np.count_nonzero(is_failed))
        return count

    def stacked(self, name: str, rows: Iterable[int]) -> np.ndarray | None:
        """Those records x samples x entries. A missing one is NaN or, except in GL, -1."""
        arrays = [
            entries(self.records[row], name, self.has[row], self._pairs[row])
            if name in self.has[row]
            else None
            for row in rows
        ]
        if (example := next((array for array in arrays if array is not None), None)) is None:
            return None
        lacking = np.full(example.shape, np.float32("nan") if name == "GL" else example.dtype.type(-1))
        with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
            values = np.array([lacking if array is None else array for array in arrays])
            if name == "AD" and values.min() == DOT:  # a merge has no count for an allele that was not seen
                for own, other in ((values[..., 0], values[..., 1]), (values[..., 1], values[..., 0])):
                    own[(own == DOT) & (other >= 0)] = 0
            return values if name == "GL" else np.maximum(values, -1, out=values)

    def support(
        self, asked: np.ndarray, is_reference: np.ndarray, names: tuple[str, ...] = ("DP", "AD", "GL", "PL")
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of the cells asked about, those where nothing was seen, and those that have any of these fields.

        The last field that a cell has decides, but 0/0 needs reads whatever its likelihoods.
        """
        rows = np.flatnonzero(asked.any(axis=1))
        is_empty, is_given = np.zeros((2, *asked.shape), bool)
        for name in names:
            if (values := self.stacked(name, rows.tolist())) is not None:
                parts = values.transpose(2, 0, 1)
                with np.errstate(all="ignore"):
                    has = ~np.isnan(parts[0]) if name == "GL" else (parts[0] >= 0) & (parts[:2][-1] >= 0)
                    # A haploid has no third likelihood.
                    is_zero = (
                        (parts[0] == 0)
                        & (parts[:2][-1] == 0)
                        & ~(parts[-1] < 0 if name == "GL" else parts[-1] > 0)
                    )
                stays = ~has | is_reference[rows] if name in ("GL", "PL") else ~has
                is_empty[rows] = is_empty[rows] & stays | is_zero
                is_given[rows] |= has
        return is_empty & asked, is_given

    def without_quality(self, asked: np.ndarray | None) -> np.ndarray | None:
        """Those with GQ 0, as GATK writes no call, unless the whole record has no other GQ."""
        rows = [] if asked is None else np.flatnonzero(asked.any(axis=1)).tolist()
        if asked is None or (values := self.stacked("GQ", rows)) is None:
            return None
        with np.errstate(all="ignore"):
            asked[rows] &= (values[..., 0] == 0) & (values[..., 0] > 0).any(axis=1, keepdims=True)
        return asked
