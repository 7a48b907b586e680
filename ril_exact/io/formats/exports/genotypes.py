"""A cross as two alleles at each site, which are the parents' or else the input's own."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...._inference.families.alleles import as_chances
from ...._support.messages import counted, listed, tell
from ....calls import MISSING, SWAPPED, A, B
from ....cross import BP_CHR, Cross, file_base_pairs, has_foreign_bp, locate
from ....errors import InputError
from ..._tables.physical import written_base_pairs
from ..vcf.shown import Shown
from ..vcf.writer import places_in

NO_ALLELE, NO_DOSAGE = "", 2001
_CELLS_AT_ONCE = 1 << 18


class Genotypes:
    """The call AA has the `first` allele of `sites`, and BB the `second`.

    `sites` has the markers to write, in order, with `chr`, `cm`, `bp` and their `column` in the cross.
    With real alleles a marker has its place in the genome, and otherwise its place on the map.
    """

    def __init__(self, cross: Cross, probabilities: Any, *, keep_alleles: bool) -> None:
        self.cross, self.lines, self.has_real_alleles = cross, cross.lines, keep_alleles
        self._probabilities, self._at = probabilities, places_in(probabilities, cross)
        self._families = cross.origin.alleles if keep_alleles else None
        self._shown = Shown(cross, probabilities) if keep_alleles and self._families is None else None
        self.has_chances = (probabilities if self._families is None else self._families.chances) is not None
        self.sites = cross.markers[["chr", "cm"]].assign(column=np.arange(len(cross.markers)))
        if not keep_alleles:
            self.sites = self.sites.assign(bp=written_base_pairs(cross), first="A", second="B")
            return
        assert cross.origin.letters is not None
        letters = cross.origin.letters.reindex(cross.markers.index)[["first", "second"]].astype(object)
        letters = letters.where(letters.notna() & (letters != "."), NO_ALLELE)
        self.sites = self.sites.assign(
            chr=cross.markers.get(BP_CHR, cross.markers["chr"]),
            cm=cross.markers["cm"].mask(has_foreign_bp(cross)),
            bp=file_base_pairs(cross),
            **dict(letters.items()),
        )
        has_alleles = (letters != NO_ALLELE).any(axis=1) & ~letters.index.isin(cross.origin.unreported)
        self.keep(has_alleles.to_numpy(), "whose alleles are not known")
        if self._families is not None:
            self._rows = locate(self._families.lines, cross.lines, "line")
            self._columns = locate(self._families.reasons.index, cross.markers.index, "marker")
            if self._families.parent_genotypes is not None:
                tell("not-written", "The sites that only the parents have are projected only into a VCF.")

    def keep(self, is_kept: np.ndarray, reason: str) -> None:
        """The `reason` describes the others."""
        if not is_kept.any():
            raise InputError(f"There are only markers {reason}. Leave out keep_alleles (--keep-alleles).")
        if (lost := self.sites.index[~is_kept]).size:
            tell(
                "not-written",
                f"Left out {counted(len(lost), 'marker')} {reason}: {listed(lost, 3)}. Without keep_alleles "
                "(--keep-alleles), all are written by parent.",
                markers=lost,
            )
            self.sites = self.sites[is_kept]

    def sort_by_base_pairs(self, key: Callable[[str], Any] | None = None) -> None:
        """The chromosomes keep their order unless a `key` gives another."""
        names = list(self.sites["chr"].unique())
        ranks = pd.Index(names if key is None else sorted(names, key=key)).get_indexer(self.sites["chr"])
        self.sites = self.sites.iloc[np.lexsort((self.sites["bp"].fillna(0), ranks))]

    def positions(self, program: str, largest: float = np.inf, *, may_count: bool) -> list[int]:
        """Base pairs, or 0 where unknown. If none is known, the format `may_count` the markers instead."""
        bp = self.sites["bp"]
        if bp.max() > largest:
            raise InputError(
                f"{program} holds positions up to {largest:,} bp, and {bp.idxmax()} is at {bp.max():,.0f}. "
                "Split the chromosome in the map, or write VCF or a dosage matrix."
            )
        if may_count and bp.isna().all():
            tell("written-without-map", f"No base pairs are known, so the {program} file counts the markers.")
            return list(self.sites.groupby("chr", sort=False).cumcount() + 1)
        if (unknown := bp.index[bp.isna()]).size:
            tell(
                "written-without-map",
                f"No base pairs are known for {counted(len(unknown), 'marker')}, written at 0: "
                f"{listed(unknown, 3)}.",
                markers=unknown,
            )
        return list(bp.fillna(0).clip(lower=0).round().astype(np.int64))

    def pieces(self) -> Iterator[tuple[slice, np.ndarray, np.ndarray | None]]:
        """Some of the `sites`, sites x lines of calls, and any three probabilities, which may be NaN."""
        columns, size = self.sites["column"].to_numpy(), max(1, _CELLS_AT_ONCE // len(self.lines))
        lacking = (self.sites[["first", "second"]] == NO_ALLELE).to_numpy()
        is_blank = self.lines.isin(self.cross.origin.blank_lines)
        for start in range(0, len(columns), size):
            calls, chances = self._at_columns(columns[part := slice(start, start + size)])
            # An allele that no sample showed cannot be written, though a line may be imputed to have it.
            for rows, other in zip(lacking[part].T, (B, A), strict=True):
                calls[rows] *= calls[rows] == other
                if chances is not None:
                    chances[rows] = np.nan
            calls[:, is_blank] = MISSING
            if chances is not None:
                chances[:, is_blank] = np.nan
            yield part, calls, chances

    def whole_calls(self, program: str) -> Iterator[tuple[slice, np.ndarray]]:
        """The `pieces`, for a format that has no code for a dominant call."""
        lost = 0
        for part, calls, _ in self.pieces():
            lost += int(np.count_nonzero(is_dominant := calls > B))
            yield part, np.where(is_dominant, MISSING, calls)
        tell_lost_calls(lost, "dominant", program)

    def calls_by_line(self, program: str) -> np.ndarray:
        """Lines x sites of `whole_calls`, in one byte each."""
        table = np.empty((len(self.lines), len(self.sites)), np.uint8)
        for part, calls in self.whole_calls(program):
            table[:, part] = calls.T
        return table

    def dosages_by_line(self) -> np.ndarray:
        """Lines x sites of the second allele's copies in thousandths: expected ones, given chances."""
        table, lost = np.empty((len(self.lines), len(self.sites)), np.uint16), 0
        for part, calls, chances in self.pieces():
            dosages = np.where((calls >= A) & (calls <= B), 1000.0 * calls - 1000 * A, NO_DOSAGE)
            if chances is not None:
                expected = chances @ [0, 1000, 2000]
                dosages = np.where(np.isnan(expected), dosages, expected.round().clip(0, 2000))
            lost += int(np.count_nonzero((calls > B) & (dosages == NO_DOSAGE)))
            table[:, part] = dosages.T
        tell_lost_calls(lost, "dominant", "A dosage matrix")
        return table

    def _at_columns(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        if (families := self._families) is not None:
            own = self._columns[columns]
            parts = None if families.chances is None else families.chances[np.ix_(own, self._rows)]
            return families.calls[np.ix_(self._rows, own)].T, None if parts is None else as_chances(parts)
        calls = self.cross.calls.take(columns, axis=1).T
        chances = np.full((*calls.shape, 3), np.nan) if self.has_chances else None
        if (shown := self._shown) is None:
            if chances is not None and self._at is not None and (is_known := self._at[columns] >= 0).any():
                chances[is_known] = self._probabilities.values[:, self._at[columns[is_known]]].swapaxes(0, 1)
            return calls, chances
        is_known, swapped = shown.is_known[columns], shown.swapped[columns]
        if is_known.any():
            _, calls[is_known], known = shown.at(columns[is_known])
            if chances is not None:
                chances[is_known] = known
                chances[swapped] = chances[swapped, :, ::-1]
        calls[swapped] = SWAPPED[calls[swapped]]
        return calls, chances


def tell_lost_calls(count: int, kind: str, program: str) -> None:
    if count:
        tell(
            "not-written",
            f"{program} has no code for {counted(count, f'{kind} call')}, written as missing. R/qtl csv "
            "holds every call.",
        )


def spelled(codes: Iterable[np.ndarray], words: list[str], separator: str) -> Iterator[bytes]:
    """Each row of `codes`, with the `separator` before each of its `words`."""
    table = np.array([(separator + word).encode() for word in words])
    return (table.take(row).tobytes().replace(b"\0", b"") for row in codes)
