"""PLINK's text (.ped with .map) and binary files (.bed with .bim and .fam)."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...calls import MISSING, A, B, H
from ...cross import Cross, with_parents_swapped
from ...errors import InputError
from .._codes.cells import Cells
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.maps import plink_map
from .._text.limits import check_size
from .._text.table import table_of
from .._text.text import read_lines
from .._text.values import to_number

_DESCRIBED = 6  # family, individual, father, mother, sex and phenotype
_NO_VALUE = -9
_Rows = list[tuple[int, list[str]]]


def read(path: Path, options: ReadOptions) -> Cross:
    """From any file of the set, bar the .map."""
    plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    return _read_text(path, plain, options) if plain.suffix.lower() == ".ped" else _read_binary(path, options)


def _read_text(path: Path, plain: Path, options: ReadOptions) -> Cross:
    markers = _markers(rows := list(_rows(source := _beside(plain, ".map"), options)), source)
    cells, samples = Cells(path, by_marker=False), []
    for number, words in _rows(path, options):
        alleles = words[_DESCRIBED:]
        if len(alleles) == len(rows) and all(len(pair) == 2 for pair in alleles):  # written together
            alleles = list("".join(alleles))
        if len(alleles) != 2 * len(rows):
            raise InputError(
                f"{path}, row {number}: expected six columns on the sample and two alleles for each of the "
                f"{len(rows):,} markers of {source}, but there are {len(words):,} in all. Check that both "
                "are whole."
            )
        pairs = zip(alleles[::2], alleles[1::2], strict=True)
        cells.add(["-" if "0" in pair else ":".join(pair) for pair in pairs], number)
        samples.append((number, words[:_DESCRIBED]))
    lines, phenotypes = _samples(samples, path)
    return assemble(cells, lines, markers, options, phenotypes=phenotypes, alleles=True)


def _read_binary(path: Path, options: ReadOptions) -> Cross:
    from bed_reader import open_bed

    bed, bim, fam = (_beside(path, suffix) for suffix in (".bed", ".bim", ".fam"))
    markers = _markers(rows := list(_rows(bim, options)), bim)
    lines, phenotypes = _samples(list(_rows(fam, options)), fam)
    check_size(bed, len(lines), len(markers))
    try:
        with open_bed(bed, iid_count=len(lines), sid_count=len(markers)) as stream:
            firsts = stream.read(dtype="int8", order="C")  # copies of the .bim's first allele
    except (ValueError, OSError):
        raise InputError(
            f"{bed} is damaged, or does not hold the {len(lines):,} samples and {len(markers):,} markers of "
            "its .fam and .bim. Write the three again with PLINK's --make-bed."
        ) from None
    table = np.full(256, MISSING, np.uint8)
    table[:3] = A, H, B
    for row in (calls := firsts.view(np.uint8)):
        row[:] = table[row]
    cross = Cross(calls=calls, markers=markers, lines=pd.Index(lines), phenotypes=phenotypes)
    alleles = np.array([words[-2:] for _, words in rows])
    symbols = sorted(set(alleles.ravel()) - {"0"})
    if len(symbols) != 2:
        tell(
            "alleles-read",
            f"{bed}: alleles read "
            f"{'by the parents' if options.parents else 'with the second in the .bim as A'}.",
        )
        return cross
    # PLINK puts the rarer allele first, which would undo a coding by parent such as 1 and 2.
    tell("alleles-read", f"{bed}: alleles read with {symbols[0]} as A and {symbols[1]} as B.")
    return with_parents_swapped(cross, (alleles[:, 0] == symbols[0]) | (alleles[:, 1] == symbols[1]))


def _beside(path: Path, suffix: str) -> Path:
    names = [path.with_suffix(suffix), path.with_suffix(suffix.upper()), path.with_suffix(f"{suffix}.gz")]
    if (found := next((name for name in names if name.is_file()), None)) is None:
        raise InputError(f"{path} needs {names[0]} beside it. Copy that there.")
    return found


def _rows(path: Path, options: ReadOptions) -> Iterator[tuple[int, list[str]]]:
    with closing(read_lines(path, options.encoding)) as lines:
        yield from ((number, text.split()) for number, text in lines if text.strip() and text[0] != "#")


def _markers(rows: _Rows, source: Path) -> pd.DataFrame:
    return plink_map(table_of(source, rows))


def _samples(rows: _Rows, source: Path) -> tuple[list[str], pd.DataFrame | None]:
    """Named by individual, or by family too where individuals repeat."""
    if short := [number for number, words in rows if len(words) < _DESCRIBED] or [1] * (not rows):
        raise InputError(
            f"{source}, row {short[0]}: expected six columns on a sample. Check that it is whole."
        )
    names = [words[1] for _, words in rows]
    if len(set(names)) < len(names):
        names = ["_".join(words[:2]) for _, words in rows]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{source}: line {repeated[0]} occurs twice. Rename or remove one.")
    values = pd.Series([to_number(words[5]) for _, words in rows], names).replace(_NO_VALUE, np.nan)
    return names, values.to_frame("phenotype") if values.fillna(0).any() else None
