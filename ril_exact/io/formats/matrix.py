"""A plain matrix either way round, perhaps with columns of map: R/qtl's tidy format, and array exports."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from ..._support.messages import counted, listed, note
from ...cross import Cross
from ...errors import InputError
from ..assembly import assemble
from ..cells import Cells, folded
from ..codes import MISSING_CODES, STANDARD_CODES, Codes, looks_like_calls
from ..companions import loosely
from ..markers import MapColumns, label_of
from ..options import ReadOptions
from ..phenotypes import parse_phenotypes
from ..table import Row, Table

_TOTAL = re.compile(r"((grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_LINE_NAME = re.compile(r"(ril|ind|line|sample|plant|f\d+)[-_ .]?\d+", re.IGNORECASE)
_MARKER_NAME = re.compile(r"(m|snp|marker|rs|bin|(s|chr)?\d+_)[-_ .]?\d+", re.IGNORECASE)


def read(table: Table, options: ReadOptions, map: pd.DataFrame | None, *, is_frame: bool = False) -> Cross:
    if (options.markers_in or _marker_axis(table, map, is_frame)) == "rows":
        return read_marker_rows(table, options)
    return read_line_rows(table, options, _described_columns(table, map))


def read_line_rows(
    table: Table, options: ReadOptions, start: int = 1, declared: Codes | None = None
) -> Cross:
    """A row for each line, whose first `start` cells are its name and phenotypes."""
    headings, rest = table.header.split(start)
    markers = rest.cells()
    if "" in markers:
        raise table.error(
            table.header.number,
            f"the marker in column {start + markers.index('') + 1} has no name. Name or remove it.",
        )
    cells, described = collect_lines(table, table, start)
    if start and "id" not in map(str.lower, headings):
        headings[0] = "id"
    lines, phenotypes, spelling = parse_phenotypes(
        table, list(zip(headings, described, strict=True)), cells.row_numbers
    )
    return assemble(
        cells, lines, markers, options, declared=declared, phenotypes=phenotypes, spelling=spelling
    )


def collect_lines(table: Table, rows: Iterable[Row], start: int) -> tuple[Cells, list[Sequence[str]]]:
    """The genotype cells, and the columns before them."""
    cells, described = Cells(table.path, by_marker=False), []
    for row in rows:
        first, rest = row.split(start)
        if _is_total(table, first, rest):
            continue
        cells.add_row(rest)
        described.append(first)
    if not described:
        raise InputError(f"{table.path} has no lines. Give a row of marker names, and then one row per line.")
    return cells, list(zip(*described, strict=True))


def read_marker_rows(
    table: Table,
    options: ReadOptions,
    labels: list[str] | None = None,
    *,
    declared: Codes | None = None,
    nucleotides: bool = False,
) -> Cross:
    """A row for each marker, whose first cells are what `labels` say; by default, what their headings say."""
    headings = table.header.cells()
    if labels is None:
        labels = [label_of(heading) for heading in headings[:12]]
        last = max((i for i, label in enumerate(labels) if label not in ("", "line")), default=0)
        labels = labels[: last + 1]
    if len(labels) >= len(headings):
        raise table.error(
            table.header.number,
            "no lines found. After the marker's name and position, give a column for each.",
        )
    cells, columns = collect_markers(table, table, labels)
    lines = _named(table, headings[len(labels) :], len(labels))
    return assemble(cells, lines, columns.parsed(), options, declared=declared, nucleotides=nucleotides)


def collect_markers(table: Table, rows: Iterable[Row], labels: list[str]) -> tuple[Cells, MapColumns]:
    cells, columns = Cells(table.path, by_marker=True), MapColumns(table, labels)
    for row in rows:
        first, rest = row.split(len(labels))
        if _is_total(table, first, rest):
            continue
        columns.add(first, row.number)
        cells.add_row(rest)
    return cells, columns


def _is_total(table: Table, first: Sequence[str], calls: Row) -> bool:
    """A spreadsheet's summary row is neither a line nor a marker."""
    if not first or not _TOTAL.fullmatch(first[0]) or calls.trimmed().text:
        return False
    note(f"{table.path}: skipped row {calls.number} ({first[0]}), which has no calls.")
    return True


def _named(table: Table, lines: list[str], start: int) -> list[str]:
    if blank := [f"column{start + i + 1}" for i, name in enumerate(lines) if not name]:
        note(f"{table.path}: {counted(len(blank), 'line')} without a name, called {listed(blank)}.")
    return [name or f"column{start + i + 1}" for i, name in enumerate(lines)]


def _described_columns(table: Table, map: pd.DataFrame | None) -> int:
    """How many columns come before the first marker: a name, unless there is none, and any phenotypes."""
    headings, rows = table.header.cells(), [row.cells() for row in table.peek(30)]
    firsts = {folded(cells[0]) for cells in rows}
    has_names = len(firsts) == len(rows) and not firsts <= {*STANDARD_CODES, *MISSING_CODES}
    for column, heading in enumerate(headings[:-1][:200]):
        is_mapped = map is not None and heading in map.index
        is_name = column == 0 and (not heading or label_of(heading) == "line" or has_names)
        if is_mapped or (not is_name and looks_like_calls(cells[column] for cells in rows)):
            return column
    return len(headings) - 1


def _marker_axis(table: Table, map: pd.DataFrame | None, is_frame: bool) -> str:
    headings, firsts = table.header.cells(), [row.split(1)[0][0] for row in table.peek(30)]
    if "chr" in [label_of(heading) for heading in headings[:6]]:
        return "rows"
    if map is not None:
        across, down = (
            loosely(names).isin(loosely(map.index)).mean() for names in (headings[1:], firsts or [""])
        )
        if across != down:
            return "columns" if across > down else "rows"
    if (corner := label_of(headings[0])) in ("line", "marker") and headings[0].lower() not in ("id", "name"):
        return "rows" if corner == "marker" else "columns"
    votes = sum(
        sign * all(pattern.match(name) for name in names[:30])
        for names, pattern, sign in (
            (firsts, _LINE_NAME, 1),
            (headings[1:], _MARKER_NAME, 1),
            (firsts, _MARKER_NAME, -1),
            (headings[1:], _LINE_NAME, -1),
        )
    )
    if votes or is_frame or headings[0].lower() == "id":
        return "rows" if votes < 0 else "columns"
    raise InputError(
        f"In {table.path}, it is not clear whether the markers are the rows ({listed(firsts, 2)}) or the "
        "columns "
        f"({listed(headings[1:], 2)}). Give map (--map FILE), or markers_in (--markers-in rows or columns)."
    )
