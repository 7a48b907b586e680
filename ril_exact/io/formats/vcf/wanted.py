"""A VCF's rows for writing it back, without the samples and the sites that the caller left out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....cross import BP_CHR, Cross
from .fields import stale_info
from .origin import VcfOrigin
from .reader import header_rows, samples_in

_COUNTS = ("AC=", "AN=", "AF=", "DP=")  # over all the samples


class Wanted(NamedTuple):
    """The `records` have their numbers in the file, and the `origin` is that of these `samples`."""

    header: list[str]
    samples: list[str]
    records: Iterator[tuple[int, str]]
    origin: VcfOrigin


def wanted_of(text: Iterator[str], cross: Cross, origin: VcfOrigin) -> Wanted:
    *header, row = header_rows(text)
    samples, records = samples_in(row), _of_wanted_sites(enumerate(text), cross, origin)
    if (is_kept := ~pd.Index(samples).isin(cross.origin.unwanted_samples)).all():
        return Wanted(header, samples, records, origin)
    kept = [*[True] * 9, *is_kept.tolist()]
    return Wanted(
        header,
        list(compress(samples, is_kept)),
        ((number, _with_cells(row, kept)) for number, row in records),
        replace(origin, is_haploid=origin.is_haploid[is_kept]),
    )


def _with_cells(row: str, kept: list[bool]) -> str:
    cells = list(compress(row.split("\t"), kept))
    stale = stale_info(info := cells[7].split(";"))
    cells[7] = ";".join(item for item in info if item not in stale and not item.startswith(_COUNTS)) or "."
    return "\t".join(cells)


def _of_wanted_sites(
    records: Iterator[tuple[int, str]], cross: Cross, origin: VcfOrigin
) -> Iterator[tuple[int, str]]:
    """A record that is no marker goes if its chromosome does, or the markers on both its sides."""
    if not len(cross.origin.unwanted_markers):
        return records
    is_marker, is_unwanted = (
        origin.uses(pd.Index(names))[:, 0] >= 0
        for names in (origin.sites.index, cross.origin.unwanted_markers)
    )
    verdicts = pd.Series(np.where(is_marker, is_unwanted, np.nan))
    goes = ((verdicts.ffill() != 0) & (verdicts.bfill() != 0)).to_numpy()
    chromosomes = {*cross.markers["chr"], *cross.markers.get(BP_CHR, ())}
    is_kept = origin.uses(cross.markers.index)[:, 0] >= 0
    return (
        (number, row)
        for number, row in records
        if is_kept[at := min(number, len(goes) - 1)]
        or (not goes[at] and row[: row.index("\t")] in chromosomes)
    )
