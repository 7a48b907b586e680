"""Marker names, chromosomes and positions from the cells of a table."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...cross import UNPLACED
from .._text.headings import unit_of
from .._text.table import Table
from .._text.values import AmbiguousNumberError, first_non_number, is_missing, to_numbers, with_decimal_points

# The row and column, both from 1, of the cell of the marker with a given index.
Locate = Callable[[int], tuple[int, int]]

# Columns for positions whose unit is still open: any, physical, and cM or Morgans. `with_units` settles them.
PLAIN, PHYSICAL, GENETIC = "plain", "physical", "genetic"
POSITION_LABELS = ("cm", "bp", "mb", "kb", "physical", "position", "start", "middle", "stop")
MAP_LABELS = ("marker", "chr", *POSITION_LABELS)
_BASE_PAIRS = {"kb": 1e3, "mb": 1e6, "bp": 1}
_COLUMNS = {"position": PLAIN, "physical": PHYSICAL, "cm": "cm"}


class MapColumns:
    """Collects a map from rows, one for each marker, whose cells are what `labels` say."""

    def __init__(self, table: Table, labels: Sequence[str]) -> None:
        self._table, self._numbers = table, list[int]()
        self._at = {label: labels.index(label) for label in MAP_LABELS if label in labels}
        self._cells: dict[str, list[str]] = {label: [] for label in self._at}

    def add(self, cells: Sequence[str], row_number: int) -> None:
        self._numbers.append(row_number)
        for label, column in self._at.items():
            self._cells[label].append(cells[column])

    def parsed(self) -> pd.DataFrame:
        cells = self._cells.get("chr", [""] * len(self._numbers))
        chromosomes = chromosome_names([UNPLACED if is_missing(cell) else cell for cell in cells])
        names = self._cells["marker"] if "marker" in self._at else self._made_names(chromosomes)
        if "marker" in self._at:
            check_marker_names(self._table, names, self._locate("marker"))
        markers = pd.DataFrame({"chr": chromosomes, "cm": np.nan}, index=names)
        values = {
            label: parse_positions(self._table, names, self._cells[label], self._locate(label))[0]
            for label in POSITION_LABELS
            if label in self._at
        }
        for unit, positions in [*self._centres(values), *reversed(values.items())]:
            if unit in _BASE_PAIRS:
                markers["bp"] = positions if unit == "bp" else np.round(positions * _BASE_PAIRS[unit])
            elif unit in _COLUMNS:
                markers[_COLUMNS[unit]] = positions
        return markers

    def _centres(self, values: dict[str, np.ndarray]) -> list[tuple[str, np.ndarray]]:
        """Of bins, with their unit."""
        ends = ["middle"] if "middle" in values else [end for end in ("start", "stop") if end in values]
        if not ends:
            return []
        unit = unit_of(self._table.header.cells()[self._at[ends[0]]]) or "physical"
        return [(unit, np.mean([values[end] for end in ends], axis=0))]

    def _made_names(self, chromosomes: list[str]) -> list[str]:
        places = next((self._cells[label] for label in POSITION_LABELS if label in self._at), None)
        names = [f"{name}_{place}" for name, place in zip(chromosomes, places or [], strict=False)]
        is_unique = len(set(names)) == len(chromosomes)
        tell(
            "names-made-up",
            f"{self._table.path} does not name its markers, so they are named by "
            f"{'position' if is_unique else 'row'}.",
        )
        return names if is_unique else [f"m{row + 1}" for row in range(len(chromosomes))]

    def _locate(self, label: str) -> Locate:
        return lambda index: (self._numbers[index], self._at[label] + 1)


def with_unknown_places(markers: pd.DataFrame) -> pd.DataFrame:
    """For formats in which chromosome 0 and base pair 0 mean that none is known."""
    markers = markers.assign(chr=markers["chr"].replace("0", UNPLACED))
    return markers.assign(bp=markers["bp"].where(markers["bp"] > 0)) if "bp" in markers else markers


def chromosome_names(cells: Sequence[str]) -> list[str]:
    """pandas writes chromosome 1 as 1.0. Beside a group such as 1.1, that is a name."""
    plain = {cell: unicodedata.normalize("NFKC", cell) for cell in set(cells)}
    plain |= {cell: f"{float(cell):g}" for cell in plain if re.fullmatch(r"\d(\.\d+)?[eE]\+0\d", cell)}
    cells = [plain[cell] for cell in cells]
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
