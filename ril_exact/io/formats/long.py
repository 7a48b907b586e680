"""A table with a row for each call: its marker, its line, and a code or two alleles."""

from array import array
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells, folded
from .._codes.codes import MISSING_CODES
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.layout import long_columns
from .._tables.markers import MapColumns
from .._text.headings import label_of
from .._text.limits import check_size
from .._text.matching import loosely
from .._text.table import Table

_CONTROLS = ("", "NTC")  # wells without DNA


class Calls:
    """Collects calls in any order. A sample may be typed more than once, as parents are on every plate."""

    def __init__(self, source: object, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self.markers: dict[str, int] = {}
        self._lines: dict[str, int] = {}
        self._codes = {"": 0}
        self._entries = array("I")
        self._row_numbers: list[int] = []
        self._controls = 0

    def add(self, marker: str, line: str, code: str, row_number: int) -> None:
        if marker not in self.markers:
            self.markers[marker] = len(self.markers)
            self._row_numbers.append(row_number)
        if line.upper() in _CONTROLS:
            self._controls += 1
            return
        lines, codes = self._lines, self._codes
        self._entries.extend(
            (self.markers[marker], lines.setdefault(line, len(lines)), codes.setdefault(code, len(codes)))
        )

    def cross(self, markers: pd.DataFrame | Sequence[str], *, is_array: bool = False) -> Cross:
        if not self._lines:
            raise InputError(f"{self._source} has no genotypes. Check that it was saved whole.")
        if self._controls:
            tell(
                "controls-left-out",
                f"{self._source}: left out {counted(self._controls, 'call')} of controls (NTC) or unnamed "
                "wells.",
            )
        self._join_mistyped()
        check_size(self._source, len(self._lines), len(self.markers))
        codes, cells = np.array(list(self._codes), object), Cells(self._source, by_marker=True)
        for row, number in zip(self._grid(), self._row_numbers, strict=True):
            cells.add(codes[row], number)
        return assemble(cells, list(self._lines), markers, self._options, is_array=is_array)

    def _join_mistyped(self) -> None:
        """Names that differ in case or punctuation are one line's, if they share no marker."""
        names = pd.Index(self._lines)
        kinds = pd.factorize(loosely(names).str.casefold().str.strip("_"))[0]
        entries, own = np.frombuffer(self._entries, np.uint32).reshape(-1, 3), np.arange(len(names))
        for kind in np.flatnonzero(np.bincount(kinds) > 1):
            typed = np.unique(entries[kinds[entries[:, 1]] == kind, :2], axis=0)
            if len(np.unique(typed[:, 0])) == len(typed):
                own[kinds == kind] = np.bincount(typed[:, 1]).argmax()
        if (joined := np.flatnonzero(own != np.arange(len(names)))).size:
            pairs = listed(f"{names[i]} as {names[own[i]]}" for i in joined)
            tell("names-matched", f"{self._source}: read {pairs}, since they share no marker.")
            kept, numbers = np.unique(own, return_inverse=True)
            entries[:, 1] = numbers[entries[:, 1]]
            self._lines = {name: number for number, name in enumerate(names[kept])}

    def _grid(self) -> np.ndarray:
        """Markers x lines of the codes' numbers."""
        missing = {*MISSING_CODES, *map(folded, self._options.missing_codes)}
        is_typed = np.array([folded(code) not in missing for code in self._codes])
        # A:G and G:A are one call.
        kinds = pd.factorize(np.array(["".join(sorted(code.upper())) for code in self._codes], object))[0]
        entries = np.frombuffer(self._entries, np.uint32).reshape(-1, 3)
        markers, lines, codes = entries[is_typed[entries[:, 2]]].T
        grid = np.zeros((len(self.markers), len(self._lines)), np.uint32)
        grid[markers, lines] = codes
        if repeats := len(codes) - int(np.count_nonzero(grid)):
            differs = kinds[grid[markers, lines]] != kinds[codes]
            grid[markers[differs], lines[differs]] = 0
            tell(
                "repeats-merged",
                f"{self._source}: merged {counted(repeats, 'repeated call')}; {differs.sum():,} disagreed, "
                "and those are missing.",
            )
        return grid


def read(table: Table, options: ReadOptions) -> Cross:
    calls, markers = collect(table, options)
    return calls.cross(markers)


def collect(table: Table, options: ReadOptions, position: str = "position") -> tuple[Calls, pd.DataFrame]:
    """`position` is the label of a position whose heading has no unit."""
    at = long_columns(table)
    if at is None:
        raise table.error(
            table.header.number,
            "expected columns for the marker, the line and the call. Name them with columns "
            "(--columns marker=NAME,line=NAME,call=NAME).",
        )
    labels = [
        {"marker": "", "position": position}.get(own, own) for own in map(label_of, table.header.cells())
    ]
    labels[at["marker"]] = "marker"
    calls, columns, other = Calls(table.path, options), MapColumns(table, labels), at.get("other")
    for row in table:
        cells = row.cells()
        if cells[at["marker"]] not in calls.markers:
            columns.add(cells, row.number)
        code = cells[at["call"]] + ("" if other is None else cells[other])
        calls.add(cells[at["marker"]], cells[at["line"]], code, row.number)
    return calls, columns.parsed()
