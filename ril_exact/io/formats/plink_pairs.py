"""PLINK's text that spells both alleles of each call: .ped, .tped and .lgen."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...cross import Cross, with_origin
from ...errors import InputError
from .._codes.cells import Cells
from .._codes.letters import letters_of
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._text.limits import check_size
from .._text.values import to_number
from .plink_parts import (
    ROLES,
    Markers,
    Rows,
    Samples,
    beside,
    find_beside,
    markers_of,
    read_markers,
    read_samples,
    rows_of,
    samples_of,
    without_excluded,
)

_ABSENT = "?"
_FEW_LONG = 2  # long alleles that keep their spelling, since they may stand for the parents throughout
_STAND_INS = 0xE000  # characters of private use


class _Pairs:
    """Calls as cells. A long allele gets a short stand-in at its marker, since cells have few codes."""

    def __init__(self, source: Path, *, by_marker: bool) -> None:
        self._cells, self._kept = Cells(source, by_marker=by_marker), set[str]()
        self._long: dict[int, dict[str, str]] = defaultdict(dict)

    def add(self, alleles: Sequence[str], row_number: int) -> None:
        """Two for each call."""
        if len("".join(alleles)) > len(alleles):
            row, by_marker = len(self._cells.row_numbers), self._cells.by_marker
            alleles = [
                self._short(own, row if by_marker else i // 2) if len(own) > 1 else own
                for i, own in enumerate(alleles)
            ]
        self._cells.add(list(map(":".join, zip(alleles[::2], alleles[1::2], strict=True))), row_number)

    def _short(self, allele: str, marker: int) -> str:
        if allele.upper() in ("NA", "-9"):
            return _ABSENT
        if ":" not in allele and (allele in self._kept or len(self._kept) < _FEW_LONG):
            self._kept.add(allele)
            return allele
        own = self._long[marker]
        return own.setdefault(allele, chr(_STAND_INS + len(own)))

    def cross(self, samples: Samples, markers: Markers, options: ReadOptions) -> Cross:
        cells = self._cells
        cells.check_all_kept()
        if cells.row_numbers:
            missing = _missing_alleles(cells, options.missing_codes)
            cells.respell(lambda code: code if missing.isdisjoint(code.split(":")) else "-")
        cross = assemble(
            cells, samples.names, markers.table, options, phenotypes=samples.phenotypes, alleles=True
        )
        if self._long and (letters := cross.origin.letters) is not None:
            spelled = letters.astype(object).to_numpy(copy=True)
            for marker, own in self._long.items():
                long = {short: allele for allele, short in own.items()}
                spelled[marker] = [long.get(short, short) for short in spelled[marker]]
            cross = with_origin(cross, letters=letters_of(letters.index, *spelled.T))
        return without_excluded(cross, markers)


def _missing_alleles(cells: Cells, given: Iterable[str]) -> set[str]:
    """PLINK's is 0 unless it was told another, as it must be when the alleles are 0 and 1."""
    pairs = [set(code.split(":")) for code in cells.codes]
    missing = {_ABSENT, "N", ".", *given}
    symbols = set().union(*pairs) - missing
    mixed = set().union(*(pair for pair in pairs if len(pair) == 2))
    is_binary = {"0", "1"} <= symbols and len(symbols) <= 3 and ("2" not in symbols or mixed == {"0", "1"})
    if "0" in symbols and not is_binary:
        return missing | {"0"}
    for symbol in sorted(symbols - mixed - set("ACGT01")):
        if len(symbol) == 1 and symbol.isascii() and _is_third(cells, pairs, symbol, symbols):
            tell("codes-read", f"{cells.source}: the allele {symbol} is read as missing.")
            return missing | {symbol}
    return missing | ({"0"} if len(symbols) == 3 else set())


def _is_third(cells: Cells, pairs: list[set[str]], symbol: str, symbols: set[str]) -> bool:
    """Whether most markers that have it have two other alleles."""
    seen = np.array([np.bincount(row, minlength=len(pairs)) > 0 for row in cells.by_line.T])
    has = {own: seen[:, [own in pair for pair in pairs]].any(axis=1) for own in symbols}
    return bool(np.median(np.sum(list(has.values()), axis=0)[has[symbol]]) > 2)


def _split(words: Sequence[str], calls: int) -> Sequence[str] | None:
    """Two alleles for each call, which may be written together. None if they do not fit."""
    if len(words) == calls and all(len(pair) == 2 for pair in words):
        return "".join(words)
    return words if len(words) == 2 * calls else None


def _described(words: list[str], calls: int, counts: Iterable[int]) -> int | None:
    """How many columns come before the alleles."""
    return next((count for count in counts if _split(words[count:], calls) is not None), None)


def read_ped(path: Path, options: ReadOptions) -> Cross:
    markers = read_markers(beside(path, ".map"), options)
    pairs, rows, count = _Pairs(path, by_marker=False), Rows(), len(markers.table)
    start, leading, later = None, list[Sequence[str]](), set[str]()
    for number, words in rows_of(path, options):
        start = start or _described(words, count, range(len(ROLES), 0, -1))
        if start is None or (alleles := _split(words[start:], count)) is None:
            raise _misfit(path, number, len(words), markers)
        pairs.add(alleles, number)
        rows.append((number, words[:start]))
        if start < len(ROLES):
            leading.append(alleles[: 2 * ((len(ROLES) - start + 1) // 2)])
            later.update(alleles[len(leading[-1]) :])
    if start in (2, 4) and _are_phenotypes({own[-1] for own in leading}, later):
        raise _misfit(path, rows[0][0], len(words), markers)
    return pairs.cross(samples_of(rows, path, options), markers, options)


def _are_phenotypes(column: set[str], alleles: set[str]) -> bool:
    """With a marker too many in the .map, the sex and the phenotype would pass for alleles."""
    are_sizes = all(own.isdigit() and len(own) > 1 for own in alleles - {"0"})  # of microsatellites
    numbers = {own for own in column - alleles - {"0", "9"} if not np.isnan(to_number(own))}
    return column <= {"0", "-9", "NA"} or any(not (are_sizes and own.isdigit()) for own in numbers)


def _misfit(path: Path, number: int, width: int, markers: Markers) -> InputError:
    return InputError(
        f"{path}, row {number}: expected six columns on the sample and two alleles for each of the "
        f"{len(markers.table):,} markers of {markers.source}, but there are {width:,} in all. Check that "
        "both are whole."
    )


def read_tped(path: Path, options: ReadOptions) -> Cross:
    samples = read_samples(source := beside(path, ".tfam", ".fam"), options)
    pairs, rows, count, start = _Pairs(path, by_marker=True), Rows(), len(samples.names), None
    for number, words in rows_of(path, options):
        start = start or _described(words, count, (4, 3))
        if start is None or (alleles := _split(words[start:], count)) is None:
            raise InputError(
                f"{path}, row {number}: expected four columns on the marker and two alleles for each of the "
                f"{count:,} samples of {source}, but there are {len(words):,} in all. Check that both are "
                "whole."
            )
        pairs.add(alleles, number)
        rows.append((number, words[:start]))
    return pairs.cross(samples, markers_of(rows, path), options)


def read_lgen(path: Path, options: ReadOptions) -> Cross:
    """A call that has no row is missing or, if there is a .ref, homozygous for the allele there."""
    markers, samples = (
        read_markers(beside(path, ".map"), options),
        read_samples(beside(path, ".fam"), options),
    )
    grid, codes, numbers = _listed_calls(path, markers, samples, options)
    usual: dict[str, str] = {}
    if (reference := find_beside(path, ".ref")) is not None:
        usual = {words[0]: words[1] for _, words in rows_of(reference, options) if len(words) > 1}
    unnamed = grid[~markers.table.index.isin(usual)]
    if unnamed.size and _lacks_the_commonest(unnamed, codes):
        raise InputError(f"{beside(path, '.ref')} lacks markers of {path}. Check that it was saved whole.")
    pairs = _Pairs(path, by_marker=True)
    for name, row, number in zip(markers.table.index, grid, numbers, strict=True):
        codes[0] = (usual.get(name, _ABSENT),) * 2
        pairs.add([allele for code in row.tolist() for allele in codes[code]], number)
    return pairs.cross(samples, markers, options)


def _listed_calls(
    path: Path, markers: Markers, samples: Samples, options: ReadOptions
) -> tuple[np.ndarray, list[tuple[str, ...]], list[int]]:
    """Markers x lines of the codes' numbers, with 0 for no row; the codes; and each marker's last row."""
    check_size(path, len(samples.names), len(markers.table))
    place_of = {name: place for place, name in enumerate(markers.table.index)}
    lines: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for line, key in enumerate(samples.keys):
        lines[key].append(line)
    codes, numbers = {(_ABSENT, _ABSENT): 0}, [0] * len(place_of)
    rows = [array("I", [0]) * len(samples.names) for _ in place_of]
    for number, words in rows_of(path, options):
        if (alleles := _split(words[3:], 1)) is None:
            raise InputError(
                f"{path}, row {number}: expected a family, an individual, a marker and two alleles. If it "
                "has counts of an allele, convert it with PLINK's --lfile, --allele-count and --make-bed."
            )
        if tuple(words[:2]) not in lines or words[2] not in place_of:
            raise InputError(
                f"{path}, row {number}: {' '.join(words[:3]):.80} is not in the .fam and the .map. Check "
                "that they belong to it."
            )
        row, numbers[place_of[words[2]]] = rows[place_of[words[2]]], number
        if not (free := [line for line in lines[tuple(words[:2])] if not row[line]]):
            raise InputError(f"{path}, row {number}: {words[1]} has a second call at {words[2]}. Remove one.")
        row[free[0]] = codes.setdefault((alleles[0], alleles[1]), len(codes))
    return np.array(rows), list(codes), numbers


def _lacks_the_commonest(grid: np.ndarray, codes: list[tuple[str, ...]]) -> bool:
    """Whether most markers lack rows for many lines and none shows both homozygotes, as after lgen-ref."""
    is_homozygous = np.array([a == b and a.upper() not in "0N9.?" for a, b in codes])
    has_both = any(is_homozygous[pd.unique(row)].sum() > 1 for row in grid)
    return bool(not has_both and (grid == 0).mean() > 1 / 4)
