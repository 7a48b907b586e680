"""The VCF that a cross was read from, written again with the cross's genotypes in its own alleles."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from ...._support.parallel import pipelined
from ....calls import MISSING, A, B
from ....cross import Cross, is_soft
from .fields import DOSAGE_FIELD, FIELDS, as_unused, declared, place_info
from .origin import (
    CALLS_HEADER,
    KEPT_HEADER,
    KEPT_VERSIONS,
    PARENTS_HEADER,
    UNUSED_HEADER,
    VcfOrigin,
    checked_origin,
    lines_among,
    owners_of,
    samples_of,
    written_names,
)
from .reader import text_rows
from .rewriting import Rewriting
from .samples import A_IF_UNCALLED, B_IF_UNCALLED, CELLS_AT_ONCE, KEPT
from .shown import Shown
from .wanted import wanted_of
from .writer import SITE_COLUMNS

_UNUSED, _ALIKE = -1, -2  # in place of a column


def rows(cross: Cross, probabilities: Any, more_headers: list[str], jobs: int | None) -> Iterator[bytes]:
    origin = checked_origin(cross)
    with closing(text_rows(origin.path, origin.encoding)) as text:
        given, samples, records, origin = wanted_of(text, cross, origin)
        rewriter = _Rewriter(cross, origin, samples, probabilities)
        columns = "\t".join([*SITE_COLUMNS, *rewriter.names])
        yield "".join(f"{line}\n" for line in [*rewriter.header(given), *more_headers, columns]).encode()
        size = max(1, CELLS_AT_ONCE // columns.count("\t"))
        batches = iter(lambda: list(islice(records, size)), [])
        yield from pipelined(rewriter.records, batches, jobs)
    rewriter.rewriting.tell()


class _Rewriter:
    def __init__(self, cross: Cross, origin: VcfOrigin, samples: list[str], probabilities: Any) -> None:
        self._cross, self._origin, self.names = cross, origin, written_names(samples, cross)
        self._shown = shown = Shown(cross, probabilities)
        self._threshold = cross.origin.appearance.threshold if cross.origin.appearance else 0
        lines, owners = lines_among(samples, cross, origin), owners_of(samples, cross)
        is_blank = owners.isin(cross.origin.blank_lines)
        self.rewriting = Rewriting(lines, origin.is_haploid, is_blank, has_chances=shown.has_chances)
        self._parents = {name: np.flatnonzero(owners == name).tolist() for name in cross.origin.parents or ()}
        self._chromosomes, self._cm = cross.markers["chr"].to_numpy(object), cross.markers["cm"].to_numpy()
        self._uses = uses = origin.uses(cross.markers.index, shown.swapped)
        uses[~shown.is_known[uses[:, 0]], 0] = _UNUSED
        if cross.origin.appearance and len(cross.origin.not_segregating):
            alike = origin.uses(pd.Index(cross.origin.not_segregating))
            is_alike = (alike[:, 0] >= 0) & (alike[:, 3] == 0) & (uses[:, 0] < 0)
            uses[is_alike] = alike[is_alike]
            uses[is_alike, 0] = _ALIKE
        is_joined = cross.markers.index.isin(origin.parts.index)
        letters = origin.letters.loc[cross.markers.index[is_joined]].to_numpy(object)
        letters[shown.swapped[is_joined]] = letters[shown.swapped[is_joined], ::-1]
        self._joined = dict(zip(np.flatnonzero(is_joined).tolist(), letters.tolist(), strict=True))

    def header(self, given: list[str]) -> Iterator[str]:
        fields = {key: rest for key, rest in FIELDS.items() if self._joined or key[1] != "JOINED"}
        yield from declared(
            given, self._origin.header, fields | (DOSAGE_FIELD if self._shown.has_chances else {})
        )
        has_pool = any(len(own) > 1 for own in self._parents.values())
        yield f"{KEPT_HEADER}{KEPT_VERSIONS[has_pool or bool(self._joined)]}"
        parents = [
            name if samples_of(name, self.names) == own or not own else "+".join(self.names[at] for at in own)
            for name, own in self._parents.items()
        ]
        used = {at for own in self._parents.values() for at in own}
        unused = [self.names[at] for at in np.flatnonzero(self.rewriting.lines < 0) if at not in used]
        for key, names in ((PARENTS_HEADER, parents), (UNUSED_HEADER, unused)):
            if names:
                yield key + ",".join(quote(name, safe="+") for name in names)
        if not is_soft(self._cross):
            yield CALLS_HEADER

    def records(self, batch: list[tuple[int, str]]) -> bytes:
        """From their numbers and their text."""
        records = [row.split("\t", 9) for _, row in batch]
        uses = self._uses.take([number for number, _ in batch], axis=0, mode="clip")
        own, alike = np.flatnonzero(uses[:, 0] >= 0).tolist(), np.flatnonzero(uses[:, 0] == _ALIKE).tolist()
        written = dict(zip(own, self._markers([records[row] for row in own], uses[own]), strict=True))
        written |= self._alike({row: records[row] for row in alike}, uses[alike, 1:3])
        return b"".join(
            piece
            for row, cells in enumerate(records)
            for piece in (*(written.get(row) or [as_unused(cells)]), b"\n")
        )

    def _markers(self, records: list[list[str]], uses: np.ndarray) -> Iterator[tuple[bytes, memoryview]]:
        columns = uses[:, 0]
        reasons, (origins, shown, chances) = self._shown.reasons[columns], self._shown.at(columns)
        calls, is_doubted = self.rewriting.for_samples(shown), reasons != ""
        for samples, call in zip(self._parents.values(), (A_IF_UNCALLED, B_IF_UNCALLED), strict=False):
            calls[:, samples] = np.where(is_doubted, KEPT, call)[:, None]
        infos = []
        for cells, (column, a, b, joined), reason in zip(records, uses.tolist(), reasons, strict=True):
            alleles = [cells[3], *cells[4].split(",")]
            first, second = self._joined[column] if joined else (alleles[a], alleles[b])
            info = place_info(self._chromosomes[column], float(self._cm[column]), cells[0])
            info += [f"PA={first}", f"PB={second}", *[f"JOINED={joined}"] * bool(joined)]
            infos.append(info + [f"DOUBT={reason.replace(' ', '_')}"] * bool(reason))
        return self.rewriting.records(records, infos, uses[:, 1:3], calls, chances, (is_doubted, origins))

    def _alike(self, records: dict[int, list[str]], pairs: np.ndarray) -> dict[int, tuple[bytes, memoryview]]:
        """Where nothing segregates, a gap gets the site's commonest call."""
        if not records:
            return {}
        lines = self.rewriting.lines
        old = self.rewriting.old_calls(list(records.values()), pairs)
        # A line's call is that of any of its samples, which are KEPT only if none has one.
        calls = np.zeros((len(old), lines.max() + 1), np.uint8)
        for is_known in (old == KEPT, (old != KEPT) & (old != MISSING)):
            rows, samples = np.nonzero(is_known & (lines >= 0))
            calls[rows, lines[samples]] = old[rows, samples]
        counts = np.column_stack([np.count_nonzero(calls == call, axis=1) for call in range(A, B + 1)])
        typed = np.flatnonzero(counts.any(axis=1))
        calls, usual = calls[typed], (counts[typed] + 1 / 3) / (counts[typed].sum(axis=1, keepdims=True) + 1)
        is_called = (calls != MISSING) & (calls != KEPT)
        chances = np.where(is_called[..., None], calls[..., None] == np.arange(A, B + 1), usual[:, None])
        guesses = (A + usual.argmax(axis=1)) * (usual.max(axis=1) >= self._threshold)
        calls = self.rewriting.for_samples(np.where(calls == MISSING, guesses[:, None], calls))
        numbers = np.array(list(records))[typed].tolist()
        infos = [["DOUBT=not_segregating", "UNUSED"]] * len(numbers)
        written = self.rewriting.records(
            [records[row] for row in numbers], infos, pairs[typed], calls, chances
        )
        return dict(zip(numbers, written, strict=True))
