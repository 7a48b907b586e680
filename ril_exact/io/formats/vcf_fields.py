"""The fields that are added to a VCF record when it is written back, and how they are spelled."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from .vcf_record import genotype_places

FIELDS = {
    ("INFO", "CM"): 'Number=1,Type=Float,Description="Position in meiotic cM"',
    ("INFO", "LG"): 'Number=1,Type=String,Description="Chromosome of the map, where that is not CHROM"',
    ("INFO", "PA"): 'Number=1,Type=String,Description="Allele of parent A"',
    ("INFO", "PB"): 'Number=1,Type=String,Description="Allele of parent B"',
    ("INFO", "DOUBT"): 'Number=1,Type=String,Description="Why the site is distrusted; GT is what it shows"',
    ("INFO", "UNUSED"): 'Number=0,Type=Flag,Description="Not a marker of the cross"',
    ("FORMAT", "GT"): 'Number=1,Type=String,Description="Genotype"',
    ("FORMAT", "GP"): 'Number=G,Type=Float,Description="Probabilities of the genotypes, from 0 to 1"',
    ("FORMAT", "PO"): 'Number=1,Type=String,Description="Parent of origin at a distrusted site: A, H or B"',
}
_OWN_INFO = {key for kind, key in FIELDS if kind == "INFO"}
_THOUSANDTHS = np.array([f"{count / 1000:g}" for count in range(1001)], object)


def spellings(a: int, b: int) -> np.ndarray:
    """GT for each call code, given the numbers of the parents' alleles."""
    return np.array(["./.", f"{a}/{a}", f"{min(a, b)}/{max(a, b)}", f"{b}/{b}", f"{a}/.", f"./{b}"], object)


def split_samples(cells: list[str], keys: list[str], rest: list[str]) -> tuple[list[str], list[str]]:
    """Each sample's GT, and its fields `rest` with a colon before each."""
    if keys == ["GT", *rest]:
        parts = [cell.partition(":") for cell in cells]
        return [part[0] for part in parts], [part[1] + part[2] for part in parts]
    fields = [dict(zip(keys, cell.split(":"), strict=False)) for cell in cells]
    return [own.get("GT", "./.") for own in fields], [
        "".join(f":{own.get(key, '.')}" for key in rest) for own in fields
    ]


def listed_chances(chances: np.ndarray, a: int, b: int, alleles: int) -> Iterable[str]:
    """In VCF's order of genotypes, with 0 for those that have another allele."""
    columns: list[Any] = [["0"] * len(chances)] * (alleles * (alleles + 1) // 2)
    for place, column in zip(
        genotype_places((a, b)), _THOUSANDTHS[np.rint(1000 * chances.T).astype(int)], strict=True
    ):
        columns[place] = column
    return list(map(",".join, zip(*columns, strict=True)))


def foreign_info(info: str) -> list[str]:
    return [item for item in info.split(";") if item != "." and item.partition("=")[0] not in _OWN_INFO]


def recounted(info: list[str], heads: np.ndarray, alleles: int) -> list[str]:
    """bcftools trusts AC, AN and AF over the genotypes, so they must follow the new ones."""
    keys = [item.partition("=")[0] for item in info]
    if {"AC", "AN", "AF"}.isdisjoint(keys):
        return info
    counts = [0] * alleles
    for call, count in Counter(head.partition(":")[0] for head in heads).items():
        for allele in re.findall(r"\d+", call):
            counts[min(int(allele), alleles - 1)] += count
    new = {
        "AN": str(sum(counts)),
        "AC": ",".join(map(str, counts[1:])),
        "AF": ",".join(f"{count / max(sum(counts), 1):.4g}" for count in counts[1:]),
    }
    return [f"{key}={new[key]}" if key in new else item for key, item in zip(keys, info, strict=True)]
