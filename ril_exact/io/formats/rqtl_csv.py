"""R/qtl's csv format: rows of names, chromosomes and positions, then one row per line."""

import gzip
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from .._messages import listed, note
from ..calls import MISSING
from ..cross import Cross
from ..errors import InputError
from .atomic import atomic_write
from .codes import UNKNOWN, Vocabulary, spell_calls
from .markers import Locate, check_chromosomes, check_marker_names, parse_positions
from .paths import FilePath, as_path
from .phenotypes import Column, format_phenotypes, parse_phenotypes
from .spelling import METADATA_KEY, respell, spelling_of
from .table import Row, Table, join_cells, open_table
from .values import is_missing

# People label the rows of the map in the cells that R/qtl leaves empty.
_CHROMOSOME_LABELS = {"chr", "chrom", "chromosome", "lg", "group"}
_POSITION_LABELS = {"cm", "pos", "position"}


def read_cross(path: FilePath) -> Cross:
    """Read a cross from an R/qtl csv file, plain or gzipped.

    Encoding, separator and decimal mark are detected. Without a position row, `cm` is NaN.

    Raises
    ------
    InputError
        If the file cannot be used. The message names the row and the remedy.
    """
    with open_table(path) as table:
        vocabulary = Vocabulary()
        chromosome_row, third_row = next(table, None), next(table, None)
        if chromosome_row is None or third_row is None:
            raise _no_lines(table)
        start = _first_marker_column(table, chromosome_row)
        headings, name_row = table.header.split(start)
        names, chromosomes = name_row.cells(), chromosome_row.split(start)[1].cells()
        kept = _phenotype_columns(headings, chromosome_row)
        has_positions = _is_position_row(third_row, start, kept, vocabulary)
        if start == 0 and not has_positions:
            _check_not_a_line(table, chromosome_row, vocabulary)
        check_marker_names(table, names, _along(name_row, start))
        check_chromosomes(table, names, chromosomes, _along(chromosome_row, start))
        cells = third_row.split(start)[1].cells() if has_positions else [""] * len(names)
        cm, written_cm = parse_positions(table, names, cells, _along(third_row, start))
        rows = table if has_positions else chain([third_row], table)
        calls, columns, row_numbers = _read_lines(table, rows, headings, names, vocabulary)
    lines, phenotypes, spelling = parse_phenotypes(table, [columns[i] for i in kept], row_numbers)
    return Cross(
        calls=calls,
        markers=pd.DataFrame({"chr": chromosomes, "cm": cm}, index=names),
        lines=pd.Index(lines),
        phenotypes=phenotypes,
        metadata={METADATA_KEY: replace(spelling, positions=written_cm)},
    )


def write_cross(cross: Cross, path: FilePath) -> None:
    """Write a cross as R/qtl csv in UTF-8, gzipped if `path` ends in .gz.

    Ids, phenotypes and positions that came from a file and are unchanged keep their spelling.
    If writing fails, an earlier file at `path` stays as it was.
    """
    if not isinstance(cross, Cross):
        raise InputError(f"write_cross takes a Cross and then a path, not {type(cross).__name__} first.")
    with atomic_write(path, "wb") as stream:
        if as_path(path).suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0) as packed:
                packed.writelines(_formatted_rows(cross))
        else:
            stream.writelines(_formatted_rows(cross))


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
        "and leave the cells under the id and the phenotypes empty.",
    )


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


def _is_position_row(row: Row, start: int, kept: Sequence[int], vocabulary: Vocabulary) -> bool:
    first, rest = row.split(start)
    if not all(_is_blank(first[i], _POSITION_LABELS) for i in kept):
        return False
    counts = np.bincount(vocabulary.encode(rest), minlength=UNKNOWN + 1)
    if counts[MISSING] == len(rest):
        # Either no position is known, or a line has neither phenotypes nor calls.
        return bool(kept) and "-" not in rest.text
    return bool(counts[UNKNOWN] >= counts[MISSING + 1 : UNKNOWN].sum())


def _check_not_a_line(table: Table, row: Row, vocabulary: Vocabulary) -> None:
    """Keep the first line of a table with no map from passing for its chromosomes."""
    if (vocabulary.encode(row) != UNKNOWN).mean() >= 0.5:
        raise _no_chromosomes(table, row)


def _read_lines(
    table: Table, rows: Iterable[Row], headings: Sequence[str], names: Sequence[str], vocabulary: Vocabulary
) -> tuple[np.ndarray, list[Column], list[int]]:
    calls = bytearray()  # Grows in place, where stacking rows would need the memory twice.
    described: list[list[str]] = []
    row_numbers: list[int] = []
    for row in rows:
        first, rest = row.split(len(headings))
        encoded = vocabulary.encode(rest)
        if encoded.max() == UNKNOWN:
            index = int(encoded.argmax())
            ids = [cell for name, cell in zip(headings, first, strict=True) if name.lower() == "id"]
            line = next(filter(None, ids + first[:1]), len(row_numbers) + 1)
            raise table.error(
                row.number,
                f"unknown genotype code {rest.cells()[index][:40]!r} for line {line} at marker "
                f"{names[index]} (column {len(headings) + index + 1}). "
                "Use A, H, B, D (not BB), C (not AA), or - for missing.",
            )
        calls += encoded.data
        described.append(first)
        row_numbers.append(row.number)
    if not row_numbers:
        raise _no_lines(table)
    columns: list[Column] = list(zip(headings, zip(*described, strict=True), strict=True))
    return np.frombuffer(calls, np.uint8).reshape(-1, len(names)), columns, row_numbers


def _formatted_rows(cross: Cross) -> Iterator[bytes]:
    markers = cross.markers
    unplaced = markers["cm"].isna()
    # With no position row, R/qtl would take a first line with empty phenotypes for one.
    headings, columns = zip(*format_phenotypes(cross, needs_ids=unplaced.all()), strict=True)
    blanks = [""] * len(headings)
    top = [[*headings, *markers.index], [*blanks, *markers["chr"]]]
    if not unplaced.all():
        top.append([*blanks, *respell(markers["cm"], spelling_of(cross).positions)])
        if unplaced.any():
            note(
                f"No position is known for {listed(markers.index[unplaced], 3)}. "
                "R/qtl will open the file only when every marker has one."
            )
    for cells in top:
        yield f"{join_cells(cells)}\n".encode()
    for described, calls in zip(zip(*columns, strict=True), cross.calls, strict=True):
        yield f"{join_cells(described)},".encode() + spell_calls(calls) + b"\n"
