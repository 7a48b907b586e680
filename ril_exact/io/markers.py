"""Marker names, chromosomes and positions from the cells of a table."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..cross import UNPLACED
from .table import Table
from .values import AmbiguousNumberError, first_non_number, is_missing, to_numbers, with_decimal_points

# The row and column, both from 1, of the cell of the marker with a given index.
Locate = Callable[[int], tuple[int, int]]


_LABELS = {
    "marker": r"marker.?(name|id)?|markers|locus.?(name)?|loci|snp.?(name|id)?|rs.?|name",
    "line": r"id|lines?|ril|samples?(.?id)?|taxa|taxon|ind(ividuals?)?|genotypes?|accession|strain",
    "chr": r"#?chr(om(osome)?)?|lg|(linkage.?)?group",
    "cm": r"((genetic.?)?pos(ition)?\W*_?)?\(?cm\)?",
    "bp": r"((physical.?)?pos(ition)?\W*_?)?\(?bp\)?|physical.?pos(ition)?",
    "mb": r"(pos(ition)?\W*_?)?\(?mbp?\)?",
    "position": r"pos(ition)?",
}


def label_of(heading: str) -> str:
    """What a column with this heading holds, or "" if that is not known."""
    return next(
        (label for label, pattern in _LABELS.items() if re.fullmatch(pattern, heading, re.IGNORECASE)), ""
    )


class MapColumns:
    """Collects a map from rows, one for each marker, whose cells are what `labels` say."""

    def __init__(self, table: Table, labels: Sequence[str]) -> None:
        self._table, self._numbers = table, list[int]()
        unclaimed = next((i for i, label in enumerate(labels) if label in ("", "line")), 0)
        self._at = {"marker": unclaimed} | {
            label: i for i, label in reversed(list(enumerate(labels))) if label not in ("", "line")
        }
        self._cells: dict[str, list[str]] = {label: [] for label in self._at}

    def add(self, cells: Sequence[str], row_number: int) -> None:
        self._numbers.append(row_number)
        for label, column in self._at.items():
            self._cells[label].append(cells[column])

    def parsed(self) -> pd.DataFrame:
        """A plain position goes in `cm`, or in `bp` if there is a column of cM beside it."""
        names = self._cells["marker"]
        check_marker_names(self._table, names, self._locate("marker"))
        cells = self._cells.get("chr", [""] * len(names))
        chromosomes = chromosome_names([UNPLACED if is_missing(cell) else cell for cell in cells])
        markers = pd.DataFrame({"chr": chromosomes, "cm": np.nan}, index=names)
        plain = "bp" if "cm" in self._at else "cm"
        for label, column, unit in (
            ("position", plain, 1),
            ("cm", "cm", 1),
            ("mb", "bp", 1e6),
            ("bp", "bp", 1),
        ):
            if label in self._at:
                values = parse_positions(self._table, names, self._cells[label], self._locate(label))[0]
                markers[column] = values if unit == 1 else np.round(values * unit)
        return markers

    def _locate(self, label: str) -> Locate:
        return lambda index: (self._numbers[index], self._at[label] + 1)


def chromosome_names(cells: Sequence[str]) -> list[str]:
    """pandas writes chromosome 1 as 1.0. Beside a group such as 1.1, that is a name."""
    dotted = {cell for cell in cells if "." in cell}
    if all(re.fullmatch(r"\d+\.0+", cell) for cell in dotted):
        return [cell.partition(".")[0] for cell in cells]
    return list(cells)


def check_marker_names(table: Table, names: Sequence[str], locate: Locate) -> None:
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name:
            row, column = locate(index)
            raise table.error(row, f"the marker in column {column} has no name. Name or remove it.")
        if seen.setdefault(name, index) != index:
            row, column = locate(index)
            first_row, first_column = locate(seen[name])
            raise table.error(
                row,
                f"marker {name} in column {column} is also in row {first_row}, column {first_column}. "
                "Rename or remove one.",
            )


def check_chromosomes(table: Table, names: Sequence[str], cells: Sequence[str], locate: Locate) -> None:
    for index, cell in enumerate(cells):
        if is_missing(cell):
            row, column = locate(index)
            raise table.error(
                row,
                f"marker {names[index]} in column {column} has no chromosome. "
                "Name one (un if unknown) or, if this is a phenotype, move it before the markers.",
            )


def parse_positions(
    table: Table, names: Sequence[str], cells: Sequence[str], locate: Locate
) -> tuple[np.ndarray, dict[str, str]]:
    """Positions, NaN where marked as missing, and each marker's cell with a decimal point."""
    try:
        spelled = with_decimal_points(cells, table.separator)
    except AmbiguousNumberError as doubt:
        raise table.error(
            locate(doubt.index)[0],
            f"the comma in {cells[doubt.index]}, the position of marker {names[doubt.index]}, could mark "
            "decimals or thousands. Write positions with a decimal point and no grouping.",
        ) from None
    positions = to_numbers(spelled)
    if (bad := first_non_number(spelled, positions)) is not None:
        row, column = locate(bad)
        raise table.error(
            row,
            f"the position of marker {names[bad]} in column {column} is {cells[bad][:40]!r}, not a number. "
            "Give it in cM, or leave it empty.",
        )
    return positions, dict(zip(names, spelled, strict=True))
