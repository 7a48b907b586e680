"""The VCF of several families, written again with the lines' alleles and with any sites of the parents."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import groupby, islice
from typing import Any

import numpy as np
import pandas as pd

from ...._inference.calling import called
from ...._inference.families.alleles import Alleles, as_chances, projected
from ...._support.parallel import pipelined
from ....cross import Cross, locate
from .fields import (
    DOSAGE_FIELD,
    FAMILY_FIELDS,
    as_unused,
    declared,
    foreign_info,
    formats,
    place_info,
    recounted,
    with_fields,
)
from .origin import CALLS_HEADER, FAMILIES_HEADER, FAMILIES_VERSION, VcfOrigin, checked_origin, lines_among
from .parent_genotypes import Site, calls_of, sample_numbers
from .projection import ParentStream
from .reader import header_rows, text_rows
from .samples import CELLS_AT_ONCE, KEPT, NewFields, in_thousandths, laid_out, rewritten


def rows(cross: Cross, alleles: Alleles, jobs: int | None) -> Iterator[bytes]:
    origin, file = checked_origin(cross), alleles.parent_genotypes
    with closing(text_rows(origin.path, origin.encoding)) as text, ExitStack() as stack:
        stream = None if file is None else stack.enter_context(closing(ParentStream(file)))
        *given, row = header_rows(text)
        rewriter = _Rewriter(cross, alleles, origin, row.split("\t")[9:], stream.samples if stream else [])
        yield "".join(f"{line}\n" for line in [*rewriter.header(given), row]).encode()
        records, size = _merged(text, stream, rewriter.chromosomes), max(1, CELLS_AT_ONCE // row.count("\t"))
        yield from pipelined(rewriter.records, iter(lambda: list(islice(records, size)), []), jobs)


def _merged(text: Iterator[str], stream: ParentStream | None, chromosomes: set[str]) -> Iterator[Site]:
    """The parents' sites have -1 for their `row`, and the lines' name for the chromosome."""

    def theirs(name: str, *bp: int) -> Iterator[Site]:
        for site in stream.before(name, *bp) if stream and name in chromosomes else ():
            yield Site([name, *site.cells[1:]], site.bp, -1)

    for name, records in groupby(enumerate(row.split("\t", 9) for row in text), lambda own: own[1][0]):
        for number, cells in records:
            yield from theirs(name, int(cells[1]))
            yield Site(cells, 0, number)
        yield from theirs(name)


class _Rewriter:
    def __init__(
        self, cross: Cross, alleles: Alleles, origin: VcfOrigin, samples: list[str], parents: list[str]
    ) -> None:
        self._alleles, self._origin, self._cross = alleles, origin, cross
        self._lines, self._line_of = lines_among(samples, cross, origin)
        self._rows = locate(alleles.lines, cross.lines, "line")
        self._columns = locate(alleles.reasons.index, cross.markers.index, "marker")
        self._reasons = alleles.reasons.to_numpy(object)[self._columns]
        self._places = cross.markers[["chr", "cm"]].to_numpy(object)
        self._keys = ("GT",) if alleles.chances is None else ("GT", "GP", "DS")
        sites = origin.sites.loc[cross.markers.index].to_numpy()
        # For each record, and once more for any after them: its column and its first and second allele.
        self._uses = np.full((origin.sites["record"].max() + 2, 3), -1, np.int32)
        self._uses[sites[:, 0]] = np.column_stack([np.arange(len(sites)), sites[:, 1:]])
        self._knots = alleles.knots or {}
        self.chromosomes = {name for name, own in self._knots.items() if own.chromosome in cross.chromosomes}
        founders = pd.Index([]) if alleles.founders is None else alleles.founders
        self._in_their_file, self._in_ours = (
            sample_numbers(parents, founders),
            pd.Index(samples).get_indexer(founders),
        )
        self._blank = "\t".join(["./."] * len(samples))

    def header(self, given: list[str]) -> Iterator[str]:
        fields = FAMILY_FIELDS | (DOSAGE_FIELD if "DS" in self._keys else {})
        yield from declared(given, self._origin.header, fields)
        yield f"{FAMILIES_HEADER}{FAMILIES_VERSION}"
        if not self._alleles.are_soft:
            yield CALLS_HEADER

    def records(self, sites: list[Site]) -> bytes:
        uses = self._uses.take([site.row for site in sites], axis=0, mode="clip")
        own = [at for at, site in enumerate(sites) if site.row >= 0 and uses[at, 0] >= 0]
        written = dict(zip(own, self._own([sites[at].cells for at in own], uses[own]), strict=True))
        for name, run in groupby(
            (at for at, site in enumerate(sites) if site.row < 0), lambda at: sites[at].cells[0]
        ):
            theirs = list(run)
            written |= zip(theirs, self._theirs(name, [sites[at] for at in theirs]), strict=True)
        return b"".join(
            piece
            for at, site in enumerate(sites)
            for piece in (*(written.get(at) or [as_unused(site.cells)]), b"\n")
        )

    def _own(self, records: list[list[str]], uses: np.ndarray) -> Iterator[tuple[bytes, memoryview]]:
        alleles, columns = self._alleles, self._columns[uses[:, 0]]
        calls = np.full((len(records), len(self._line_of)), KEPT, np.uint8)
        chances = np.empty((len(records), 0, 3), np.float32)
        if alleles.chances is not None:
            calls[:, self._lines] = alleles.calls[np.ix_(self._rows, columns)].T
            chances = as_chances(alleles.chances[np.ix_(columns, self._rows)])
        infos = []
        for cells, column in zip(records, uses[:, 0].tolist(), strict=True):
            keys, rest, cells[8] = formats(cells[8], self._keys)
            cells[9], reason = with_fields(cells[9], keys, rest), self._reasons[column]
            place = place_info(self._places[column, 0], self._places[column, 1], cells[0])
            infos.append(
                [*foreign_info(cells[7]), *place, *[f"DOUBT={reason.replace(' ', '_')}"] * bool(reason)]
            )
        return self._written(records, infos, list(map(tuple, uses[:, 1:].tolist())), calls, chances)

    def _theirs(self, name: str, sites: list[Site]) -> Iterator[tuple[bytes, memoryview]]:
        alleles, knots, bp = self._alleles, self._knots[name], np.array([site.bp for site in sites])
        assert alleles.parents is not None
        founders = np.array([calls_of(site, self._in_their_file) for site in sites], np.uint8)
        cm, chances = projected(knots, bp, founders, alleles.parents, self._rows)
        calls = np.full((len(sites), len(self._line_of)), KEPT, np.uint8)
        calls[:, self._in_ours[self._in_ours >= 0]] = founders[:, self._in_ours >= 0]
        calls[:, self._lines] = called(chances.swapaxes(1, 2), threshold=alleles.threshold)
        records = [[*site.cells[:5], ".", ".", ".", ":".join(self._keys), self._blank] for site in sites]
        infos = [[*place_info(knots.chromosome, round(own, 4), name), "PROJECTED"] for own in cm.tolist()]
        return self._written(records, infos, [(0, 1)] * len(sites), calls, chances)

    def _written(
        self,
        records: list[list[str]],
        infos: list[list[str]],
        pairs: list[Any],
        calls: np.ndarray,
        chances: np.ndarray,
    ) -> Iterator[tuple[bytes, memoryview]]:
        """Each record's own cells and its samples'."""
        if not records:
            return
        alleles = np.array([2 + cells[4].count(",") for cells in records])
        words, genotypes, spelled = laid_out(pairs, alleles, "GP" in self._keys)
        dosages = np.column_stack([(alleles - 1) * ("DS" in self._keys), pairs])
        none = np.zeros((len(records), 0), np.uint8), np.zeros(len(records), bool)
        new = NewFields(self._line_of, calls, in_thousandths(chances), *none, words, genotypes, dosages)
        samples, counts = rewritten([cells.pop() for cells in records], new, spelled, alleles.max())
        for cells, info, own, count, cell in zip(
            records, infos, counts.tolist(), alleles, samples, strict=True
        ):
            cells[7] = ";".join(recounted(info, own, count)) or "."
            yield "\t".join(cells).encode(), cell
