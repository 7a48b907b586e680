"""Maps and phenotypes that come in files of their own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell, withheld
from ...cross import UNPLACED, Cross, reordered
from ...errors import InputError
from .._text.headings import label_of
from .._text.matching import find_names
from .._text.samples import first_name
from .._text.table import Table
from .markers import GENETIC, PLAIN
from .phenotypes import Column, parse_phenotypes
from .spelling import spelling_of


def with_map(cross: Cross, table: pd.DataFrame, source: object) -> Cross:
    """In the map's order. Markers that it lacks come last, on chromosome "un"."""
    names = cross.markers.index
    found = _matched(names, table.index, "marker", source)
    markers = cross.markers
    if table.reindex(columns=["cm", PLAIN, GENETIC]).notna().any(axis=None):
        markers = markers.drop(columns=[PLAIN, GENETIC], errors="ignore").assign(cm=np.nan)
        if "bp" in table and "bp" in markers:  # if they are of one assembly, the other markers keep theirs
            is_same = np.array_equal(table["bp"].to_numpy()[found[found >= 0]], markers["bp"][found >= 0])
            table = table.drop(columns=["bp"] * is_same)
    markers = markers.assign(**{column: np.nan for column in table if column not in markers})
    for column in table:
        if table[column].notna().any():
            absent = UNPLACED if column == "chr" else np.nan
            markers[column] = np.where(found >= 0, table[column].to_numpy()[found], absent)
    if (found < 0).any():
        tell(
            "not-in-map",
            f'{counted((found < 0).sum(), "marker")} not in {source}, put on chromosome "un": '
            f"{listed(names[found < 0])}. "
            "`ril-exact place` finds their positions.",
            markers=names[found < 0],
        )
    return reordered(
        cross.replace(markers=markers), np.argsort(np.where(found < 0, len(table), found), kind="stable")
    )


def with_phenotypes(cross: Cross, table: Table) -> Cross:
    """From a table with a row, or a column, for each line."""
    rows = [table.header, *table]
    grid, numbers = [row.cells() for row in rows], [row.number for row in rows[1:]]
    written = {*grid[0], *(cells[0] for cells in grid)}
    names = pd.Index([name if name in written else first_name(name) for name in cross.lines])
    if _shared(names, grid[0][1:]) > _shared(names, [cells[0] for cells in grid[1:]]):
        grid, numbers = (
            [list(cells) for cells in zip(*grid, strict=True)],
            [table.header.number] * (len(grid[0]) - 1),
        )
    if len(grid) > 2 and label_of(grid[1][0]) == "line" and not _shared(names, grid[1]):
        tell("cells-skipped", f"{table.path}: skipped the titles above the headings in row {numbers[0]}.")
        grid, numbers = grid[1:], numbers[1:]
    columns: list[Column] = [(cells[0], cells[1:]) for cells in zip(*grid, strict=True)]
    if not any(name.lower() == "id" for name, _ in columns):
        place = max(range(len(columns)), key=lambda i: _shared(names, columns[i][1]))
        columns[place] = ("id", columns[place][1])
    lines, values, spelling = parse_phenotypes(table, columns, numbers, may_repeat=False)
    found = _matched(names, pd.Index(lines), "line", table.path)
    if (found < 0).any():
        tell(
            "no-phenotypes",
            f"{counted((found < 0).sum(), 'line')} not in {table.path}, without its phenotypes: "
            f"{listed(cross.lines[found < 0])}.",
            lines=cross.lines[found < 0],
        )
    if repeated := cross.phenotypes.columns.intersection(values.columns).tolist():
        raise InputError(f"{table.path} repeats the phenotype {listed(repeated)}. Rename or remove one.")
    values = values.reset_index(drop=True).reindex(found).set_axis(cross.lines)
    earlier = spelling_of(cross)
    spelling = replace(earlier, phenotypes={**earlier.phenotypes, **spelling.phenotypes})
    return cross.replace(
        phenotypes=cross.phenotypes.join(values), origin=replace(cross.origin, spelling=spelling)
    )


def _shared(lines: pd.Index, cells: Sequence[str]) -> int:
    """How many lines the cells name."""
    with withheld():
        return int((find_names(lines, cells, "line", "") >= 0).sum())


def _matched(own: pd.Index, other: pd.Index, noun: str, source: object) -> np.ndarray:
    """Where each of our names is among the other file's, or -1."""
    found = find_names(own, other, noun, source)
    if (found < 0).all():
        raise InputError(
            f"No {noun} of the genotypes ({listed(own, 3)}) is in {source} ({listed(other, 3)}). Check "
            "the file."
        )
    if (unused := other.delete(found[found >= 0])).size:
        tell(
            "only-in-companion",
            f"{counted(len(unused), noun)} only in {source}, left out: {listed(unused)}.",
            **{f"{noun}s": unused},
        )
    return found
