"""The fields of one VCF record, as htslib parsed it, under one set of names whichever caller wrote them."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

NOT_ALLELES = ("<NON_REF>", "<*>")  # they stand for any allele not seen
PASSED = ("PASS", ".", "")
DEPTH_KEYS = ("DP", "MIN_DP", "AD", "LAD", "RO", "AO", "RD", "DP4", "ADF", "ADR", "DPR", "NR")
DOT = np.iinfo(np.int32).min  # htslib's missing Integer; one more pads a short list
UNCALLED, HAPLOID = -1, -2  # in the place of an allele
_DOSAGE_MARGIN = 0.3  # from a whole number; further off, a dosage names no genotype
# For each field that is used, the sets of keys that may give it, in order of preference.
_SOURCES = {
    "GT": ("GT", "LGT"),
    "PL": ("PL", "LPL"),
    "GL": ("GL", "LGL"),
    "GP": ("GP", "LGP"),
    "AD": ("RD/AD", "AD", "LAD", "RO/AO", "ADF/ADR", "LADF/LADR", "DPR", "DP4", "DP/DV", "NR/NV"),
    "DP": ("DP", "MIN_DP"),
    "GQ": ("GQ", "RGQ"),
    "FT": ("FT",),
    "PO": ("PO",),
}


def sources_of(record: Any) -> dict[str, str]:
    return sources(tuple(record.FORMAT))


@lru_cache(maxsize=256)
def sources(keys: tuple[str, ...]) -> dict[str, str]:
    """The fields that a record with this FORMAT has, each with the keys that give it."""
    found = {
        name: source
        for name, own in _SOURCES.items()
        for source in reversed(own)
        if {*source.split("/")} <= {*keys} and (source[0] != "L" or {"LAA", "LA"} & {*keys})
    }
    if "DS" in keys and found.keys().isdisjoint(("GT", "PL", "GL", "GP", "AD")):
        found["GT"] = "DS"
    return found


def real_alleles(record: Any) -> list[int]:
    """Their numbers."""
    return [0, *(i for i, allele in enumerate(record.ALT, 1) if allele not in NOT_ALLELES)]


def place_of(a: Any, b: Any) -> Any:
    """Where VCF lists the genotype of these two alleles."""
    high = np.maximum(a, b)
    return high * (high + 1) // 2 + np.minimum(a, b)


def diploid(genotypes: np.ndarray) -> np.ndarray:
    """Two allele numbers, -1 where unknown, from cyvcf2's alleles and phase along the last axis."""
    alleles = genotypes[..., :2] if genotypes.shape[-1] > 2 else genotypes[..., [0, 0]]
    return np.where(alleles == HAPLOID, alleles[..., :1], alleles) if genotypes.min() == HAPLOID else alleles


def is_haploid(genotypes: np.ndarray) -> np.ndarray:
    return (genotypes[..., 1] == HAPLOID) | (genotypes.shape[-1] == 2)


def genotypes(record: Any, source: str | None) -> np.ndarray | None:
    """Samples x their alleles and then a phase, as cyvcf2 gives GT."""
    if source == "GT":
        return record.genotype.array()
    if source == "LGT":
        local, own = _parsed(record.format("LGT"), "[/|]"), local_alleles(record)
        alleles = np.take_along_axis(own, local.clip(0, own.shape[1] - 1), axis=1)
        alleles = np.where((local >= 0) & (local < own.shape[1]) & (alleles >= 0), alleles, UNCALLED)
        return np.pad(np.where(local == DOT + 1, HAPLOID, alleles), ((0, 0), (0, 1))).astype(np.int16)
    if source is None or (values := numbers(record, "DS")) is None:
        return None
    dosages = as_floats(values[:, :1])
    copies = np.rint(dosages)
    is_whole = (abs(dosages - copies) <= _DOSAGE_MARGIN) & (copies >= 0) & (values.shape[1] == 1)
    alleles = np.where(is_whole, copies >= [2, 1, 3], UNCALLED)  # a third copy makes the call polyploid
    alleles[:, 2] = np.where(alleles[:, 2] > 0, 1, HAPLOID)
    return np.pad(alleles, ((0, 0), (0, 1))).astype(np.int16)


def local_alleles(record: Any) -> np.ndarray:
    """Samples x the numbers of the alleles that each one's local fields list, padded with -1."""
    key = "LAA" if "LAA" in record.FORMAT else "LA"
    given: Any = numbers(record, key)
    own = np.where((given >= 0) & (given <= len(record.ALT)), given, -1).astype(int)
    return np.pad(own, ((0, 0), (1, 0))) if key == "LAA" else own


def numbers(record: Any, key: str) -> np.ndarray | None:
    """Samples x the key's values. A missing one is DOT, DOT + 1 or NaN."""
    values = record.format(key)
    if values is None or values.dtype.kind in "if":
        return values
    return _parsed(values, ",")  # a key that the header does not declare is text to htslib


def as_floats(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
        return np.where(values > DOT + 1, values, np.nan)


def _parsed(texts: np.ndarray, separator: str) -> np.ndarray:
    kinds, which = np.unique(texts.astype(str), return_inverse=True)
    lists = [re.split(separator, kind.lstrip("/|")) for kind in kinds.tolist()]
    table = np.full((len(lists), max(map(len, lists))), DOT + 1.0)
    for row, own in zip(table, lists, strict=True):
        row[: len(own)] = [
            float(word) if re.fullmatch(r"-?\d{1,9}(\.\d*)?([eE]-\d+)?", word) else DOT for word in own
        ]
    return (table.astype(np.int32) if (table % 1 == 0).all() else as_floats(table))[which.ravel()]
