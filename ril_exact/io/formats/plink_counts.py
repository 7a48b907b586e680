"""PLINK's tables that count one allele: .raw with a row for each line, and .traw with one for each marker."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ..._support.messages import counted, tell, withheld
from ...calls import MISSING, B
from ...cross import UNPLACED, Cross
from ...errors import InputError
from .._codes.cells import folded
from .._codes.codes import MISSING_CODES
from .._options import ReadOptions
from .._tables.markers import check_marker_names
from .._text.limits import check_size
from .._text.matching import without_families
from .._text.samples import told_apart
from .._text.table import Row, Table
from .._text.values import to_number
from .plink_parts import (
    ROLES,
    Rows,
    Samples,
    cross_of,
    find_beside,
    markers_of,
    named_alleles,
    read_markers,
    read_samples,
    samples_of,
    without_excluded,
)

_ROLE_OF = dict(zip(("FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"), ROLES, strict=True), SID="source")
_COUNTED = re.compile(r"(.+)_([^_(]+)(?:\(/(.+)\))?")
_ALLELE = re.compile(r"[ACGTN]+|[0-4BDI.*+-]|HET|<.+>", re.IGNORECASE)
_BY_MARKER = ["CHR", "SNP", "CM", "POS", "COUNTED", "ALT"]
_NEAR = 0.1  # PLINK's own limit, within which a dosage is a call
_UNSURE, _UNKNOWN = 254, 255


def is_counts(headings: Sequence[str]) -> bool:
    if _is_by_marker(headings):
        return True
    start = _first_marker(headings)
    found = [_COUNTED.fullmatch(heading) for heading in headings[start : start + 50]]
    return "IID" in headings[:2] and bool(found) and all(own and _ALLELE.fullmatch(own[2]) for own in found)


def read(table: Table, options: ReadOptions) -> Cross:
    headings = table.header.cells()
    if not is_counts(headings):
        raise InputError(
            f"{table.path} is none of PLINK's files. Give a .bed, .ped, .tped, .lgen, .list, .rlist, .raw or "
            ".traw, under that ending."
        )
    return (_read_by_marker if _is_by_marker(headings) else _read_by_line)(table, options)


def _is_by_marker(headings: Sequence[str]) -> bool:
    """R turns (C)M into X.C.M."""
    return [re.sub(r"^X\.|\W", "", heading.upper()) for heading in headings[:6]] == _BY_MARKER


def _first_marker(headings: Sequence[str]) -> int:
    return next((i for i, heading in enumerate(headings) if heading not in _ROLE_OF), len(headings))


class _Dosages(dict[str, int]):
    """Rows of calls in which the counted allele is A."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self._missing = table, {*MISSING_CODES, "-9", *map(folded, options.missing_codes)}
        self._calls, self._rows, self._unsure = bytearray(), 0, 0

    def __missing__(self, cell: str) -> int:
        dosage = to_number(folded(cell).replace(",", "."))
        if folded(cell) in self._missing:
            self[cell] = MISSING
        elif not 0 <= dosage <= 2:
            return _UNKNOWN
        else:
            self[cell] = B - round(dosage) if abs(dosage - round(dosage)) <= _NEAR + 1e-9 else _UNSURE
        return self[cell]

    def add(self, cells: Sequence[str], row: Row) -> None:
        calls = bytes(map(self.__getitem__, cells))
        if _UNKNOWN in calls:
            raise self._table.error(
                row.number,
                f"{cells[calls.index(_UNKNOWN)][:40]!r} is no count of an allele, from 0 to 2. Correct it "
                "or, if it marks a missing call, give missing_codes (--missing-codes).",
            )
        self._unsure += calls.count(_UNSURE)
        self._calls += calls.replace(bytes([_UNSURE]), bytes([MISSING]))
        self._rows += 1
        check_size(self._table.path, *sorted((self._rows, len(calls))))

    def calls(self) -> np.ndarray:
        if not self._calls:
            raise InputError(f"{self._table.path} has no genotypes. Check that it was saved whole.")
        if self._unsure:
            tell(
                "calls-filtered",
                f"{self._table.path}: {counted(self._unsure, 'dosage')} over {_NEAR} from a whole number, "
                "read as missing, as in PLINK. To keep their evidence, give the VCF that they came from.",
            )
        return np.frombuffer(self._calls, np.uint8).reshape(self._rows, -1)


def _read_by_line(table: Table, options: ReadOptions) -> Cross:
    headings = table.header.cells()
    start = _first_marker(headings)
    found = {i: _COUNTED.fullmatch(heading) for i, heading in enumerate(headings[start:])}
    if odd := [headings[start + i] for i, own in found.items() if own is None]:
        raise table.error(table.header.number, f"{odd[0]!r} names no marker and allele. Remove that column.")
    # A column _HET only repeats whether the count before it is 1.
    named = {i: own for i, own in found.items() if own and own[2] != "HET"}
    columns, dosages, rows = list(named), _Dosages(table, options), Rows()
    for row in table:
        described, rest = row.split(start)
        cells = rest.text.split(rest.separator)
        dosages.add(cells if len(cells) == len(columns) else [cells[i] for i in columns], row)
        rows.append((row.number, described))
    calls, names = dosages.calls(), [own[1] for own in named.values()]
    markers = _map_beside(table.path, names, options)
    if markers is None:
        if Counter(names)["."] > 1:
            tell("names-made-up", f"{table.path} does not name its markers, so they are named by column.")
            names = [f"m{i + 1}" for i in range(len(names))]
        check_marker_names(table, names, lambda index: (table.header.number, start + columns[index] + 1))
        markers = pd.DataFrame({"chr": UNPLACED, "cm": np.nan}, index=names)
    samples = samples_of(rows, table.path, options, [_ROLE_OF[heading] for heading in headings[:start]])
    # Counts of B alone are a coding by parent, whose other allele goes without saying.
    other = "A" if all(own[2] == "B" for own in named.values()) else ""
    alleles = [named_alleles(own[2], own[3] or other) for own in named.values()]
    return cross_of(calls, alleles, markers, samples, table.path, options)


def _map_beside(path: object, names: list[str], options: ReadOptions) -> pd.DataFrame | None:
    """That of the set from which the table was exported."""
    if options.map is None and isinstance(path, Path) and (source := find_beside(path, ".bim", ".map")):
        with suppress(InputError):
            markers = read_markers(source, options).table
            if len(set(names)) == len(names) and pd.Index(names).isin(markers.index).all():
                tell("companion-read", f"Reading the map in {source} as well.")
                return markers.loc[names]
    return None


def _read_by_marker(table: Table, options: ReadOptions) -> Cross:
    dosages, rows, start = _Dosages(table, options), Rows(), len(_BY_MARKER)
    if len(table.header) == start:
        raise InputError(f"{table.path} has no genotypes. Check that it was saved whole.")
    for row in table:
        described, rest = row.split(start)
        dosages.add(rest.text.split(rest.separator), row)
        rows.append((row.number, described))
    calls = np.ascontiguousarray(dosages.calls().T)
    markers = markers_of([(number, words[:4]) for number, words in rows], table.path)
    alleles = [named_alleles(*words[4:]) for _, words in rows]
    samples = _joined_samples(table.path, table.header.cells()[start:], options)
    return without_excluded(cross_of(calls, alleles, markers.table, samples, table.path, options), markers)


def _joined_samples(path: object, names: list[str], options: ReadOptions) -> Samples:
    """The headings are family_individual. A .fam of the same samples parts them, and has the phenotype."""
    if isinstance(path, Path) and (source := find_beside(path, ".fam", ".tfam")):
        is_same = False
        with suppress(InputError), withheld():
            is_same = list(map("_".join, read_samples(source, options).keys)) == names
        if is_same:
            tell("companion-read", f"Reading the samples in {source} as well.")
            return read_samples(source, options)
    short = without_families(names)
    return Samples(told_apart(short if len(set(short)) == len(set(names)) else names), None, [])
