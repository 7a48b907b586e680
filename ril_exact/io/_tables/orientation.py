"""Whether a plain matrix has its markers in rows or in columns."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ..._support.messages import listed, tell
from ...errors import InputError
from .._text.headings import array_suffix, label_of
from .._text.matching import loosely
from .._text.table import Table
from .layout import has_map_columns

LINE_NAME = re.compile(r"(ril|dh|ind|line|sample|plant|f\d+)[-_ .]?\d+", re.IGNORECASE)
_MARKER_NAME = re.compile(
    r"(m|snp|marker|rs|ss|bin|ax|affx|wpt|(s|chr)?\d+_)[-_ .]?\d+|(s|chr)\d+[a-z]?[_:.]\d{4}", re.IGNORECASE
)
_FEWEST, _MOST = 20, 200  # rows or columns whose calls are compared
_IN_RUNS, _APART = 0.4, 0.1  # correlations of neighbours
_REPLICATES = 3  # neighbouring samples that may be of one line
_PARTNERED, _MARGIN = 0.6, 0.2  # correlations with the likest others


def marker_axis(table: Table, map: pd.DataFrame | None, *, is_frame: bool) -> str:
    headings, firsts = table.header.cells(), [row.split(1)[0][0] for row in table.peek(30)]
    if has_map_columns(table) or "chr" in [label_of(heading) for heading in headings[:6]]:
        return "rows"
    if any(array_suffix(heading) for heading in headings[:_MOST]):
        return "rows"
    if map is not None:
        across, down = (
            loosely(names).isin(loosely(map.index)).mean() for names in (headings[1:], firsts or [""])
        )
        if across != down:
            return "columns" if across > down else "rows"
    by_corner = {"marker": "rows", "line": "columns"}.get(label_of(headings[0]))
    by_corner = None if headings[0].lower() in ("id", "name") else by_corner
    by_names = _axis_of_names(firsts, headings[1:])
    if len(set(firsts)) < len(firsts) and "rows" not in (by_corner, by_names):  # only samples may repeat
        return "columns"
    if by_names is not None and by_names == by_corner:
        return by_names
    # The corner may head the first row as well as the first column, and lines may be called M1.
    by_labels, by_calls = by_corner or by_names, axis_of_runs(table, 1, reach=_REPLICATES)
    if by_labels is not None and by_calls in (None, by_labels):
        return by_labels
    if by_calls is not None and (by_labels is None or by_calls == by_names):
        axis, reason = by_calls, "since those are linked"
    elif by_labels is None and (is_frame or (headings[0].lower() == "id" and not _rows_have_partners(table))):
        axis, reason = "columns", "as is usual"
    else:
        raise InputError(
            f"In {table.path}, it is not clear whether the markers are the rows ({listed(firsts, 2)}) or the "
            f"columns ({listed(headings[1:], 2)}). Give map (--map FILE), or markers_in (--markers-in rows "
            "or columns)."
        )
    if axis == "rows" or not is_frame:
        tell(
            "layout-assumed",
            f"{table.path}: the {axis} ({listed(firsts if axis == 'rows' else headings[1:], 2)}) are read as "
            f"the markers, {reason}; markers_in (--markers-in) overrides that.",
        )
    return axis


def _axis_of_names(down: list[str], across: list[str]) -> str | None:
    votes = sum(
        sign * all(pattern.match(name) for name in names[:30])
        for names, pattern, sign in (
            (down, LINE_NAME, 1),
            (across, _MARKER_NAME, 1),
            (down, _MARKER_NAME, -1),
            (across, LINE_NAME, -1),
        )
    )
    return None if not votes else "rows" if votes < 0 else "columns"


def axis_of_runs(table: Table, start: int = 0, *, reach: int = 1) -> str | None:
    """Markers in order agree with their neighbours, and lines do not. None unless that is clear.

    Some likeness must last for `reach` rows or columns.
    """
    if (left := _residuals(table, start)) is None:
        return None
    for axis, own, other in (("rows", left, left.T), ("columns", left.T, left)):
        if _likeness(own, 1) > _IN_RUNS and _likeness(own, reach) > _APART > _likeness(other, 1):
            return axis
    return None


def _rows_have_partners(table: Table) -> bool:
    """As markers have in any order. So have replicates of a line, and this can only raise a doubt."""
    if (left := _residuals(table, 1)) is None:
        return False
    # Sparse markers are only a little like their neighbours. Unlike the lines of a family, that fades.
    if _likeness(left, 1) - _likeness(left, _FEWEST // 2) > _MARGIN and _likeness(left.T, 1) < _APART:
        return True
    square = left[: min(left.shape), : min(left.shape)]
    down, across = _like_others(square), _like_others(square.T)
    return down > max(_PARTNERED, across + _MARGIN)


def _residuals(table: Table, start: int) -> np.ndarray | None:
    """Whether each cell has the commonest code, beyond what its row and its column lead one to expect."""
    cells = np.array([row.cells()[start : start + _MOST] for row in table.peek(_MOST)])
    if cells.ndim < 2 or min(cells.shape) < _FEWEST:
        return None
    is_usual = cells == Counter(cells.ravel().tolist()).most_common(1)[0][0]
    return is_usual - is_usual.mean(axis=0) - is_usual.mean(axis=1, keepdims=True) + is_usual.mean()


def _likeness(rows: np.ndarray, apart: int) -> float:
    return float((rows[apart:] * rows[:-apart]).mean() / (rows.var() + 1e-9))


def _like_others(rows: np.ndarray) -> float:
    """The usual correlation with the likest other row."""
    units = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)
    return float(np.median(np.sort(abs(units @ units.T), axis=1)[:, -2]))
