"""A plain matrix either way round, perhaps with columns of map: R/qtl's tidy format, and array exports."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells, folded
from .._codes.codes import MISSING_CODES, STANDARD_CODES, Codes, Vocabulary
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.companions import loosely
from .._tables.layout import Layout, has_map_columns, lacks_header, marker_layout
from .._tables.markers import MapColumns, with_unknown_places
from .._tables.phenotypes import parse_phenotypes
from .._text.headings import array_suffix, label_of, sample_name
from .._text.table import Row, Table, row_of

_TOTAL = re.compile(r"((grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_LINE_NAME = re.compile(r"(ril|dh|ind|line|sample|plant|f\d+)[-_ .]?\d+", re.IGNORECASE)
_MARKER_NAME = re.compile(r"(m|snp|marker|rs|bin|(s|chr)?\d+_)[-_ .]?\d+", re.IGNORECASE)
_FEWEST_FOR_RUNS, _IN_RUNS, _APART = 20, 0.4, 0.1  # rows or columns, and correlations of neighbours
_END = 200  # columns at either end, among which phenotypes are looked for


def read(table: Table, options: ReadOptions, map: pd.DataFrame | None, *, is_frame: bool = False) -> Cross:
    if not is_frame and lacks_header(table):
        axis = _add_header(table, options, map)
    else:
        axis = options.markers_in or _marker_axis(table, map, is_frame)
    if axis == "rows":
        return read_marker_rows(table, options)
    return read_line_rows(table, options, _gather_described(table, options, map))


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
        headings[next((i for i, column in enumerate(described) if any(column)), 0)] = "id"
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
    alleles: bool = False,
    respelled: Callable[[Row], Row] | None = None,
) -> Cross:
    """A row for each marker, whose first cells are what `labels` say; by default, what the table shows."""
    headings = table.header.cells()
    layout = marker_layout(table, options) if labels is None else Layout.leading(labels, len(headings))
    if not layout.lines:
        raise table.error(
            table.header.number,
            "no lines found. After the marker's name and position, give a column of genotypes for each.",
        )
    cells, columns = collect_markers(table, table if respelled is None else map(respelled, table), layout)
    markers = columns.parsed()
    if any(map(array_suffix, headings)):
        markers = with_unknown_places(markers)
    lines = _line_names(table, headings, layout.lines)
    return assemble(cells, lines, markers, options, declared=declared, alleles=alleles)


def collect_markers(table: Table, rows: Iterable[Row], layout: Layout) -> tuple[Cells, MapColumns]:
    cells, columns = Cells(table.path, by_marker=True), MapColumns(table, layout.labels)
    start = len(layout.labels) - len(layout.lines)
    is_plain = layout.lines[0] == start  # so the calls need not be split
    for row in rows:
        if is_plain:
            described, calls = row.split(start)
        else:
            described = row.cells()
            calls = row_of(row.number, map(described.__getitem__, layout.lines))
        if _is_total(table, described, calls):
            continue
        if filled := [column for column in layout.empty if described[column]]:
            raise table.error(
                row.number, f"column {filled[0] + 1} has a value here, but no heading. Name it, or clear it."
            )
        columns.add(described, row.number)
        cells.add_row(calls)
    return cells, columns


def _is_total(table: Table, first: Sequence[str], calls: Row) -> bool:
    """A spreadsheet's summary row is neither a line nor a marker."""
    if not first or not _TOTAL.fullmatch(first[0]) or calls.trimmed().text:
        return False
    tell("cells-skipped", f"{table.path}: skipped row {calls.number} ({first[0]}), which has no calls.")
    return True


def _line_names(table: Table, headings: list[str], columns: list[int]) -> list[str]:
    if blank := [f"column{column + 1}" for column in columns if not headings[column]]:
        tell(
            "names-made-up",
            f"{table.path}: {counted(len(blank), 'line')} without a name, called {listed(blank)}.",
            lines=blank,
        )
    return [sample_name(headings[column]) or f"column{column + 1}" for column in columns]


def _add_header(table: Table, options: ReadOptions, map: pd.DataFrame | None) -> str:
    """Number the columns of a table that starts with data, and say which way round it is."""
    table.set_headings([""] * len(table.header), header_is_data=True)
    columns = table.columns(30)
    vocabulary = Vocabulary(columns[1:], options.genotypes or ())
    start = 1 + max(
        (i for i, cells in enumerate(columns[:3]) if not vocabulary.holds_calls(cells)), default=-1
    )
    start, count = max(start, len(set(columns[0])) == len(columns[0])), len(columns)
    is_mapped = map is not None and loosely(columns[0]).isin(loosely(map.index)).any()
    are_lines = start == 1 and not is_mapped and all(_LINE_NAME.match(name) for name in columns[0])
    axis = options.markers_in or (None if start else _axis_of_runs(table))
    if not start and axis is None:
        raise InputError(
            f"{table.path} names neither its rows nor its columns. Say which are the markers with markers_in "
            "(--markers-in rows or columns)."
        )
    if (axis or ("columns" if are_lines else "rows")) == "rows":
        tell(
            "layout-assumed",
            f"{table.path} has no header, so each row is read as a marker, and the lines are numbered from "
            "1.",
        )
        table.set_headings([*["marker", "chr", "pos"][:start], *(str(i + 1) for i in range(count - start))])
        return "rows"
    start = min(start, 1)
    is_map_order = map is not None and len(map) == count - start
    names = (
        list(map.index) if map is not None and is_map_order else [f"m{i + 1}" for i in range(count - start)]
    )
    tell(
        "layout-assumed",
        f"{table.path} has no header, so each row is read as a line, and the markers are "
        f"{'those of the map, in its order' if is_map_order else 'numbered from m1'}.",
    )
    table.set_headings(["id"] * start + names)
    return "columns"


def _axis_of_runs(table: Table) -> str | None:
    """Markers in order agree with their neighbours, and lines do not. None unless that is clear."""
    cells = np.array([row.cells()[:_END] for row in table.peek(_END)])
    if min(cells.shape) < _FEWEST_FOR_RUNS:
        return None
    is_usual = cells == Counter(cells.ravel().tolist()).most_common(1)[0][0]
    left = is_usual - is_usual.mean(axis=0) - is_usual.mean(axis=1, keepdims=True) + is_usual.mean()
    down, across = ((own[1:] * own[:-1]).mean() / (left.var() + 1e-9) for own in (left, left.T))
    is_clear = max(down, across) > _IN_RUNS and min(down, across) < _APART
    return ("rows" if down > across else "columns") if is_clear else None


def _gather_described(table: Table, options: ReadOptions, map: pd.DataFrame | None) -> int:
    """Move the columns that describe a line, its name and any phenotypes, to the front, and count them."""
    headings, columns = table.header.cells(), table.columns(30)
    vocabulary = Vocabulary(columns[1:], options.genotypes or ())
    firsts = {folded(cell) for cell in columns[0]}
    has_names = len(firsts) == len(columns[0]) and not firsts <= {*STANDARD_CODES, *MISSING_CODES}

    def is_marker(column: int, is_last: bool = False) -> bool:
        if map is not None and headings[column] in map.index:
            return True
        label = label_of(headings[column])
        if column == 0 and (not headings[0] or label == "line" or has_names):
            return False
        cells = columns[column]
        if headings[column].lower() == "id" or (
            not any(cells) and (not headings[column] or label == "remark")
        ):
            return False
        return (vocabulary.could_hold_calls if is_last and label != "remark" else vocabulary.holds_calls)(
            cells
        )

    last = len(headings) - 1
    start = next((column for column in range(min(last, _END)) if is_marker(column)), last)
    count = next((i for i in range(min(last - start, _END)) if is_marker(last - i, True)), 0)
    if count:
        tell(
            "layout-assumed",
            f"{table.path}: {listed(headings[-count:])}, after the markers, read as phenotypes.",
        )
        table.move_last_columns(count, start)
    return start + count


def _marker_axis(table: Table, map: pd.DataFrame | None, is_frame: bool) -> str:
    headings, firsts = table.header.cells(), [row.split(1)[0][0] for row in table.peek(30)]
    if has_map_columns(table) or "chr" in [label_of(heading) for heading in headings[:6]]:
        return "rows"
    if any(array_suffix(heading) for heading in headings[:_END]):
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
