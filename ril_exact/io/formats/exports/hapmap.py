"""HapMap as TASSEL and GAPIT read it, with two letters to a call."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from ...._support.messages import counted, listed, tell
from .genotypes import NO_ALLELE, Genotypes
from .losses import tell_phenotypes_lost
from .names import Words

_HEADINGS = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"
_WORDS = Words("HapMap")
_SYMBOLS, _LARGEST_BP = {*"ACGT+-", NO_ALLELE}, 2**31 - 1
_INDELS = {"I": "+", "D": "-", "INS": "+", "DEL": "-", "*": "-"}


def rows(genotypes: Genotypes) -> Iterator[bytes]:
    tell_phenotypes_lost(genotypes.cross.phenotypes.columns, "HapMap holds only genotypes")
    _respell_alleles(genotypes)
    genotypes.sites["chr"] = _WORDS.of(genotypes.sites["chr"], "chromosome")
    genotypes.sort_by_base_pairs(_as_tassel_sorts)
    sites = genotypes.sites
    names, positions = (
        _WORDS.of(sites.index, "marker"),
        genotypes.positions("HapMap", _LARGEST_BP, may_count=True),
    )
    described = zip(names, sites["pair"], sites["chr"], positions, strict=True)
    yield ("\t".join([*_HEADINGS.split(), *_WORDS.of(genotypes.lines, "line")]) + "\n").encode()
    for _, piece in genotypes.whole_calls("HapMap"):
        for calls, (name, pair, chromosome, bp) in zip(piece, described, strict=False):
            start = "\t".join([name, "/".join(filter(None, pair)), chromosome, str(bp), "+", *["NA"] * 6])
            yield start.encode() + _words(*pair).take(calls).tobytes() + b"\n"


def _respell_alleles(genotypes: Genotypes) -> None:
    """Gives the sites a `pair` of symbols. TASSEL takes no B, so by parent they are A and C as in a VCF."""
    given = list(zip(genotypes.sites["first"], genotypes.sites["second"], strict=True))
    pairs = [_symbols(*pair) if genotypes.has_real_alleles else ("A", "C") for pair in given]
    is_indel = [
        own is not None and "+" in own and "+" not in old for own, old in zip(pairs, given, strict=True)
    ]
    if (indels := genotypes.sites.index[is_indel]).size:
        tell(
            "names-changed",
            f"HapMap has one letter for an allele, so the longer is + and the shorter - at "
            f"{counted(len(indels), 'marker')}: {listed(indels, 3)}.",
            markers=indels,
        )
    genotypes.sites["pair"] = pairs
    genotypes.keep(genotypes.sites["pair"].notna().to_numpy(), "whose alleles HapMap has no letters for")


@cache
def _symbols(first: str, second: str) -> tuple[str, str] | None:
    first, second = (_INDELS.get(allele.upper(), allele.upper()) for allele in (first, second))
    if {first, second} <= _SYMBOLS and first != second:
        return first, second
    if not all(re.fullmatch("[ACGTN]+|-", allele) for allele in (first, second)):
        return None
    if longer := len(first.strip("-")) - len(second.strip("-")):
        return ("+", "-") if longer > 0 else ("-", "+")
    return None


@cache
def _words(first: str, second: str) -> np.ndarray:
    a, b = first or "N", second or "N"
    return np.array([f"\t{word}".encode() for word in ("NN", a + a, a + b, b + b)])


def _as_tassel_sorts(chromosome: str) -> str:
    """TASSEL refuses any other order. It drops "chr", and compares leading digits as numbers."""
    name = chromosome.upper().removeprefix("CHROMOSOME").removeprefix("CHR")
    return re.sub(r"^\d+", lambda digits: digits[0].zfill(5), name)
