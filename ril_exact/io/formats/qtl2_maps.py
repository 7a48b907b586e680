"""The genetic and physical maps of an R/qtl2 bundle."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
import pandas as pd

from ..._support.messages import listed, tell
from ...errors import InputError
from .._tables.maps import table_map
from .._tables.markers import MAP_LABELS, PHYSICAL, PLAIN
from .._tables.positions import as_base_pairs
from .._text.headings import label_of
from .._text.table import Table, table_of
from .._text.values import are_numbers

_PHYSICAL_UNITS = ("bp", "kb", "mb")


def joined_map(tables: Iterable[Table], key: str, source: object) -> pd.DataFrame | None:
    """`key` is gmap or pmap."""
    if not (parts := [table_map(_by_place(table, key)) for table in tables]):
        return None
    table = parts[0] if len(parts) == 1 else pd.concat(parts)
    if table.index.has_duplicates:
        raise InputError(
            f"The {key} of {source} repeats {listed(table.index[table.index.duplicated()])}. "
            "Remove one of each."
        )
    positions = next((table.pop(name) for name in (PLAIN, PHYSICAL) if name in table), table["cm"])
    if key == "gmap":
        return table.assign(cm=positions)
    return table.assign(cm=np.nan, bp=table.get("bp", as_base_pairs(positions)))


def _by_place(table: Table, key: str) -> Table:
    """R/qtl2 takes marker, chromosome and position by place. A heading with another unit is believed."""
    headings = table.header.cells()
    labels = [label_of(heading) for heading in headings]
    if len(labels) < 3 or ("chr" in labels[2:] and labels[1] != "chr") or are_numbers(headings[2:3]):
        return table
    is_genetic, is_physical = labels[2] == "cm", labels[2] in _PHYSICAL_UNITS
    kept: tuple[str, ...]
    if key == "gmap":
        third, kept = (headings[2], ("cm",)) if is_physical else ("cM", _PHYSICAL_UNITS)
    else:
        third, kept = ("cM", _PHYSICAL_UNITS) if is_genetic else (headings[2] if is_physical else "pos", ())
    spare = [i for i in range(3, len(labels)) if labels[i] not in kept]
    if unused := [headings[i] for i in spare if labels[i] in MAP_LABELS]:
        tell(
            "declaration-unused",
            f"{table.path}: the positions are those of the third column, {headings[2]}, as in R/qtl2, and "
            f"not {listed(unused)}. To use another, move it there.",
        )
    wanted = [i for i in range(len(labels)) if i not in spare]
    rows = ((row.number, map(row.cells().__getitem__, wanted)) for row in table)
    header = ["marker", "chr", third, *(headings[i] for i in wanted[3:])]
    return table_of(table.path, chain([(table.header.number, header)], rows))


def on_same_chromosomes(genetic: pd.DataFrame, physical: pd.DataFrame, source: object) -> pd.Series:
    """The base pairs of the markers that both maps have on one chromosome."""
    physical = physical.reindex(genetic.index)
    is_elsewhere = physical["chr"].isin(genetic["chr"]) & (physical["chr"] != genetic["chr"])
    if is_elsewhere.any():
        tell(
            "declaration-unused",
            f"The pmap of {source} has {listed(genetic.index[is_elsewhere])} on another chromosome than its "
            "gmap, so those physical positions are not used.",
            markers=genetic.index[is_elsewhere],
        )
    return physical["bp"].mask(is_elsewhere)


def turned(table: Table) -> Table:
    return table_of(
        table.path, enumerate(zip(*(row.cells() for row in (table.header, *table)), strict=True), 1)
    )
