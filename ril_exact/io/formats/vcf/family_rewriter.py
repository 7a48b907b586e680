"""The VCF of several families, written again with the lines' alleles and with any sites of the parents."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import groupby, islice

import numpy as np
import pandas as pd

from ...._inference.calling import called
from ...._inference.families.alleles import Alleles, as_chances, projected
from ...._support.parallel import pipelined
from ....cross import Cross, locate
from .fields import DOSAGE_FIELD, FAMILY_FIELDS, as_unused, declared, place_info
from .origin import (
    CALLS_HEADER,
    FAMILIES_HEADER,
    FAMILIES_VERSION,
    VcfOrigin,
    checked_origin,
    lines_among,
    owners_of,
    written_names,
)
from .parent_calls import Site, calls_of
from .parent_genotypes import sample_numbers
from .projection import ParentStream
from .reader import text_rows
from .rewriting import Rewriting
from .samples import A_IF_UNCALLED, CELLS_AT_ONCE
from .wanted import wanted_of
from .writer import SITE_COLUMNS


def rows(cross: Cross, alleles: Alleles, jobs: int | None) -> Iterator[bytes]:
    origin, file = checked_origin(cross), alleles.parent_genotypes
    with closing(text_rows(origin.path, origin.encoding)) as text, ExitStack() as stack:
        stream = None if file is None else stack.enter_context(closing(ParentStream(file)))
        given, samples, own, origin = wanted_of(text, cross, origin)
        rewriter = _Rewriter(cross, alleles, origin, samples, stream)
        columns = "\t".join([*SITE_COLUMNS, *written_names(samples, cross)])
        yield "".join(f"{line}\n" for line in [*rewriter.header(given), columns]).encode()
        records, size = (
            _merged(own, stream, rewriter.chromosomes),
            max(1, CELLS_AT_ONCE // columns.count("\t")),
        )
        yield from pipelined(rewriter.records, iter(lambda: list(islice(records, size)), []), jobs)
    rewriter.rewriting.tell()


def _merged(
    text: Iterator[tuple[int, str]], stream: ParentStream | None, chromosomes: set[str]
) -> Iterator[Site]:
    """The parents' sites have -1 for their `row`, and the lines' name for their `chromosome`."""

    def theirs(name: str, *bp: int) -> Iterator[Site]:
        for site in stream.before(name, *bp) if stream and name in chromosomes else ():
            yield site._replace(row=-1, chromosome=name)

    for name, records in groupby(
        ((number, row.split("\t", 9)) for number, row in text), lambda own: own[1][0]
    ):
        for number, cells in records:
            yield from theirs(name, int(cells[1]))
            yield Site(cells, 0, number)
        yield from theirs(name)


class _Rewriter:
    def __init__(
        self,
        cross: Cross,
        alleles: Alleles,
        origin: VcfOrigin,
        samples: list[str],
        parents: ParentStream | None,
    ) -> None:
        self._alleles, self._origin, self._cross = alleles, origin, cross
        self.rewriting = Rewriting(
            lines_among(samples, cross, origin),
            origin.is_haploid,
            owners_of(samples, cross).isin(cross.origin.blank_lines),
            has_chances=alleles.chances is not None,
        )
        self._rows = locate(alleles.lines, cross.lines, "line")
        self._columns = locate(alleles.reasons.index, cross.markers.index, "marker")
        self._reasons = alleles.reasons.to_numpy(object)[self._columns]
        self._places = cross.markers[["chr", "cm"]].to_numpy(object)
        self._uses = origin.uses(cross.markers.index)
        self._knots = alleles.knots or {}
        self.chromosomes = {name for name, own in self._knots.items() if own.chromosome in cross.chromosomes}
        founders = pd.Index([]) if alleles.founders is None else alleles.founders
        self._parents = parents
        self._in_their_file = sample_numbers(parents.samples if parents else [], founders, cross)
        self._founder_of = founders.get_indexer(owners_of(samples, cross))
        self._blank = "\t".join(["./."] * len(samples))

    def header(self, given: list[str]) -> Iterator[str]:
        fields = FAMILY_FIELDS | (DOSAGE_FIELD if self._alleles.chances is not None else {})
        yield from declared(given, self._origin.header, fields)
        yield f"{FAMILIES_HEADER}{FAMILIES_VERSION}"
        if not self._alleles.are_soft:
            yield CALLS_HEADER

    def records(self, sites: list[Site]) -> bytes:
        uses = self._uses.take([site.row for site in sites], axis=0, mode="clip")
        own = [at for at, site in enumerate(sites) if site.row >= 0 and uses[at, 0] >= 0]
        written = dict(zip(own, self._own([sites[at].cells for at in own], uses[own]), strict=True))
        for name, run in groupby(
            (at for at, site in enumerate(sites) if site.row < 0), lambda at: sites[at].chromosome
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
        calls = self.rewriting.for_samples(alleles.calls[np.ix_(self._rows, columns)].T)
        if self._origin.omits_reference:  # once the lines have 0/0, the others' ./. would no longer mean it
            calls[np.ix_(uses[:, 1] == 0, self.rewriting.lines < 0)] = A_IF_UNCALLED
        chances = (
            np.empty(0)
            if alleles.chances is None
            else as_chances(alleles.chances[np.ix_(columns, self._rows)])
        )
        infos = []
        for cells, column in zip(records, uses[:, 0].tolist(), strict=True):
            place, reason = (
                place_info(self._places[column, 0], self._places[column, 1], cells[0]),
                self._reasons[column],
            )
            infos.append(place + [f"DOUBT={reason.replace(' ', '_')}"] * bool(reason))
        return self.rewriting.records(records, infos, uses[:, 1:3], calls, chances)

    def _theirs(self, name: str, sites: list[Site]) -> Iterator[tuple[bytes, memoryview]]:
        alleles, knots, bp = self._alleles, self._knots[name], np.array([site.bp for site in sites])
        assert alleles.parents is not None
        assert self._parents is not None
        founders = np.array(
            [calls_of(site, self._in_their_file, self._parents.habits) for site in sites], np.uint8
        )
        cm, chances = projected(knots, bp, founders, alleles.parents, self._rows)
        calls = self.rewriting.for_samples(called(chances.swapaxes(1, 2), threshold=alleles.threshold))
        is_founder = (self._founder_of >= 0) & (self.rewriting.lines < 0)
        calls[:, is_founder] = founders[:, self._founder_of[is_founder]]
        records = [
            [name, *site.cells[1:4], *site.alternatives, ".", ".", ".", "GT", self._blank] for site in sites
        ]
        infos = [[*place_info(knots.chromosome, round(own, 4), name), "PROJECTED"] for own in cm.tolist()]
        return self.rewriting.records(records, infos, np.tile([0, 1], (len(sites), 1)), calls, chances)
