"""Lines x markers of the copies of the second allele: a plain table, or PLINK's .raw."""

from collections.abc import Iterator

from ..._text.outputs import joined
from . import plink
from .genotypes import NO_DOSAGE, Genotypes, spelled
from .losses import tell_phenotypes_lost

_DOSAGES = [*(f"{thousandths / 1000:g}" for thousandths in range(NO_DOSAGE)), "NA"]


def table_rows(genotypes: Genotypes, separator: str) -> Iterator[bytes]:
    tell_phenotypes_lost(genotypes.cross.phenotypes.columns, "A dosage matrix holds only genotypes")
    yield f"{joined(['line', *genotypes.sites.index], separator)}\n".encode()
    yield from _rows([joined([name], separator) for name in genotypes.lines], genotypes, separator)


def raw_rows(genotypes: Genotypes) -> Iterator[bytes]:
    """As from --recode A, whose headings end in the allele that is counted."""
    markers = zip(
        plink.WORDS.of(genotypes.sites.index, "marker"), plink.alleles_of(genotypes)[1], strict=True
    )
    yield f"FID IID PAT MAT SEX PHENOTYPE {' '.join(map('_'.join, markers))}\n".encode()
    yield from _rows(plink.samples_of(genotypes.cross), genotypes, " ")


def _rows(starts: list[str], genotypes: Genotypes, separator: str) -> Iterator[bytes]:
    for start, cells in zip(starts, spelled(genotypes.dosages_by_line(), _DOSAGES, separator), strict=True):
        yield start.encode() + cells + b"\n"
