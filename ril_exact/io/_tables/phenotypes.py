"""The columns that describe lines: one of ids, the others phenotypes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...cross import Cross
from .._text.headings import label_of
from .._text.samples import told_apart
from .._text.table import Table
from .._text.values import AmbiguousNumberError, first_non_number, is_missing, to_numbers, with_decimal_points
from .spelling import Spelling, respell, spelling_of

_BY_CHANCE = 5.0  # expected ties, beyond which a trait would have had one
Column = tuple[str, Sequence[str]]  # A heading and the cells below it.


def parse_phenotypes(
    table: Table, columns: Sequence[Column], row_numbers: Sequence[int], *, may_repeat: bool = True
) -> tuple[list[str], pd.DataFrame, Spelling]:
    """Line names, phenotypes, and how both were written."""
    columns = [(name, cells) for name, cells in columns if name or any(cells)]
    place = find_id_column(columns)
    if place is None:
        id_name, lines = None, _numbered(len(row_numbers))
        if columns:
            tell(
                "names-made-up",
                f"{table.path} has no column called id, so its lines are numbered from 1. If a column names "
                "them, give columns (--columns line=NAME).",
            )
    else:
        id_name, ids = columns.pop(place)
        lines = _checked_ids(table, ids, row_numbers, may_repeat)
    values: dict[str, Any] = {}
    written = {}
    for index, (heading, cells) in enumerate(columns, 1):
        name = heading or f"phenotype{index}"
        if name in values or name == id_name:
            raise table.error(table.header.number, f"two columns are called {name}. Rename or remove one.")
        values[name], spelled = _parse_column(table, name, cells)
        written[name] = dict(zip(lines, spelled, strict=True))
    spelling = Spelling(id_name=id_name, id_place=place or 0, phenotypes=written)
    return lines, pd.DataFrame(values, index=lines), spelling


def format_phenotypes(cross: Cross, *, needs_ids: bool) -> list[Column]:
    """The id and phenotype columns to write. Ids that only count the lines may be left out."""
    spelling, lines = spelling_of(cross), cross.lines.tolist()
    columns: list[Column] = [
        (str(name), respell(values, spelling.phenotypes.get(name, {})))
        for name, values in cross.phenotypes.items()
    ]
    is_counted = spelling.id_name is None and not needs_ids and lines == _numbered(len(lines))
    if is_counted and columns and find_id_column(columns) is None:
        return columns
    for place, (name, cells) in enumerate(columns):
        if cells == lines and find_id_column(columns) == place and name.lower() == "id":
            return columns
    place = min(spelling.id_place, len(columns))
    as_read = [*columns[:place], (spelling.id_name or "id", lines), *columns[place:]]
    if find_id_column(as_read) == place and len(dict(as_read)) == len(as_read):
        return as_read
    # After changes to the cross, the source's heading or place may no longer mark the ids.
    return [("id", lines), *(("id_phenotype" if name == "id" else name, cells) for name, cells in columns)]


def find_id_column(columns: Sequence[Column]) -> int | None:
    """The column called id, or else a first one of names, or one that is headed as names are."""
    for place, (name, _) in enumerate(columns):
        if name.lower() == "id":
            return place
    fitting = [
        (len(set(cells)) < len(cells), place)
        for place, (name, cells) in enumerate(columns)
        if (
            (label_of(name) == "line" and could_be_replicates(cells))
            or (place == 0 and seldom_repeat(cells) and _are_names(name, cells))
        )
        and not any(map(is_missing, cells))
    ]
    return min(fitting)[1] if fitting else None


def seldom_repeat(cells: Sequence[str]) -> bool:
    """As names do, though some samples were typed twice, and as treatments and calls do not."""
    return 4 * len(set(cells)) >= 3 * len(cells)


def could_be_replicates(cells: Sequence[str]) -> bool:
    """Under a heading for names, where all samples may have been typed twice."""
    return seldom_repeat(cells) or 2 * len(set(cells)) >= len(cells) > 4


def _are_names(heading: str, cells: Sequence[str]) -> bool:
    """Text, or whole numbers too close together for a trait to have so few ties."""
    numbers = to_numbers(with_decimal_points(cells, ";"))
    if np.isnan(numbers).any() or label_of(heading) == "marker":
        return True
    is_whole, ties = all(cell.isdigit() for cell in cells), len(cells) - len(set(cells))
    return bool(
        is_whole and len(cells) * (len(cells) - 1) / 2 > _BY_CHANCE * (1 + ties) * (np.ptp(numbers) + 1)
    )


def _numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _checked_ids(table: Table, ids: Sequence[str], row_numbers: Sequence[int], may_repeat: bool) -> list[str]:
    seen: dict[str, int] = {}
    for name, number in zip(ids, row_numbers, strict=True):
        if not name:
            raise table.error(number, "this line has no id. Name it or remove the row.")
        if name in seen and not may_repeat:
            place = "occurs twice" if seen[name] == number else f"is also in row {seen[name]}"
            raise table.error(number, f"line {name} {place}. Rename or remove one.")
        seen[name] = number
    return told_apart(ids)


def _parse_column(table: Table, name: str, cells: Sequence[str]) -> tuple[Any, Sequence[str]]:
    """A phenotype's values, numeric if all parse, and the cells to write for them."""
    try:
        spelled = with_decimal_points(cells, table.separator)
    except AmbiguousNumberError as doubt:
        tell(
            "phenotype-as-text",
            f"{table.path}: {name} is kept as text, since the comma in {cells[doubt.index]} could mark "
            "decimals or thousands. Write it with a decimal point and no grouping.",
        )
    else:
        numbers = to_numbers(spelled)
        if first_non_number(spelled, numbers) is None:
            return numbers, spelled
    return [None if is_missing(cell) else cell for cell in cells], cells
