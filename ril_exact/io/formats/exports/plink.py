"""PLINK's .bed with .bim and .fam, and its .ped with .map."""

from collections.abc import Iterator

import numpy as np

from ....cross import UNPLACED, Cross
from .genotypes import NO_ALLELE, Genotypes
from .losses import tell_phenotypes_lost
from .names import Words, decimal

WORDS = Words("PLINK", reserved=("0",))
_CHROMOSOMES = Words("PLINK")
_LARGEST_BP, _NO_VALUE = 2**31 - 2, -9
_BY_SITE = b"l\x1b\x01"  # the magic number, and the mode
_BITS = np.array([0b01, 0b11, 0b10, 0b00], np.uint8)  # of each call, with the second allele as A1


def binary_files(genotypes: Genotypes) -> list[Iterator[bytes]]:
    """The .bed, the .bim and the .fam."""
    places, (first, second) = _places(genotypes), alleles_of(genotypes)
    bim = (f"{place}\t{a1}\t{a2}\n".encode() for place, a1, a2 in zip(places, second, first, strict=True))
    return [_bed(genotypes), bim, (f"{sample}\n".encode() for sample in samples_of(genotypes.cross))]


def text_files(genotypes: Genotypes) -> list[Iterator[bytes]]:
    """The .ped and the .map."""
    places = _places(genotypes)
    return [_ped(genotypes), (f"{place}\n".encode() for place in places)]


def samples_of(cross: Cross) -> list[str]:
    """The six columns that start a line's row. Each line is its own family, as with --double-id."""
    values = [str(_NO_VALUE)] * len(cross.lines)
    traits = cross.phenotypes.select_dtypes("number")
    # PLINK would take a trait of 0, 1 and 2 alone for missing, control and case.
    if traits.shape[1] == 1 and _NO_VALUE not in (seen := set(traits.iloc[:, 0].dropna())):
        is_written = 0 not in seen or not seen <= {0, 1, 2}
    else:
        is_written = False
    if is_written:
        values = [
            repr(value).removesuffix(".0") for value in traits.iloc[:, 0].astype(float).fillna(_NO_VALUE)
        ]
    lost = cross.phenotypes.columns.drop(traits.columns if is_written else [])
    tell_phenotypes_lost(lost, "PLINK's files hold at most one quantitative trait")
    names = WORDS.of(cross.lines, "line")
    return [f"{name} {name} 0 0 0 {value}" for name, value in zip(names, values, strict=True)]


def alleles_of(genotypes: Genotypes) -> tuple[list[str], list[str]]:
    alleles = genotypes.sites[["first", "second"]].to_numpy(object).flatten()
    is_known = alleles != NO_ALLELE
    alleles[is_known], alleles[~is_known] = WORDS.of(alleles[is_known], "allele"), "0"
    return alleles[::2].tolist(), alleles[1::2].tolist()


def _places(genotypes: Genotypes) -> Iterator[str]:
    genotypes.sort_by_base_pairs()
    sites = genotypes.sites
    columns = (
        _CHROMOSOMES.of(sites["chr"].replace(UNPLACED, "0"), "chromosome"),
        WORDS.of(sites.index, "marker"),
        map(decimal, sites["cm"].fillna(0)),
        map(str, genotypes.positions("PLINK", _LARGEST_BP, may_count=False)),
    )
    return map("\t".join, zip(*columns, strict=True))


def _bed(genotypes: Genotypes) -> Iterator[bytes]:
    """Four lines to a byte, the first in its lowest bits."""
    yield _BY_SITE
    for _, calls in genotypes.whole_calls("PLINK"):
        bits = np.pad(_BITS[calls], ((0, 0), (0, -calls.shape[1] % 4)))
        yield (bits[:, ::4] | bits[:, 1::4] << 2 | bits[:, 2::4] << 4 | bits[:, 3::4] << 6).tobytes()


def _ped(genotypes: Genotypes) -> Iterator[bytes]:
    pairs: dict[tuple[str, str], int] = {}
    starts = 4 * np.array(
        [pairs.setdefault(own, len(pairs)) for own in zip(*alleles_of(genotypes), strict=True)]
    )
    words = np.array([word for a, b in pairs for word in ("0 0", f"{a} {a}", f"{a} {b}", f"{b} {b}")], object)
    for sample, calls in zip(samples_of(genotypes.cross), genotypes.calls_by_line("PLINK"), strict=True):
        yield f"{sample} {' '.join(words[starts + calls].tolist())}\n".encode()
