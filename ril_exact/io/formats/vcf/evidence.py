"""One record's reads and likelihoods: which two of its alleles segregate, and the values of those two."""

from itertools import combinations_with_replacement
from math import isqrt
from typing import Any

import numpy as np

from .record import (
    DOT,
    as_floats,
    diploid,
    genotypes,
    is_haploid,
    local_alleles,
    numbers,
    place_of,
    real_alleles,
    sources_of,
)

_THIRD_ALLELES = 0.05  # a larger share is no calling error
_SURE = 100  # in Phred units, so that a deep sample outweighs only a few stray reads


def two_alleles(record: Any) -> tuple[int, int] | None:
    """The numbers of the two that segregate, or None if more do or there is only one."""
    real = real_alleles(record)
    if len(real) <= 2:
        return (0, real[1]) if len(real) == 2 else None
    has, count = sources_of(record), len(record.ALT) + 1
    calls = genotypes(record, has.get("GT"))
    if calls is None or (alleles := diploid(calls)).max() < 0:
        counts = _seen(record, has)
        return None if counts is None else _commonest(counts[real], real)
    counts = np.bincount(alleles[alleles >= 0], minlength=count)
    if not counts[0] and counts.sum() - counts.max() <= _THIRD_ALLELES * min(
        counts.sum(), (alleles < 0).sum()
    ):
        return 0, int(counts.argmax())  # a merge of variants alone leaves REF uncalled
    if (pair := _commonest(counts[real], real)) is None and (
        reads := depths(record, has.get("AD"))
    ) is not None:
        is_read = reads[:, 0] > 0
        if "DP" in has and (total := numbers(record, has["DP"])) is not None:
            is_read |= ~(reads[:, 0] >= 0) & (total[:, 0] > 0)
        counts[0] -= 2 * np.count_nonzero((alleles == 0).all(axis=1) & ~is_read)
        return _commonest(counts[real], real)
    return pair


def _commonest(counts: np.ndarray, real: list[int]) -> tuple[int, int] | None:
    order = np.argsort(-counts, kind="stable")
    if counts[order[2:]].sum() > _THIRD_ALLELES * counts.sum():
        return None
    return real[order[:2].min()], real[order[:2].max()]


def _seen(record: Any, has: dict[str, str]) -> np.ndarray | None:
    """How much there is of each allele in a record without calls."""
    count = len(record.ALT) + 1
    for name, scale in (("PL", 1), ("GL", -10)):
        if name in has and (table := by_genotype(record, name, has)) is not None:
            costs, (high, low) = scale * table, np.tril_indices(count)
            # What it costs each sample to do without the allele. Reference blocks have no AD to count.
            without = [np.fmin.reduce(costs[:, (high != own) & (low != own)], axis=1) for own in range(count)]
            return np.nansum(np.minimum(without - np.fmin.reduce(costs, axis=1), _SURE), axis=1)
    reads = depths(record, has.get("AD"))
    return None if reads is None or reads.shape[1] < count else np.where(reads > 0, reads, 0).sum(axis=0)


def depths(record: Any, source: str | None) -> np.ndarray | None:
    """Samples x alleles of reads. A missing count is negative or NaN, and DOT for an allele not listed."""
    if source is None:
        return None
    if source in ("AD", "DPR"):
        values = numbers(record, source)
        is_local = source == "AD" and (values is None or values.shape[1] == 1) and "LAD" in record.FORMAT
        return depths(record, "LAD") if is_local else values
    parts: list[Any] = [numbers(record, key) for key in source.split("/")]
    if any(part is None for part in parts):
        return None
    first, last = as_floats(parts[0]), as_floats(parts[-1])
    if source == "RD/AD" and last.shape[1] > len(record.ALT):  # not VarScan's, whose AD is of ALT alone
        values = last
    elif source in ("RD/AD", "RO/AO"):
        values = np.hstack([first[:, :1], last])
    elif source in ("DP/DV", "NR/NV", "DP4"):
        if len(real_alleles(record)) > 2 or (source == "DP4" and first.shape[1] != 4):
            return None  # they lump the ALT alleles
        both = first.reshape(-1, 2, 2).sum(axis=2) if source == "DP4" else None
        values = np.column_stack([first[:, 0] - last[:, 0], last[:, 0]]) if both is None else both
    else:
        values = first + last if len(parts) > 1 and first.shape == last.shape else first
    if source[0] == "L":
        local, values = values, np.full((len(values), len(record.ALT) + 2), np.nan)
        width = min(local.shape[1], (own := local_alleles(record)).shape[1])
        np.put_along_axis(values, own[:, :width], local[:, :width], axis=1)
        values = values[:, :-1]  # the padding went there
    return np.where(values >= 0, values, DOT).astype(np.int32)


def by_genotype(record: Any, name: str, has: dict[str, str]) -> np.ndarray | None:
    """Samples x all the diploid genotypes of PL or GL, NaN where a sample lists none.

    A haploid sample's heterozygotes are as unlikely as the worse of their two alleles.
    """
    if (given := _given(record, name, has)) is None:
        return None
    values, count = as_floats(given), len(record.ALT) + 1
    own = local_alleles(record) if has[name][0] == "L" else np.tile(np.arange(count), (len(values), 1))
    listed, size = (own >= 0).sum(axis=1), own.shape[1] * (own.shape[1] + 1) // 2
    calls = genotypes(record, has.get("GT"))
    is_short = np.isnan(np.where(np.arange(values.shape[1]) < listed[:, None], np.nan, values)).all(axis=1)
    is_single = is_short & (
        (listed == 2) | (values.shape[1] == count if calls is None else is_haploid(calls))
    )
    values = np.pad(values, ((0, 0), (0, max(size - values.shape[1], 0))), constant_values=np.nan)
    table, worse = (
        np.full((len(values), count * (count + 1) // 2), np.nan),
        np.maximum if name == "PL" else np.minimum,
    )
    for i, j in combinations_with_replacement(range(own.shape[1]), 2):
        rows = np.flatnonzero((own[:, i] >= 0) & (own[:, j] >= 0))
        found = np.where(is_single, worse(values[:, i], values[:, j]), values[:, place_of(i, j)])
        table[rows, place_of(own[rows, i], own[rows, j])] = found[rows]
    return table


def _given(record: Any, name: str, has: dict[str, str]) -> np.ndarray | None:
    """None if they are too many for a diploid."""
    values = numbers(record, has[name])
    if values is None or (width := values.shape[1]) <= 3:
        return values
    count = len(record.ALT) + 1
    return values if 2 * width <= count * (count + 1) or isqrt(8 * width + 1) ** 2 == 8 * width + 1 else None


def entries(record: Any, name: str, has: dict[str, str], pair: tuple[int, int]) -> np.ndarray | None:
    """Samples x the field's values for that pair of alleles. A missing one is NaN or, except in GL, negative.

    A haploid sample's two likelihoods may stand in the place of the first two genotypes'.
    """
    if name in ("DP", "GQ"):
        values = numbers(record, has[name])
        return None if values is None else values[:, :1]
    values = depths(record, has[name]) if name == "AD" else _given(record, name, has)
    if values is None or values.shape[1] < 2:
        return None
    if name == "GL" and values.dtype.kind == "i":
        values = as_floats(values)
    if len(record.ALT) > 1:
        return (
            _reads_among(record, has, values, pair)
            if name == "AD"
            else _among(record, name, has, values, pair)
        )
    if name == "AD":
        values = values[:, :2]
    elif values.shape[1] == 2:
        values = np.column_stack([values, np.full(len(values), np.nan if name == "GL" else -1, values.dtype)])
    elif values.shape[1] > 3:
        values = values[:, :3]
    if pair[0] < pair[1]:
        return values
    with np.errstate(all="ignore"):
        is_short = np.isnan(values[:, -1:]) if name == "GL" else ~(values[:, -1:] >= 0)
    return values[:, ::-1] if name == "AD" else np.where(is_short, values[:, [1, 0, 2]], values[:, ::-1])


def _reads_among(record: Any, has: dict[str, str], values: np.ndarray, pair: tuple[int, int]) -> Any:
    if values.shape[1] <= max(pair):
        return None
    own = values[:, pair]
    if ((own[:, 0] >= 0) != (own[:, 1] >= 0)).any():
        own[_names_unlisted(record, has, values >= 0)] = -1
    return own


def _among(record: Any, name: str, has: dict[str, str], values: np.ndarray, pair: tuple[int, int]) -> Any:
    """Of a record with further alleles."""
    (a, b), count = pair, len(record.ALT) + 1
    places = [own * (own + 1) // 2 + other for own, other in ((a, a), (max(pair), min(pair)), (b, b))]
    if has[name][0] != "L" and values.shape[1] > count:
        with np.errstate(all="ignore"):
            is_given = ~np.isnan(values) if name == "GL" else values >= 0
        if values.shape[1] > max(places) and (is_given[:, 0] == is_given[:, -1]).all():
            own = is_given[:, places]
            if (own == is_given[:, :1]).all():
                return values[:, places]
    if name == "GP" or (table := by_genotype(record, name, has)) is None:
        return None
    found = _completed(table * (-1 if name == "GL" else 1), count, pair, is_phred=name == "PL")
    found[_names_unlisted(record, has, ~np.isnan(table[:, place_of(*[np.arange(count)] * 2)]))] = np.nan
    found[np.isnan(found).any(axis=1)] = np.nan
    return (-found).astype(np.float32) if name == "GL" else np.nan_to_num(found, nan=-1).astype(np.int32)


def _completed(costs: np.ndarray, count: int, pair: tuple[int, int], *, is_phred: bool) -> np.ndarray:
    """The pair's three genotypes, from minus log likelihoods in which merging has left gaps."""
    rows, alleles = np.arange(len(costs)), np.arange(count)
    pure = costs[:, place_of(alleles, alleles)]
    # An allele that a sample does not list was not seen in it, as the worst of those that it lists was not.
    others = np.where(np.isnan(pure) | np.isin(alleles, pair), -np.inf, pure)
    a, b = (
        np.where(np.isnan(pure[:, own]) & (others.max(axis=1) > -np.inf), others.argmax(axis=1), own)
        for own in pair
    )
    own = np.column_stack([costs[rows, place_of(*genotype)] for genotype in ((a, a), (a, b), (b, b))])
    # No split record lists the heterozygote of two ALT alleles, but each read bears on one of them alone.
    mixed = costs[rows, place_of(0, a)] + costs[rows, place_of(0, b)] - costs[:, 0]
    if is_phred:  # the best has 0, even where the others have met their cap
        mixed = np.where(np.fmin.reduce(costs, axis=1) > 0, np.minimum(mixed, 0), mixed)
    own[:, 1] = np.where(np.isnan(own[:, 1]), mixed, own[:, 1])
    return own - own.min(axis=1, keepdims=True)


def _names_unlisted(record: Any, has: dict[str, str], is_listed: np.ndarray) -> np.ndarray:
    """Whether each sample's GT has an allele for which the field has no value, and so says more."""
    if (calls := genotypes(record, has.get("GT"))) is None:
        return np.zeros(len(is_listed), bool)
    alleles = diploid(calls)
    is_known = np.take_along_axis(is_listed, alleles.clip(0, is_listed.shape[1] - 1), axis=1)
    return ((alleles >= 0) & ~is_known).any(axis=1)
