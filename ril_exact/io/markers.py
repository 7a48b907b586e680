"""Marker names, chromosomes and positions from the cells of a table."""

from collections.abc import Callable, Sequence

import numpy as np

from .table import Table
from .values import AmbiguousNumberError, first_non_number, is_missing, to_numbers, with_decimal_points

# The row and column, both from 1, of the cell of the marker with a given index.
Locate = Callable[[int], tuple[int, int]]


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
