"""R/qtl's csv and csvs, and TASSEL's ABH: rows of names, chromosomes and positions, then one row per line."""

import re
from collections.abc import Sequence
from itertools import chain, groupby

import numpy as np
import pandas as pd

from ..._support.messages import listed, tell
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import folded
from .._codes.codes import MISSING_CODES, STANDARD_CODES
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.markers import Locate, check_chromosomes, check_marker_names, chromosome_names, parse_positions
from .._tables.phenotypes import parse_phenotypes
from .._text.table import Row, Table
from .._text.values import is_missing, to_number
from .matrix import collect_lines

# People label the rows of the map in the cells that R/qtl leaves empty.
_CHROMOSOME_LABELS = {"chr", "chrom", "chromosome", "lg", "group"}
_POSITION_LABELS = {"cm", "pos", "position"}
_SAMPLED_CELLS = 2000


def read(table: Table, options: ReadOptions) -> Cross:
    _gather_phenotypes(table)
    chromosome_row, third_row = next(table, None), next(table, None)
    if chromosome_row is None or third_row is None:
        raise _no_lines(table)
    start = _first_marker_column(table, chromosome_row)
    headings, name_row = table.header.split(start)
    names, chromosomes = name_row.cells(), chromosome_row.split(start)[1].cells()
    kept = _phenotype_columns(headings, chromosome_row)
    has_positions = _is_position_row(table, third_row, start, kept)
    if not has_positions and _could_be_calls(chromosomes, [third_row, *table.peek(10)], start):
        raise _no_chromosomes(table, chromosome_row)
    check_marker_names(table, names, _along(name_row, start))
    check_chromosomes(table, names, chromosomes, _along(chromosome_row, start))
    written = third_row.split(start)[1].cells() if has_positions else [""] * len(names)
    cm, written_cm = parse_positions(table, names, written, _along(third_row, start))
    cells, described = collect_lines(table, table if has_positions else chain([third_row], table), start)
    lines, phenotypes, spelling = parse_phenotypes(
        table, [(headings[i], described[i]) for i in kept], cells.row_numbers
    )
    markers = pd.DataFrame({"chr": chromosome_names(chromosomes), "cm": cm}, index=names)
    return assemble(
        cells, lines, markers, options, phenotypes=phenotypes, spelling=spelling, positions=written_cm
    )


def _gather_phenotypes(table: Table) -> None:
    """People add columns such as remarks after the markers. They have no chromosome, position or call."""
    rows = table.peek(30)
    if len(rows) < 3 or not (count := len(rows[0]) - len(rows[0].trimmed())):
        return
    start = _first_marker_column(table, rows[0])
    grid = [row.cells()[start:] for row in rows[1:]]
    calls = {
        folded(cell) for cells in grid for cell in cells[:-count][:_SAMPLED_CELLS]
    } | STANDARD_CODES.keys()
    own = [{folded(cells[i]) for cells in grid} - MISSING_CODES for i in range(-count, 0)]
    # A trait may share a number with the positions, but a marker has nothing but calls.
    if all(not values or not values <= calls for values in own):
        tell(
            "layout-assumed",
            f"{table.path}: {listed(table.header.cells()[-count:])}, after the markers, read as phenotypes.",
        )
        table.move_last_columns(count, start)


def _along(row: Row, start: int) -> Locate:
    return lambda index: (row.number, start + index + 1)


def _no_lines(table: Table) -> InputError:
    return InputError(
        f"{table.path} has no lines. Give a row of names, a row of chromosomes, "
        "optionally a row of positions, and then one row per line."
    )


def _no_chromosomes(table: Table, row: Row) -> InputError:
    return table.error(
        row.number,
        "expected the chromosome row. Below the names, give each marker's chromosome, "
        "and leave the cells under the id and the phenotypes empty. "
        "For a plain matrix, give markers_in (--markers-in rows or columns).",
    )


def _could_be_calls(chromosomes: Sequence[str], below: Sequence[Row], start: int) -> bool:
    """Chromosomes come in runs. The first line of a plain matrix has the codes of the others, mixed."""
    own = set(map(folded, set(chromosomes))) - MISSING_CODES
    is_mixed = len(own) > 1 and sum(1 for _ in groupby(chromosomes)) > len(own)
    return is_mixed and own <= {code for row in below for code in _codes(row.split(start)[1])}


def _is_blank(cell: str, labels: set[str]) -> bool:
    return is_missing(cell) or cell.lower() in labels


def _first_marker_column(table: Table, chromosome_row: Row) -> int:
    for index, (name, cell) in enumerate(zip(table.header.cells(), chromosome_row.cells(), strict=True)):
        if name and not _is_blank(cell, _CHROMOSOME_LABELS):
            if index == 0 and name.lower() == "id":
                break
            return index
    raise _no_chromosomes(table, chromosome_row)


def _phenotype_columns(headings: Sequence[str], chromosome_row: Row) -> list[int]:
    """All columns before the markers, but for the row numbers that R and pandas add."""
    cells, _ = chromosome_row.split(len(headings))
    return [i for i, cell in enumerate(cells) if _is_blank(cell, _CHROMOSOME_LABELS)]


def _is_position_row(table: Table, row: Row, start: int, kept: Sequence[int]) -> bool:
    first, rest = row.split(start)
    if not all(_is_blank(first[i], _POSITION_LABELS) for i in kept):
        return False
    if not (own := _codes(rest)):
        # Either no position is known, or a line has neither phenotypes nor calls.
        return bool(kept) and "-" not in rest.text
    if all(np.isnan(to_number(re.sub(r"[,\s']", "", code).replace(".", ""))) for code in own):
        return False
    # Numbers are calls only if the lines below use the same ones, and no empty id says otherwise.
    below = {code for line in table.peek(10) for code in _codes(line.split(start)[1])}
    return not own <= below or any(table.header.cells()[i].lower() == "id" for i in kept)


def _codes(row: Row) -> set[str]:
    return set(map(folded, row.text.split(row.separator, _SAMPLED_CELLS)[:_SAMPLED_CELLS])) - MISSING_CODES
