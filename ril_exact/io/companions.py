"""Maps and phenotypes that come in files of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._support.messages import counted, listed, note
from ..cross import UNPLACED, Cross, reordered
from ..errors import InputError
from .markers import MapColumns, label_of
from .phenotypes import Column, parse_phenotypes
from .spelling import METADATA_KEY, spelling_of
from .table import Table
from .values import to_numbers, with_decimal_points


def is_map(table: Table) -> bool:
    return len(table.header) <= 8 and "chr" in map(label_of, table.header.cells())


def read_map(table: Table) -> pd.DataFrame:
    """By its headings, or else as marker, chromosome and position."""
    headings, rows = table.header.cells(), list(table)
    labels = [label_of(heading) for heading in headings]
    if "chr" not in labels:
        if len(labels) not in (2, 3):
            raise table.error(
                table.header.number, "expected a map, with the columns marker, chr, and cM or bp."
            )
        labels = ["marker", "chr", "position"][: len(labels)]
        if len(labels) == 3 and not np.isnan(to_numbers(with_decimal_points(headings[2:], ";"))).any():
            rows.insert(0, table.header)
    columns = MapColumns(table, labels)
    for row in rows:
        columns.add(row.cells(), row.number)
    return columns.parsed()


def with_map(cross: Cross, table: pd.DataFrame, source: object) -> Cross:
    """In the map's order. Markers that it lacks come last, on chromosome "un"."""
    names = cross.markers.index
    found = _matched(names, table.index, "marker", source)
    markers = cross.markers.assign(**{column: np.nan for column in table if column not in cross.markers})
    for column in table:
        if table[column].notna().any():
            absent = UNPLACED if column == "chr" else np.nan
            markers[column] = np.where(found >= 0, table[column].to_numpy()[found], absent)
    if (found < 0).any():
        note(
            f'{counted((found < 0).sum(), "marker")} not in {source}, put on chromosome "un": '
            f"{listed(names[found < 0])}. "
            "`ril-exact place` finds their positions."
        )
    return reordered(
        cross.replace(markers=markers), np.argsort(np.where(found < 0, len(table), found), kind="stable")
    )


def with_phenotypes(cross: Cross, table: Table) -> Cross:
    """From a table with a row, or a column, for each line."""
    rows = [table.header, *table]
    grid, numbers = [row.cells() for row in rows], [row.number for row in rows[1:]]
    if cross.lines.isin(grid[0][1:]).sum() > cross.lines.isin([cells[0] for cells in grid[1:]]).sum():
        grid, numbers = (
            [list(cells) for cells in zip(*grid, strict=True)],
            [table.header.number] * (len(grid[0]) - 1),
        )
    columns: list[Column] = [(cells[0], cells[1:]) for cells in zip(*grid, strict=True)]
    if not any(name.lower() == "id" for name, _ in columns):
        columns[0] = ("id", columns[0][1])
    lines, values, spelling = parse_phenotypes(table, columns, numbers)
    found = _matched(cross.lines, pd.Index(lines), "line", table.path)
    if (found < 0).any():
        note(
            f"{counted((found < 0).sum(), 'line')} not in {table.path}, without its phenotypes: "
            f"{listed(cross.lines[found < 0])}."
        )
    if repeated := cross.phenotypes.columns.intersection(values.columns).tolist():
        raise InputError(f"{table.path} repeats the phenotype {listed(repeated)}. Rename or remove one.")
    values = values.reset_index(drop=True).reindex(found).set_axis(cross.lines)
    earlier = spelling_of(cross)
    spelling = replace(earlier, phenotypes={**earlier.phenotypes, **spelling.phenotypes})
    return cross.replace(
        phenotypes=cross.phenotypes.join(values), metadata={**cross.metadata, METADATA_KEY: spelling}
    )


def loosely(names: Sequence[str]) -> pd.Index:
    """Names without regard to the punctuation that R and other tools rewrite."""
    return pd.Index([re.sub(r"[-_. ]", "_", name) for name in names])


def _matched(own: pd.Index, other: pd.Index, noun: str, source: object) -> np.ndarray:
    """Where each of our names is among the other file's, or -1."""
    found = other.get_indexer(own)
    if (found < 0).any() and loosely(own).is_unique and loosely(other).is_unique:
        loose = loosely(other).get_indexer(loosely(own))
        if respelled := int((loose != found).sum()):
            note(f"{counted(respelled, noun)} matched to {source} apart from -, _, . and spaces.")
        found = loose
    if (found < 0).all():
        raise InputError(
            f"No {noun} of the genotypes ({listed(own, 3)}) is in {source} ({listed(other, 3)}). Check "
            "the file."
        )
    if (unused := other.delete(found[found >= 0])).size:
        note(f"{counted(len(unused), noun)} only in {source}, left out: {listed(unused)}.")
    return found
