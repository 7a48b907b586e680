"""What one VCF record, as htslib parsed it, says of its alleles."""

from typing import Any

import numpy as np

_NOT_ALLELES = ("<NON_REF>", "<*>")
_IN_ORDER = [0, 1, 2, 3]
_THIRD_ALLELES = 0.05  # a larger share is no calling error


def real_alleles(record: Any) -> list[int]:
    """Their numbers, without those that stand for any allele not seen."""
    return [0, *(i for i, allele in enumerate(record.ALT, 1) if allele not in _NOT_ALLELES)]


def two_alleles(record: Any) -> tuple[int, int] | None:
    """The numbers of the two that segregate, or None if more do or there is only one."""
    real = real_alleles(record)
    if len(real) <= 2:
        return (0, real[1]) if len(real) == 2 else None
    if "GT" in record.FORMAT:
        alleles = diploid(record.genotype.array())
        counts = np.bincount(alleles[alleles >= 0], minlength=real[-1] + 1)[real]
    elif (depths := entries(record, "AD", real)) is not None:
        counts = np.where(depths > 0, depths, 0).sum(axis=0)
    else:
        return None
    commonest = np.argsort(-counts, kind="stable")
    if counts[commonest[2:]].sum() > _THIRD_ALLELES * counts.sum():
        return None
    return real[commonest[:2].min()], real[commonest[:2].max()]


def diploid(genotypes: np.ndarray) -> np.ndarray:
    """Two allele numbers, -1 where unknown, from cyvcf2's alleles and phase along the last axis."""
    alleles = genotypes[..., :2] if genotypes.shape[-1] > 2 else genotypes[..., [0, 0]]
    return np.where(alleles == -2, alleles[..., :1], alleles) if genotypes.min() == -2 else alleles  # haploid


def genotype_places(pair: tuple[int, int]) -> list[int]:
    """Where VCF lists the three genotypes of these two alleles."""
    low, high = sorted(pair)
    places = [b * (b + 1) // 2 + a for a, b in ((low, low), (low, high), (high, high))]
    return places if low == pair[0] else places[::-1]


def entries(record: Any, field: str, at: list[int]) -> np.ndarray | None:
    """Samples x the field's entries `at`. A missing one is negative or, among Floats, NaN."""
    values = record.format(field) if field in record.FORMAT else None
    if values is None or values.dtype.kind not in "if" or values.ndim != 2 or values.shape[1] <= max(at):
        return None
    return values if at == _IN_ORDER[: values.shape[1]] else values[:, at]
