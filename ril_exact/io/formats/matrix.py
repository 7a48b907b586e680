"""A plain matrix either way round, perhaps with columns of map: R/qtl's tidy format, and array exports."""

import re
from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells, folded
from .._codes.codes import MISSING_CODES, STANDARD_CODES, Codes, Vocabulary
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.layout import Layout, lacks_header, layout_after, marker_layout
from .._tables.markers import MapColumns, with_unknown_places
from .._tables.orientation import LINE_NAME, axis_of_runs, marker_axis
from .._tables.phenotypes import could_be_replicates, parse_phenotypes, seldom_repeat
from .._text.headings import array_suffix, label_of, sample_name
from .._text.matching import loosely
from .._text.table import Row, Table, row_of
from .._text.values import are_numbers

_TOTAL = re.compile(r"((grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_END = 200  # columns at either end, among which phenotypes are looked for


def read(
    table: Table, options: ReadOptions, map: pd.DataFrame | None, *, is_frame: bool, has_header: bool
) -> Cross:
    if not has_header and lacks_header(table):
        axis = _add_header(table, options, map)
    else:
        axis = options.markers_in or marker_axis(table, map, is_frame=is_frame)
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
        headings[_names_column(table, headings, described)] = "id"
    lines, phenotypes, spelling = parse_phenotypes(
        table, list(zip(headings, described, strict=True)), cells.row_numbers
    )
    return assemble(
        cells, lines, markers, options, declared=declared, phenotypes=phenotypes, spelling=spelling
    )


def _names_column(table: Table, headings: list[str], columns: list[Sequence[str]]) -> int:
    """The first. If that repeats, it may be a family or a plate, whose lines must not pass for replicates."""
    first = next((i for i, cells in enumerate(columns) if any(cells)), 0)
    if seldom_repeat(columns[first]) or label_of(headings[first]) == "line":
        return first
    for place, cells in enumerate(columns):
        if seldom_repeat(cells) and (label_of(headings[place]) == "line" or not are_numbers(cells)):
            return place
    if could_be_replicates(columns[first]) and len(columns) == 1:
        return first
    raise table.error(
        table.header.number,
        f"the column {headings[first] or first + 1} repeats too often to name the lines. If it does, or if "
        "another does, give columns (--columns line=NAME).",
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
    is_array: bool = False,
    respelled: Callable[[Row], Row] | None = None,
) -> Cross:
    """A row for each marker, whose first cells are what `labels` say; by default, what the table shows."""
    headings = table.header.cells()
    layout = marker_layout(table, options) if labels is None else layout_after(table, labels)
    if not layout.lines:
        raise table.error(
            table.header.number,
            "no lines found. After the marker's name and position, give a column of genotypes for each.",
        )
    cells, columns = collect_markers(table, table if respelled is None else map(respelled, table), layout)
    markers = columns.parsed()
    if is_array := is_array or any(map(array_suffix, headings)):
        markers = with_unknown_places(markers)
    lines = _line_names(table, headings, layout.lines)
    return assemble(cells, lines, markers, options, declared=declared, alleles=alleles, is_array=is_array)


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
    are_lines = start == 1 and not is_mapped and all(LINE_NAME.match(name) for name in columns[0])
    axis = options.markers_in or (None if start else axis_of_runs(table))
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


def _gather_described(table: Table, options: ReadOptions, map: pd.DataFrame | None) -> int:
    """Move the columns that describe a line, its name and any phenotypes, to the front, and count them."""
    headings, columns = table.header.cells(), table.columns(30)
    vocabulary = Vocabulary(columns[1:], options.genotypes or ())
    firsts = {folded(cell) for cell in columns[0]}
    has_names = seldom_repeat(columns[0]) and not firsts <= {*STANDARD_CODES, *MISSING_CODES}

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
