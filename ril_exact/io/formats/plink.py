"""PLINK's sets of files, by their endings, and its binary set (.bed with .bim and .fam)."""

from pathlib import Path

import numpy as np

from ...calls import MISSING, A, B, H
from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._text.containers import leading_bytes
from .._text.limits import check_size
from .foreign import not_read
from .plink_lists import read_list, read_rlist
from .plink_pairs import read_lgen, read_ped, read_tped
from .plink_parts import (
    beside,
    cross_of,
    find_beside,
    markers_of,
    named_alleles,
    plain,
    read_samples,
    rows_of,
    without_excluded,
)

_TEXT = {".ped": read_ped, ".tped": read_tped, ".lgen": read_lgen, ".rlist": read_rlist, ".list": read_list}
# The endings of the files with calls that each of these may describe.
_DESCRIBES = {".bim": (".bed",), ".fam": (".bed", ".lgen", ".rlist"), ".tfam": (".tped",)}


def read(path: Path, options: ReadOptions) -> Cross | None:
    """From any file of a set, bar the .map. None for a .raw or .traw, which is a table."""
    if endings := _DESCRIBES.get(plain(path).suffix.lower()):
        path = beside(path, *endings)
    suffix = plain(path).suffix.lower()
    if suffix == ".ped" and find_beside(path, ".info") and not find_beside(path, ".map"):
        raise not_read(path, "Haploview's format")
    if suffix in _TEXT:
        return _TEXT[suffix](path, options)
    if leading_bytes(path).startswith(b"l\x1b"):
        return _read_binary(path, options)
    bed = None if suffix in (".raw", ".traw") else find_beside(path, ".bed")
    return None if bed is None else _read_binary(bed, options)


def _read_binary(bed: Path, options: ReadOptions) -> Cross:
    from bed_reader import open_bed

    bim, fam = (beside(bed, suffix) for suffix in (".bim", ".fam"))
    markers, samples = markers_of(rows := list(rows_of(bim, options)), bim), read_samples(fam, options)
    if len(rows[0][1]) < 5:
        raise InputError(f"{bim} names no alleles. Write the set again with PLINK's --make-bed.")
    check_size(bed, len(samples.names), len(rows))
    try:
        with open_bed(bed, iid_count=len(samples.names), sid_count=len(rows)) as stream:
            firsts = stream.read(dtype="int8", order="C")  # copies of the .bim's first allele
    except (ValueError, OSError):
        raise InputError(
            f"{bed} is damaged, or does not hold the {len(samples.names):,} samples and {len(rows):,} "
            "markers of its .fam and .bim. Write the three again with PLINK's --make-bed."
        ) from None
    table = np.full(256, MISSING, np.uint8)
    table[:3] = A, H, B
    for row in (calls := firsts.view(np.uint8)):
        row[:] = table[row]
    alleles = [[words[-1], words[-2]] for _, words in rows]
    if {allele for pair in alleles for allele in pair} != {"0", "1"}:
        alleles = [named_alleles(*pair) for pair in alleles]
    cross = cross_of(calls, alleles, markers.table, samples, bed, options, as_listed="the second in the .bim")
    return without_excluded(cross, markers)
