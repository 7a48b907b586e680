"""Records at one position that are one site: split by allele, merged side by side, or simply repeated."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .evidence import by_genotype, depths
from .record import (
    DOT,
    HAPLOID,
    PASSED,
    UNCALLED,
    as_floats,
    diploid,
    genotypes,
    is_haploid,
    numbers,
    place_of,
    real_alleles,
    sources_of,
)

MOST_RECORDS = 64  # of one site
OVERLAP = "*"  # the allele of a haplotype that another record describes
_CONFLICTS = 0.05  # of the samples that carry an ALT; more, and the records are different variants


def runs(records: Iterable[Any]) -> Iterator[list[Any]]:
    """Those at one position. Position 0 is none."""
    run: list[Any] = []
    start = -1
    try:
        for record in records:
            before, start = start, record.start
            if run and (
                start != before or start < 0 or record.CHROM != run[0].CHROM or len(run) == MOST_RECORDS
            ):
                yield run
                run = []
            run.append(record)
    except Exception:  # the error will name the last good record
        yield from filter(None, [run])
        raise
    yield from filter(None, [run])


def padded(records: Sequence[Sequence[str]]) -> list[list[str]] | None:
    """Each record's alleles, spelled as far as the longest REF reaches. None if the REFs disagree."""
    longest = max((own[0] for own in records), key=len)
    if not all(longest.startswith(own[0]) for own in records):
        return None
    return [[allele + longest[len(own[0]) :] * allele.isalpha() for allele in own] for own in records]


def as_sites(run: dict[int, Any]) -> list[tuple[int, Any]]:
    """From records by their numbers: each site, as a record or as `Joined`, with the number of its first."""
    return sorted(_partition(run, [lambda _: 0, _lengths, _alleles]), key=lambda site: site[0])


def _lengths(record: Any) -> tuple[object, ...]:
    return record.REF, all(len(allele) == len(record.REF) for allele in record.ALT if allele.isalpha())


def _alleles(record: Any) -> tuple[str, ...]:
    return record.REF, *record.ALT, record.ID


def _partition(run: dict[int, Any], keys: list[Callable[[Any], object]]) -> Iterator[tuple[int, Any]]:
    """Records that are not one site are tried again in smaller groups."""
    if len(run) == 1 or not keys:
        yield from run.items()
        return
    groups = defaultdict[object, dict[int, Any]](dict)
    for number, record in run.items():
        groups[keys[0](record)][number] = record
    for group in groups.values():
        if len(group) > 1 and (site := joined_site(group)) is not None:
            yield min(site.members), site
        else:
            yield from _partition(group, keys[1:])


def joined_site(group: dict[int, Any], *, is_sure: bool = False) -> "Joined | None":
    """None if the records' alleles, names or calls show that they are different markers."""
    records = list(group.values())
    spelled = padded([[record.REF, *record.ALT] for record in records])
    calls: list[Any] = [genotypes(record, sources_of(record).get("GT")) for record in records]
    typed = [own for own in calls if own is not None]
    if (
        spelled is None
        or all(len(real_alleles(record)) == 1 for record in records)
        or any((own[:, 2:-1] >= 0).any() for own in typed)
    ):
        return None
    site = Joined(group, spelled, calls)
    if is_sure:
        return site
    named = {(*own, record.ID) for own, record in zip(spelled, records, strict=True) if record.ID}
    are_assays = len({own[:-1] for own in named}) < len(named)  # of one variant, as on an array
    is_unchecked = not site.carriers and len({record.REF for record in records}) > 1
    is_unchecked |= {"GT", "PL", "GL", "AD", "GP"}.isdisjoint(site.FORMAT)
    return None if are_assays or is_unchecked or site.conflicts > _CONFLICTS * site.carriers else site


class Joined:
    """Stands in for cyvcf2's record of the whole site.

    `members` has, by each record's number, the site's number for each of its alleles. Records with no ALT
    only say who has REF, and are not among them.
    """

    FILTER = None

    def __init__(self, group: dict[int, Any], spelled: list[list[str]], calls: list[Any]) -> None:
        self._records = list(group.values())
        self._has = [sources_of(record) for record in self._records]
        alleles = list(dict.fromkeys(allele for own in spelled for allele in own))
        self._numbers = [np.array(list(map(alleles.index, own))) for own in spelled]
        self.members = {
            number: own.tolist()
            for (number, record), own in zip(group.items(), self._numbers, strict=True)
            if len(real_alleles(record)) > 1
        }
        first = group[min(self.members)]
        self.CHROM, self.start, self.INFO = first.CHROM, first.start, first.INFO
        self.REF, *self.ALT = alleles
        is_repeated = all(own == spelled[0] for own in spelled)  # GP cannot be put together again
        self.FORMAT = list(
            dict.fromkeys(name for has in self._has for name in has if name != "GP" or is_repeated)
        )
        self.ID = next((record.ID for record in self._records if record.ID), None)
        self._names = {number: group[number].ID for number in self.members}
        self.conflicts = self.carriers = 0
        typed = [(own, at) for own, at in zip(calls, self._numbers, strict=True) if own is not None]
        if typed:
            self._calls = self._joined_calls(typed, alleles)

    def name(self, pair: tuple[int, int]) -> str | None:
        """That of a record with one of these alleles."""
        return next(
            (name for at, name in self._names.items() if name and {*pair} & {*self.members[at][1:]}), None
        )

    def parts(self, pair: tuple[int, int]) -> list[tuple[int, int, int]]:
        """Each record, and its numbers for the pair. An allele that it lacks is its * or else its REF."""
        overlap = self.ALT.index(OVERLAP) + 1 if OVERLAP in self.ALT else -1
        found = []
        for number, own in self.members.items():
            other = own.index(overlap) if overlap in own and len(own) > 2 else 0
            first, second = (own.index(allele) if allele in own else other for allele in pair)
            found.append((number, first, second))
        return found

    @property
    def genotype(self) -> "Joined":
        return self

    def array(self) -> np.ndarray:
        return self._calls

    def _joined_calls(self, typed: list[tuple[np.ndarray, np.ndarray]], alleles: list[str]) -> np.ndarray:
        """In one record, 0 may be any other record's ALT, and so may * beside an ALT."""
        count, samples = len(alleles), len(typed[0][0])
        copies, has_overlap = np.zeros((samples, count), int), np.zeros(samples, bool)
        is_double, is_conflict = np.zeros((2, samples), bool)
        earlier: dict[bytes, np.ndarray] = {}
        for calls, at in typed:
            own = diploid(calls)
            own = np.where((own >= 0) & (own < len(at)), at.take(own, mode="clip"), UNCALLED)
            is_whole = (own >= 0).all(axis=1)
            before = earlier.setdefault(at.tobytes(), np.sort(own))
            is_conflict |= is_whole & (before[:, 0] >= 0) & (before != np.sort(own)).any(axis=1)
            is_double |= (own >= 0).any(axis=1) & ~is_haploid(calls)
            counts = (own[..., None] == np.arange(count)).sum(axis=1)
            if OVERLAP in alleles and len(at) > 2:
                has_overlap |= counts[:, alleles.index(OVERLAP)] > 0
                counts[:, alleles.index(OVERLAP)] = 0
            np.maximum(copies, counts, out=copies)
        carried = copies[:, 1:].sum(axis=1)
        is_conflict |= carried > 2
        self.conflicts, self.carriers = int(is_conflict.sum()), int(np.count_nonzero(carried))
        rest = np.where(copies[:, 0] >= 2 - carried, 0, UNCALLED)
        if has_overlap.any():
            rest[(rest < 0) & has_overlap] = alleles.index(OVERLAP)
        reached = copies[:, 1:].cumsum(axis=1)
        found = np.zeros((samples, 3), np.int16)
        for side in range(2):
            found[:, side] = np.where(carried > side, 1 + (reached > side).argmax(axis=1), rest)
        found[is_conflict, :2] = UNCALLED
        found[~is_double & (found[:, 0] >= 0), 1] = HAPLOID
        return found

    def format(self, name: str) -> np.ndarray | None:
        given = [own for own in zip(self._records, self._has, self._numbers, strict=True) if name in own[1]]
        if name in ("PO", "GP"):
            return given[0][0].format(given[0][1][name])
        if name == "FT":
            is_failed = np.any([~np.isin(record.format(name), PASSED) for record, *_ in given], axis=0)
            return np.where(is_failed, "failed", "PASS")
        if name in ("PL", "GL"):
            return self._likelihoods(name, given)
        if name == "AD":
            return self._reads(given)
        found = [
            as_floats(own[:, :1])
            for record, has, _ in given
            if (own := numbers(record, has[name])) is not None
        ]
        return _as_integers(np.fmax.reduce(found)) if found else None

    def _reads(self, given: list[Any]) -> np.ndarray | None:
        table = None
        for record, has, at in given:
            if (values := depths(record, has["AD"])) is not None:
                table = np.full((len(values), len(self.ALT) + 1), np.nan) if table is None else table
                own, at = as_floats(values[:, : len(at)]), at[: values.shape[1]]
                # Splitting may add the other alleles' reads to those of REF.
                table[:, 0] = np.fmin(table[:, 0], own[:, 0])
                table[:, at[1:]] = np.fmax(table[:, at[1:]], own[:, 1:])
        return None if table is None else _as_integers(table)

    def _likelihoods(self, name: str, given: list[Any]) -> np.ndarray | None:
        table, count = None, len(self.ALT) + 1
        for record, has, at in given:
            if (own := by_genotype(record, name, has)) is not None:
                table = np.full((len(own), count * (count + 1) // 2), np.nan) if table is None else table
                own += np.nan_to_num(table[:, :1] - own[:, :1])  # every record has REF/REF
                places = place_of(*(at[side] for side in np.tril_indices(len(at))))
                table[:, places] = np.where(np.isnan(table[:, places]), own, table[:, places])
        if table is None or name == "GL":
            return table if table is None else table.astype(np.float32)
        return _as_integers(table - np.fmin(np.fmin.reduce(table, axis=1, keepdims=True), 0))


def _as_integers(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), DOT, values.round()).astype(np.int32)
