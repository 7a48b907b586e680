"""Formats that PLINK exports and that are not read. They are named, so that none passes for a table."""

import re
from pathlib import Path

from ...errors import InputError
from .._text.containers import leading_bytes
from .._text.sources import Source
from .._text.values import to_numbers

_FROM_SOURCE = "Export the set that it came from again, with PLINK's --make-bed or --recode vcf."
_PLINK_2, _OXFORD, _BGEN = "PLINK 2's binary format", "Oxford's format", "the BGEN format"
_REMEDIES = {
    _PLINK_2: "Convert it with plink2 --pfile NAME --export vcf, or --make-bed.",
    _OXFORD: "Convert it with plink2 --data NAME ref-unknown --export vcf.",
    _BGEN: "Convert it with plink2 --bgen FILE ref-unknown --export vcf.",
}
_ENDINGS = {
    _PLINK_2: r"pgen|pvar(\.zst)?|psam",
    _BGEN: r"bgen",
    "Oxford's format for haplotypes": r"haps|legend",
    "Structure's format": r"strct_in|stru",
    "fastPHASE's format": r"phase\.inp",
    "BIMBAM's format": r"recode\.(geno|pheno|pos)\.txt",
}
_SITE = re.compile(r"(\S+ ){2,3}\d+ ([ACGT0]+ [ACGT]+|[ACGT]+ 0|[0-4AB] [1-4AB]) ")
_SAMPLED = 300  # probabilities
_OPENINGS = {
    _OXFORD: r"ID_1\s+ID_2\s+missing\s",
    "Beagle's format": r"P\s+FID\s|I\s+(IID|id)\s+(\S+)\s+\2\s",
    "BIMBAM's format": r"\d+\n\d+\nIND,",
    "fastPHASE's format": r"\d+\n\d+\n(P [\d ]+\n)?# ?ID",
}


def not_read(source: object, kind: str) -> InputError:
    return InputError(f"{source} is in {kind}, which is not read. {_REMEDIES.get(kind, _FROM_SOURCE)}")


def check_name(path: Path) -> None:
    start = leading_bytes(path)
    if start.startswith(b"l\x1b") and start[2:3] > b"\x01":
        raise not_read(path, _PLINK_2)
    for kind, ending in _ENDINGS.items():
        if start and re.search(rf"\.({ending})(\.gz)?$", path.name, re.IGNORECASE):
            raise not_read(path, kind)


def check_opening(source: Source) -> None:
    texts = [text.strip() for _, text in source.head[:4]]
    if texts and all(map(_has_triples, texts)):
        raise not_read(source.name, _OXFORD)
    for kind, opening in _OPENINGS.items():
        if re.match(opening, "\n".join(texts)):
            raise not_read(source.name, kind)


def _has_triples(text: str) -> bool:
    """A site, its two alleles, and three probabilities for each sample."""
    if (site := _SITE.match(text)) is None or (text.count(" ", site.end()) + 1) % 3:
        return False
    values = to_numbers(text[site.end() :].split(" ", _SAMPLED)[:_SAMPLED])
    sums = values.reshape(-1, 3).sum(axis=1)
    return bool((sums < 1.02).all() and (sums > 0.98).mean() > 0.5)
