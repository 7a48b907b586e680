"""The calls, likelihoods and reads in one VCF record, for the two alleles that segregate."""

from collections import Counter
from typing import Any

import numpy as np

from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import MOST_READS
from ...errors import InputError
from ..options import ReadOptions

REVERSED, CONTRADICTED = "reversed", "contradicted"

_NOT_ALLELES = ("<NON_REF>", "<*>")
_THIRD_ALLELES = 0.05  # a larger share is no calling error
_RULED_OUT = -1.3  # log10, against the best genotype
# By the two alleles, each the first, the second or, last, unknown.
_CALLS = np.array([[A, H, MISSING], [H, B, MISSING], [MISSING] * 3], np.uint8)
_OWN_CALLS = np.array([[A, H, NOT_B], [H, B, NOT_A], [NOT_B, NOT_A, MISSING]], np.uint8)


def called_alleles(record: Any, source: object) -> np.ndarray | None:
    """Samples x 2 allele numbers from GT, -1 where unknown."""
    if "GT" not in record.FORMAT:
        return None
    alleles = record.genotype.array()[:, :-1]
    if (alleles[:, 2:] >= 0).any():
        raise InputError(
            f"{source} has a call of over two alleles at {record.CHROM}:{record.POS}. Call the lines as "
            "diploid."
        )
    alleles = alleles[:, [0, min(1, alleles.shape[1] - 1)]]
    return np.where(alleles == -2, alleles[:, :1], alleles)  # -2: haploid


def real_alleles(record: Any) -> list[int]:
    """Their numbers, without those that stand for any allele not seen."""
    return [0, *(i for i, allele in enumerate(record.ALT, 1) if allele not in _NOT_ALLELES)]


def two_alleles(record: Any, alleles: np.ndarray | None) -> tuple[int, int] | None:
    """The numbers of the two that segregate, or None if more do or there is only one."""
    real = real_alleles(record)
    if len(real) <= 2:
        return (0, real[1]) if len(real) == 2 else None
    if alleles is not None:
        counts = np.bincount(alleles[alleles >= 0], minlength=real[-1] + 1)[real]
    elif (depths := _numbers(record, "AD", real)) is not None:
        counts = np.nansum(depths, axis=0)
    else:
        return None
    commonest = np.argsort(-counts, kind="stable")
    if counts[commonest[2:]].sum() > _THIRD_ALLELES * counts.sum():
        return None
    return real[commonest[:2].min()], real[commonest[:2].max()]


def calls_from(alleles: np.ndarray, pair: tuple[int, int], half_calls_are_dominant: bool) -> np.ndarray:
    which = np.where(alleles == pair[0], 0, np.where(alleles == pair[1], 1, 2))
    return (_OWN_CALLS if half_calls_are_dominant else _CALLS)[which[:, 0], which[:, 1]]


def has_no_depth(record: Any, pair: tuple[int, int], samples: int) -> np.ndarray:
    """Whether the first of PL, AD and DP that each sample has says that nothing was seen."""
    verdicts = np.full(samples, np.nan)
    for field, at in (("DP", [0]), ("AD", list(pair)), ("PL", genotype_places(pair))):
        if (values := _numbers(record, field, at)) is not None:
            total = values.sum(axis=1)
            verdicts = np.where(np.isnan(total), verdicts, total)
    return verdicts == 0


class RecordEvidence:
    """`likelihoods` is samples x genotypes with a largest value of 1, or NaN for a sample that has none.

    `fields` are those used, and `faults` holds each field that disagreed with GT, and how.
    """

    def __init__(
        self,
        record: Any,
        pair: tuple[int, int],
        calls: np.ndarray,
        fields: tuple[str, ...],
        options: ReadOptions,
    ) -> None:
        self.likelihoods: np.ndarray | None = None
        self.reads: np.ndarray | None = None
        self.fields: Counter[str] = Counter()
        self.faults: list[tuple[str, str]] = []
        for field in fields:
            values = _numbers(record, field, list(pair) if field == "AD" else genotype_places(pair))
            if values is None:
                continue
            given = _log_likelihoods(field, values, options.read_error_rate)
            if _contradicts(given, calls):
                # Some converters write these fields with the major allele first.
                values, given = values[:, ::-1], given[:, ::-1]
                self.faults.append((field, CONTRADICTED if _contradicts(given, calls) else REVERSED))
                if self.faults[-1][1] == CONTRADICTED:
                    continue
            if field == "AD":
                self.reads = np.where(np.isnan(given[:, :1]), 0, np.minimum(values, MOST_READS)).astype(
                    np.uint16
                )
            self._fill(field, (10**given).astype(np.float32))

    def _fill(self, field: str, given: np.ndarray) -> None:
        if self.likelihoods is None:
            self.likelihoods = np.full_like(given, np.nan)
        if (usable := np.isnan(self.likelihoods[:, 0]) & ~np.isnan(given[:, 0])).any():
            self.likelihoods[usable] = given[usable]
            self.fields[field] += 1


def genotype_places(pair: tuple[int, int]) -> list[int]:
    """Where VCF lists the three genotypes of these two alleles."""
    low, high = sorted(pair)
    places = [b * (b + 1) // 2 + a for a, b in ((low, low), (low, high), (high, high))]
    return places if low == pair[0] else places[::-1]


def _numbers(record: Any, field: str, at: list[int]) -> np.ndarray | None:
    """Samples x the field's entries `at`, with NaN for a missing one."""
    values = record.format(field) if field in record.FORMAT else None
    if values is None or values.dtype.kind not in "if" or values.ndim != 2 or values.shape[1] <= max(at):
        return None
    with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
        values = values[:, at].astype(float)
        if field != "GL":
            values[values < 0] = np.nan
    return values


def _log_likelihoods(field: str, values: np.ndarray, error: float) -> np.ndarray:
    """To base 10, with a largest value of 0."""
    with np.errstate(all="ignore"):
        if field == "AD":
            logs = values @ np.log10([[1 - error, 0.5, error], [error, 0.5, 1 - error]])
        elif field == "PL" or (field == "GP" and (values > 1.01).any()):  # Phred-scaled up to VCF 4.2
            logs = -values / 10
        else:
            logs = values if field == "GL" else np.log10(values)
        return logs - np.maximum(np.maximum(logs[:, 0], logs[:, 1]), logs[:, 2])[:, None]


def _contradicts(logs: np.ndarray, calls: np.ndarray) -> bool:
    """Whether many homozygous calls are ruled out, and are no likelier than the other homozygote."""
    (rows,) = np.nonzero((calls == A) | (calls == B))
    own, opposite = (logs[rows, call - A] for call in (calls[rows], A + B - calls[rows]))
    is_backed = own > opposite + 1e-6
    against = np.count_nonzero((own < _RULED_OUT) & ~is_backed)
    return bool(against >= max(2, np.count_nonzero(is_backed) / 2))
