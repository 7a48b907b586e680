"""The VCF that a cross was read from, written again with the cross's genotypes in its own alleles."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import count, islice
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from ...._support.parallel import pipelined
from ....calls import MISSING, A, B, H
from ....cross import Cross, is_soft
from .fields import (
    FIELDS,
    as_unused,
    declared,
    foreign_info,
    formats,
    place_info,
    recounted,
    spellings,
    with_fields,
)
from .origin import (
    CALLS_HEADER,
    KEPT_HEADER,
    KEPT_VERSION,
    PARENTS_HEADER,
    UNUSED_HEADER,
    VcfOrigin,
    checked_origin,
    lines_among,
)
from .reader import header_rows, text_rows
from .samples import (
    A_IF_UNCALLED,
    B_IF_UNCALLED,
    CELLS_AT_ONCE,
    KEPT,
    NewFields,
    in_thousandths,
    laid_out,
    rewritten,
)
from .shown import Shown

_GT = re.compile("\t([^\t:]*)")
_UNUSED, _ALIKE = -1, -2  # in place of a column


def rows(cross: Cross, probabilities: Any, more_headers: list[str], jobs: int | None) -> Iterator[bytes]:
    origin = checked_origin(cross)
    with closing(text_rows(origin.path, origin.encoding)) as text:
        *given, row = header_rows(text)
        rewriter = _Rewriter(cross, origin, row.split("\t")[9:], probabilities)
        yield "".join(f"{line}\n" for line in [*rewriter.header(given), *more_headers, row]).encode()
        size = max(1, CELLS_AT_ONCE // row.count("\t"))
        batches = zip(count(0, size), iter(lambda: list(islice(text, size)), []))
        yield from pipelined(rewriter.records, batches, jobs)


class _Rewriter:
    def __init__(self, cross: Cross, origin: VcfOrigin, samples: list[str], probabilities: Any) -> None:
        self._cross, self._origin, self._samples = cross, origin, samples
        self._shown = Shown(cross, probabilities)
        self._threshold = cross.origin.appearance.threshold if cross.origin.appearance else 0
        self._lines, self._line_of = lines_among(samples, cross, origin)
        self._parents = [samples.index(name) for name in cross.origin.parents or ()]
        self._chromosomes, self._cm = cross.markers["chr"].to_numpy(object), cross.markers["cm"].to_numpy()
        sites, is_used = origin.sites.loc[cross.markers.index].to_numpy(), self._shown.is_known
        sites = np.where(self._shown.swapped[:, None], sites[:, [0, 2, 1]], sites)
        alike = origin.sites.loc[
            list(cross.origin.not_segregating) if cross.origin.appearance else []
        ].to_numpy()
        # For each record, and once more for any after them: its column and its alleles of A and B.
        self._uses = np.full((origin.sites["record"].max() + 2, 3), _UNUSED, np.int32)
        self._uses[alike[:, 0]] = np.column_stack([np.full(len(alike), _ALIKE), alike[:, 1:]])
        self._uses[sites[is_used, 0]] = np.column_stack([np.flatnonzero(is_used), sites[is_used, 1:]])

    def header(self, given: list[str]) -> Iterator[str]:
        yield from declared(given, self._origin.header, FIELDS)
        yield f"{KEPT_HEADER}{KEPT_VERSION}"
        unused = np.setdiff1d(np.arange(len(self._samples)), [*self._lines, *self._parents])
        for key, numbers in ((PARENTS_HEADER, self._parents), (UNUSED_HEADER, unused)):
            if len(numbers):
                yield key + ",".join(quote(self._samples[number], safe="") for number in numbers)
        if not is_soft(self._cross):
            yield CALLS_HEADER

    def records(self, batch: tuple[int, list[str]]) -> bytes:
        """From the number of the first, and their text."""
        records = [row.split("\t", 9) for row in batch[1]]
        uses = self._uses.take(batch[0] + np.arange(len(records)), axis=0, mode="clip")
        alike = {
            row: filled
            for row in np.flatnonzero(uses[:, 0] == _ALIKE).tolist()
            if (filled := self._filled_alike(records[row], *uses[row, 1:])) is not None
        }
        rows = [*np.flatnonzero(uses[:, 0] >= 0).tolist(), *alike]
        written = dict(
            zip(
                rows,
                self._rewritten([records[row] for row in rows], uses[rows], list(alike.values())),
                strict=True,
            )
        )
        pieces: list[bytes | memoryview] = []
        for row, cells in enumerate(records):
            if row in written:
                pieces += (*written[row], b"\n")
            else:
                pieces += (as_unused(cells), b"\n")
        return b"".join(pieces)

    def _rewritten(
        self, records: list[list[str]], uses: np.ndarray, alike: list[tuple[np.ndarray, np.ndarray]]
    ) -> Iterator[tuple[bytes, memoryview]]:
        """Each record's own cells and its samples'. The last are the `alike` ones."""
        if not records:
            return
        columns = uses[: len(uses) - len(alike), 0]
        reasons = [*self._shown.reasons[columns], *[""] * len(alike)]
        pairs: list[Any] = list(map(tuple, uses[:, 1:].tolist()))
        alleles = [[cells[3], *cells[4].split(",")] for cells in records]
        *layout, spelled = laid_out(pairs, np.array(list(map(len, alleles))), self._shown.has_chances)
        new = self._new_fields(columns, alike, reasons, *layout)
        for cells, reason in zip(records, reasons, strict=True):
            added = ("GT", *["GP"] * self._shown.has_chances, *["PO"] * bool(reason))
            keys, rest, cells[8] = formats(cells[8], added)
            cells[9] = with_fields(cells[9], keys, rest)
        samples, counts = rewritten([cells.pop() for cells in records], new, spelled, max(map(len, alleles)))
        for row, (cells, (column, a, b), own) in enumerate(
            zip(records, uses.tolist(), counts.tolist(), strict=True)
        ):
            info = recounted(foreign_info(cells[7]), own, len(alleles[row]))
            if column == _ALIKE:
                info += ["DOUBT=not_segregating", "UNUSED"]
            else:
                info += place_info(self._chromosomes[column], float(self._cm[column]), cells[0])
                info += [f"PA={alleles[row][a]}", f"PB={alleles[row][b]}"]
                info += [f"DOUBT={reasons[row].replace(' ', '_')}"] * bool(reasons[row])
            cells[7] = ";".join(info)
            yield "\t".join(cells).encode(), samples[row]

    def _new_fields(
        self,
        columns: np.ndarray,
        alike: list[tuple[np.ndarray, np.ndarray]],
        reasons: list[str],
        words: np.ndarray,
        genotypes: np.ndarray,
    ) -> NewFields:
        origins, shown, chances = self._shown.at(columns)
        if alike:
            shown, chances = (
                np.concatenate([own, more])
                for own, more in zip((shown, chances), zip(*alike, strict=True), strict=True)
            )
        is_doubted = np.array(list(map(bool, reasons)))
        calls = np.full((len(words), len(self._samples)), KEPT, np.uint8)
        calls[:, self._lines] = shown
        for parent, call in zip(self._parents, (A_IF_UNCALLED, B_IF_UNCALLED), strict=False):
            calls[: len(columns), parent] = np.where(is_doubted[: len(columns)], KEPT, call)
        return NewFields(
            self._line_of,
            calls,
            in_thousandths(chances),
            np.ascontiguousarray(origins),
            is_doubted,
            words,
            genotypes,
            np.zeros((len(words), 3), np.intp),
        )

    def _filled_alike(self, cells: list[str], a: int, b: int) -> tuple[np.ndarray, np.ndarray] | None:
        """Where nothing segregates, a gap gets the site's commonest call. Gives the lines' GT and GP."""
        spelled = spellings(a, b)
        codes = {f"{b}/{a}": H, **{spelled[call]: call for call in (A, H, B)}}
        which, kinds = pd.factorize(np.array(_GT.findall(f"\t{cells[9]}"), object)[self._lines])
        calls = np.array([codes.get(call.replace("|", "/"), MISSING) for call in kinds])[which]
        if not cells[8].startswith("GT") or not calls.any():
            return None
        counts = np.bincount(calls, minlength=B + 1)[A:] + 1 / 3
        chances = np.vstack([counts / counts.sum(), np.eye(3)])[calls]
        is_open = np.array([not call.strip("./|") for call in kinds])[which]
        is_filled = is_open & (chances.max(axis=1) >= self._threshold)
        return np.where(is_filled, A + counts.argmax(), KEPT), chances
