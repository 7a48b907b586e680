"""QTL IciMapping's workbooks: sheets without headers for settings, genotypes, a map and phenotypes."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..._support.messages import listed, tell
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import UNPLACED, Cross
from ...errors import InputError
from .._codes.codes import STANDARD_CODES
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.companions import with_map, with_phenotypes
from .._tables.layout import Layout
from .._tables.maps import table_map
from .._text.containers import Workbook, is_workbook
from .._text.sources import cell_text
from .._text.table import Table, table_of
from .._text.values import to_number
from .detection import folded_name
from .matrix import collect_markers
from .words import check_declared, not_modelled

# The first parent is 2, and A.
_CODES = {
    **STANDARD_CODES,
    **{"2": A, "1": H, "0": B, "12": NOT_B, "10": NOT_A, "R": NOT_A},
    **dict.fromkeys(["AH", "HA", "AX", "XA", "A*", "*A", "A_", "_A"], NOT_B),
    **dict.fromkeys(["BH", "HB", "BX", "XB", "B*", "*B", "B_", "_B"], NOT_A),
    **dict.fromkeys(["-1", "X", "XX", "**"], MISSING),
}
# Its population types from 1. Those with a backcross come in pairs, one for each recurrent parent.
_TYPES = (
    "bc bc dh ril BC1RIL BC1RIL f2 F3 BC2F1 BC2F1 BC2RIL BC2RIL "
    "BC1F2 BC1F2 BC2F2 BC2F2 BC1DH BC1DH BC2DH BC2DH"
)
_DESIGNS = dict(enumerate(_TYPES.split(), 1))
_INTERVALS, _MORGANS, _NO_VALUE = 1, 2, "-100"
_Rows = list[tuple[int, list[str]]]


def read(path: Path, options: ReadOptions) -> Cross:
    sheets = _Sheets(path)
    settings = _settings(sheets)
    if settings["type"] not in _DESIGNS:
        raise not_modelled(path, f"population type {settings['type']:g}", map(str, _DESIGNS))
    rows = sheets.rows("Genotype")
    lines = [str(i) for i in range(1, max((len(cells) for _, cells in rows), default=1))]
    if not lines:
        raise InputError(f"{path} has no genotypes in its sheet Genotype. Check that it was saved whole.")
    table = sheets.table("Genotype", ["marker", *lines], rows)
    cells, columns = collect_markers(table, table, Layout.leading(["marker"], 1 + len(lines)))
    check_declared(path, "lines", int(settings.get("size", len(lines))), len(lines))
    is_coded = bool(set(cells.codes) & {"2", "0", "B", "BB", "H", "b", "h"})
    cross = assemble(cells, lines, columns.parsed(), options, declared=_CODES if is_coded else None)
    if options.map is None and (markers := _map(sheets, settings)) is not None:
        cross = with_map(cross, markers, f"the map of {path}")
    if traits := sheets.rows("Phenotype"):
        blanked = [(number, ["" if cell == _NO_VALUE else cell for cell in row]) for number, row in traits]
        cross = with_phenotypes(cross, sheets.table("Phenotype", ["id", *lines], blanked))
    if sheets.unread:
        tell("part-not-read", f"{path}: did not read the sheet {listed(sheets.unread.values())}.")
    return cross.replace(design=_DESIGNS[int(settings["type"])])


class _Sheets:
    def __init__(self, path: Path) -> None:
        if not is_workbook(path):
            raise InputError(f"{path} is no workbook. Give QTL IciMapping's input as it is saved in Excel.")
        self.path, self._book = path, Workbook(path)
        self.unread = {folded_name(name): name for name in self._book.sheets}

    def rows(self, sheet: str) -> _Rows:
        """Without remarks, empty rows or trailing empty cells. Nothing if there is no such sheet."""
        name, rows = self.unread.pop(folded_name(sheet), None), []
        for number, values in [] if name is None else self._book.rows(name):
            cells = [cell_text(value).strip() for value in values]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("!"):
                rows.append((number, cells))
        return rows

    def table(self, sheet: str, headings: list[str], rows: _Rows) -> Table:
        padded = [(number, cells + [""] * (len(headings) - len(cells))) for number, cells in rows]
        return table_of(f"{self.path}#{sheet}", [(0, headings), *padded])


def _settings(sheets: _Sheets) -> dict[str, float]:
    """By their order, which differs between the workbooks for mapping QTL and those for building maps."""
    values = [to_number(cells[0]) for _, cells in sheets.rows("GeneralInfo")]
    values = [value for value in values if not np.isnan(value)]
    if len(values) < 5:
        raise InputError(
            f"{sheets.path} lacks settings in its sheet GeneralInfo. Give one number in each row."
        )
    if len(values) < 7:
        names = ["type", "function", "spacing", *["unit"] * (len(values) == 6), "markers", "size"]
    else:  # an indicator may come first
        names = [
            *["indicator"] * (len(values) > 7),
            "type",
            "function",
            "spacing",
            "unit",
            "chromosomes",
            "size",
        ]
    return dict(zip(names, values, strict=False))


def _map(sheets: _Sheets, settings: dict[str, float]) -> pd.DataFrame | None:
    sheet = "LinkageMap" if "linkagemap" in sheets.unread else "Anchor"
    if not (rows := sheets.rows(sheet)):
        return None
    markers = table_map(sheets.table(sheet, ["marker", "chr", "cM"], rows))
    if settings["spacing"] == _INTERVALS:
        markers["cm"] = markers.groupby("chr", sort=False)["cm"].transform(_from_intervals)
    markers["cm"] *= 100 if settings.get("unit") == _MORGANS else 1
    names = [cells[0] for _, cells in sheets.rows("Chromosome")]
    renamed = (
        {str(number): name for number, name in enumerate(names, 1)} if len(set(names)) == len(names) else {}
    )
    return markers.assign(chr=markers["chr"].replace({"0": UNPLACED, **renamed}))


def _from_intervals(intervals: pd.Series) -> pd.Series:
    """A zero in the last row and not the first shows that each is the interval to the next marker."""
    is_to_next = intervals.iloc[0] > 0 and not intervals.iloc[-1] > 0
    return (intervals.shift(fill_value=0) if is_to_next else intervals).cumsum()
