"""PLINK's lists of the samples that have each genotype: all in a .list, and the rarer in an .rlist."""

from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np

from ..._support.messages import withheld
from ...calls import MISSING, A, B, H
from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._text.limits import check_size
from .plink_parts import (
    ROLES,
    Samples,
    beside,
    cross_of,
    find_beside,
    markers_of,
    read_markers,
    read_samples,
    rows_of,
    samples_of,
    without_excluded,
)

_LISTED = (B, H, A, MISSING)  # a marker's four rows
_RARE = {"HOM": B, "HET": H, "NIL": MISSING}
_Key = tuple[str, str]


class _Places:
    """Finds the lines that a row lists."""

    def __init__(self, path: Path, samples: Samples) -> None:
        self._path, self._lines = path, dict[_Key, int]()
        for line, key in enumerate(samples.keys):
            if self._lines.setdefault(key, line) != line:
                raise InputError(
                    f"{path} has two samples called {key[1]}, and a list cannot tell which has which call. "
                    "Export the set with PLINK's --make-bed."
                )

    def of(self, words: list[str], number: int) -> list[int]:
        keys = _keys(words)
        if len(words) % 2 or not all(key in self._lines for key in keys):
            raise InputError(
                f"{self._path}, row {number}: expected the family and individual of known samples. Check "
                "that the file is whole, and that the .fam belongs to it."
            )
        return [self._lines[key] for key in keys]


def _keys(words: list[str]) -> list[_Key]:
    return list(zip(words[::2], words[1::2], strict=False))


def read_list(path: Path, options: ReadOptions) -> Cross:
    """PLINK writes neither a map nor a .fam with it, but those of its set are used if they lie beside it."""
    first = list(islice(rows_of(path, options), len(_LISTED)))
    listed = [(number, list(key)) for number, words in first for key in _keys(words[3:])]
    fam = find_beside(path, ".fam")
    with withheld():
        is_same = fam and Counter(read_samples(fam, options).keys) == Counter(tuple(key) for _, key in listed)
    samples = read_samples(fam, options) if fam and is_same else samples_of(listed, path, options, ROLES[:2])
    places, rows, source = _Places(path, samples), rows_of(path, options), find_beside(path, ".bim", ".map")
    calls, alleles, described = [], [], []
    while block := list(islice(rows, len(_LISTED))):
        number, words = block[0]
        lines = [places.of(own[3:], at) for at, own in block]
        is_whole = len(block) == len(_LISTED) and sum(map(len, lines)) == len(samples.names)
        if not is_whole or any(len(own) < 3 or own[:2] != words[:2] or len(own[2]) != 2 for _, own in block):
            raise InputError(
                f"{path}, row {number}: expected four rows for a marker, which together list every sample. "
                "Check that it is whole."
            )
        calls.append(np.zeros(len(samples.names), np.uint8))
        for call, own in zip(_LISTED, lines, strict=True):
            calls[-1][own] = call
        rare, common = words[2][0], block[2][1][2][0]
        alleles.append([common * bool(lines[2] or lines[1]), rare * bool(lines[0] or lines[1])])
        described.append((number, [*words[:2], "0", "0"]))
    markers = markers_of(described, path).table
    if source is not None and markers.index.isin((known := read_markers(source, options).table).index).all():
        markers = known.loc[markers.index]
    return cross_of(np.stack(calls, axis=1), alleles, markers, samples, path, options)


def read_rlist(path: Path, options: ReadOptions) -> Cross:
    """A sample that is not listed has the commoner allele twice. Only a heterozygote names that allele."""
    markers, samples = (
        read_markers(beside(path, ".map"), options),
        read_samples(beside(path, ".fam"), options),
    )
    check_size(path, len(samples.names), len(markers.table))
    places, columns = _Places(path, samples), {name: i for i, name in enumerate(markers.table.index)}
    calls, alleles = np.full((len(samples.names), len(columns)), A, np.uint8), [["", ""] for _ in columns]
    for number, words in rows_of(path, options):
        if len(words) < 6 or words[0] not in columns or words[1] not in _RARE:
            raise InputError(
                f"{path}, row {number}: expected a marker of the .map, then HOM, HET or NIL, two alleles and "
                "samples. Check that both files are whole."
            )
        column, call = columns[words[0]], _RARE[words[1]]
        calls[places.of(words[4:], number), column] = call
        if call != MISSING:
            alleles[column] = [words[3] if call == H else alleles[column][0], words[2]]
    return without_excluded(cross_of(calls, alleles, markers.table, samples, path, options), markers)
