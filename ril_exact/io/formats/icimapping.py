"""QTL IciMapping's input: sheets without headers for settings, genotypes, parents, a map and phenotypes."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..._support.messages import listed, tell
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import UNPLACED, Cross, swapped_since_reading, with_origin
from ...errors import InputError
from .._codes.cells import folded
from .._codes.codes import STANDARD_CODES
from .._codes.letters import exchanged
from .._codes.parents import by_parents
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.companions import with_map, with_phenotypes
from .._tables.layout import Layout
from .._tables.maps import table_map
from .._tables.positions import in_map_order
from .._text.containers import Workbook, is_workbook
from .._text.sources import Source, cell_text
from .._text.table import Table, table_of
from .._text.values import to_number
from .detection import folded_name
from .icimapping_text import Rows, sections, settings_of
from .matrix import collect_markers
from .words import check_declared, check_recurrent, not_modelled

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
_TO_FIRST, _TO_SECOND = (1, 5, 9, 11, 13, 15, 17, 19), (2, 6, 10, 12, 14, 16, 18, 20)
_FUNCTIONS = {1: "Kosambi", 3: "Morgan"}  # 2 is Haldane's, which is the default model
_INTERVALS, _MORGANS, _NO_VALUE = 1, 2, -100
_PARENTS = ("P1", "P2")


class _Sheets:
    def __init__(self, source: object, sheets: dict[str, Rows], *, is_text: bool) -> None:
        self.source, self._is_text = source, is_text
        self.unread = {folded_name(name): (name, rows) for name, rows in sheets.items()}

    def rows(self, sheet: str) -> Rows:
        """Nothing if there is no such sheet."""
        return self.unread.pop(folded_name(sheet), ("", []))[1]

    def table(self, sheet: str, headings: list[str], rows: Rows) -> Table:
        padded = [(number, cells + [""] * (len(headings) - len(cells))) for number, cells in rows]
        return table_of(self.source if self._is_text else f"{self.source}#{sheet}", [(0, headings), *padded])


def read(path: Path, options: ReadOptions) -> Cross | None:
    """None unless it is a workbook."""
    if not is_workbook(path):
        return None
    book = Workbook(path)
    return _cross(_Sheets(path, {name: _filled(book, name) for name in book.sheets}, is_text=False), options)


def read_text(source: Source, options: ReadOptions) -> Cross:
    return _cross(_Sheets(source.name, sections(source), is_text=True), options)


def _filled(book: Workbook, sheet: str) -> Rows:
    """Without remarks, empty rows or trailing empty cells."""
    rows = []
    for number, values in book.rows(sheet):
        cells = [cell_text(value).strip() for value in values]
        while cells and (not cells[-1] or cells[-1].startswith("!")):
            cells.pop()
        if cells and not cells[0].startswith("!"):
            rows.append((number, cells))
    return rows


def _cross(sheets: _Sheets, options: ReadOptions) -> Cross:
    source, settings = sheets.source, settings_of(sheets.rows("GeneralInfo"), sheets.source)
    if settings.get("indicator", 1) != 1:
        raise InputError(f"{source} sets up a simulation, and has no genotypes. Give an input for mapping.")
    if (kind := settings["type"]) not in _DESIGNS:
        raise not_modelled(source, f"population type {kind}", map(str, _DESIGNS))
    cross = _genotypes(sheets, settings["size"], options)
    if (markers := _map(sheets, settings)) is not None and options.map is None:
        cross = with_map(cross, markers, f"the map of {source}")
        if (function := _FUNCTIONS.get(settings["function"])) and markers["cm"].notna().any():
            tell(
                "declaration-unused",
                f"{source} declares {function}'s map function. Its cM are taken as they stand, but "
                f"interference is the model's. To match, give markov (--markov) and map_function "
                f"(--map-function {function.lower()}).",
            )
    if _PARENTS[0] in cross.lines:
        cross = _by_its_parents(in_map_order(cross, source), source)
    if traits := sheets.rows("Phenotype"):
        blanked = [(number, [name, *map(_trait_value, cells)]) for number, (name, *cells) in traits]
        cross = with_phenotypes(cross, sheets.table("Phenotype", ["id", *cross.lines], blanked))
    if unread := [name for name, rows in sheets.unread.values() if rows]:
        tell("part-not-read", f"{source}: did not read the sheet {listed(unread)}.")
    if kind in _TO_FIRST + _TO_SECOND:
        check_recurrent(cross, source, "A" if kind in _TO_FIRST else "B")
    return cross.replace(design=_DESIGNS[kind])


def _genotypes(sheets: _Sheets, size: int, options: ReadOptions) -> Cross:
    """With any parents as the first two lines."""
    rows, parents = sheets.rows("Genotype"), {cells[0]: cells[1:3] for _, cells in sheets.rows("Parents")}
    lines = [str(i) for i in range(1, max((len(cells) for _, cells in rows), default=1))]
    if not lines:
        raise InputError(f"{sheets.source} has no sheet Genotype with calls. Check that it was saved whole.")
    check_declared(sheets.source, "lines", size, len(lines))
    is_coded = _are_coded(cell for _, cells in rows for cell in cells[1:])
    is_alike = is_coded == _are_coded(cell for pair in parents.values() for cell in pair)
    if is_alike and any(cells[0] in parents for _, cells in rows):
        rows = [(at, [name, *[*parents.get(name, ()), "", ""][:2], *calls]) for at, (name, *calls) in rows]
        lines, options = [*_PARENTS, *lines], replace(options, parents=_PARENTS)
    elif parents:
        tell(
            "declaration-unused",
            f"In {sheets.source}, the parents have other markers or other codes than the lines, so they are "
            "not used. Write both alike.",
        )
    table = sheets.table("Genotype", ["marker", *lines], rows)
    cells, columns = collect_markers(table, table, Layout.leading(["marker"], 1 + len(lines)))
    if not is_coded:
        cells.respell(lambda code: "-" if _CODES.get(code.upper()) == MISSING else code)
    are_bases = not is_coded and _PARENTS[0] in lines
    return assemble(
        cells, lines, columns.parsed(), options, declared=_CODES if is_coded else None, alleles=are_bases
    )


def _are_coded(cells: Iterable[str]) -> bool:
    """As opposed to bases."""
    return not {"2", "0", "B", "BB", "H"}.isdisjoint(map(folded, set(cells)))


def _by_its_parents(cross: Cross, source: object) -> Cross:
    cross = by_parents(cross, source, _PARENTS)
    if (letters := cross.origin.letters) is not None:
        letters = exchanged(letters.loc[cross.markers.index], swapped_since_reading(cross))
    return with_origin(cross, letters=letters, swapped=())


def _trait_value(cell: str) -> str:
    return "" if cell == "*" or to_number(cell) == _NO_VALUE else cell


def _map(sheets: _Sheets, settings: dict[str, int]) -> pd.DataFrame | None:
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
