"""What 0/0 and ./. mean in a file, which only the whole of it shows: tools write both for want of a call."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...._support.messages import counted, tell
from ....calls import LETTERS, MISSING, A, B, H, from_likelihoods
from ....errors import InputError
from ....soft_calls import SoftCalls

if TYPE_CHECKING:
    from .cells import Cells, Dialect

_IMPUTED_SHARE = 0.1  # of calls without reads that are not 0/0; a caller's defaults all are
_STRAY_REFERENCE = 0.01, 0.05  # of a sample's other calls and of its gaps; the second after a known merge
_MOST_SAMPLES = 0.8  # the parents, say, may have been called in another way
_FEWEST_GAPS = 10
_BACKCROSS = 0.25  # a share of heterozygotes from which a file may rightly lack one homozygote
CALL_TOGETHER = "Call all samples together, or merge gVCFs, so that every site has a call for each."


class Doubts:
    """Kinds of cells in a batch of records x samples, at a bit each. Some records `has_reference` as A.

    unseen
        Called, though the cell says that it has no read.
    unbacked, unbacked_alt
        Called 0/0, or otherwise, with nothing in the fields of reads that the record has.
    overruled, overruled_alt
        Called 0/0, or homozygous for ALT, against the cell's own reads.
    absent
        Nothing at all.
    """

    def __init__(self, has_reference: np.ndarray, samples: int) -> None:
        self.has_reference, self._samples = has_reference, samples
        self._bits: dict[str, np.ndarray] = {}

    def __contains__(self, kind: str) -> bool:
        return kind in self._bits

    def __getitem__(self, kind: str) -> np.ndarray:
        if kind not in self._bits:
            return np.zeros((len(self.has_reference), self._samples), bool)
        return np.unpackbits(self._bits[kind], axis=1, count=self._samples).view(bool)

    def mark(self, kind: str, cells: np.ndarray | None) -> None:
        if cells is not None and cells.any():
            self._bits[kind] = np.packbits(cells, axis=1) | self._bits.get(kind, 0)

    def may_omit_reference(self, calls: np.ndarray, uncalled: np.ndarray) -> bool:
        """A quick test that spares an ordinary file any further work."""
        reference = np.count_nonzero(calls[self.has_reference] == A)
        return bool(2 * reference <= min(np.count_nonzero(uncalled), np.count_nonzero(calls)))


def with_rows(soft: SoftCalls, likelihoods: np.ndarray, reads: np.ndarray) -> SoftCalls:
    """With those after the others in its tables."""
    return SoftCalls(
        soft.codes.astype(np.min_scalar_type(len(soft.likelihoods) + len(likelihoods)), copy=False),
        np.vstack([soft.likelihoods, likelihoods], dtype=np.float32),
        None if soft.reads is None else np.vstack([soft.reads, reads.astype(np.uint16)]),
    )


def settle(dialect: Dialect, batches: list[Cells], header: str) -> bool:
    """Changes the calls, and tells of it. Gives whether a sample with no call has REF."""
    source = dialect.source
    if filtered := sum(cells.filtered for cells in batches):
        tell(
            "calls-filtered",
            f"{source}: {counted(filtered, 'call')} that failed the filter in FT, read as missing whatever "
            "the reads. To use them, remove that field with `bcftools annotate -x FORMAT/FT`.",
        )
    if not dialect.is_own and not any(cells.is_called for cells in batches):
        _call_from_likelihoods(dialect, batches)
        return False
    _note_masked(dialect, batches)
    _blank_unseen(source, batches)
    _blank_overruled(dialect, batches)
    is_default = _has_defaults(batches)
    kind = "unbacked" if is_default.any() else "absent"
    omits = _omits_reference(dialect, batches, kind, is_default | (kind == "absent"), header)
    if not omits.any() and is_default.any():
        count = sum(_blank(cells, cells.doubts["unbacked"] & is_default) for cells in batches)
        tell(
            "calls-without-reads",
            f"{source}: {counted(count, 'call')} of 0/0 with no value for reads or depth where other "
            "calls have one, as `bcftools merge -0` leaves them, read as missing.",
        )
    return kind == "absent" and bool(omits.any())


def _by_sample(batches: list[Cells], kind: str) -> np.ndarray:
    none = np.zeros(batches[0].calls.shape[1], int)
    return sum((cells.doubts[kind].sum(axis=0) for cells in batches if kind in cells.doubts), none)


def _calls_by_sample(batches: list[Cells], *codes: int) -> list[np.ndarray]:
    """At the records whose first allele is REF."""
    return [
        np.sum([(cells.calls[cells.doubts.has_reference] == code).sum(axis=0) for cells in batches], axis=0)
        for code in codes
    ]


def _blank(cells: Cells, hidden: np.ndarray, *, with_reads: bool = True) -> int:
    count = int(np.count_nonzero(cells.calls[hidden]))
    cells.calls[hidden] = MISSING
    if cells.soft is not None and with_reads:
        cells.soft.codes[hidden] = 0
    return count


def _call_from_likelihoods(dialect: Dialect, batches: list[Cells]) -> None:
    if not any(cells.masked for cells in batches):
        return
    if dialect.options.masked_as_missing:
        raise InputError(
            f"{dialect.source} is not genotyped: every GT is missing, so masked_as_missing "
            "(--masked-as-missing) would leave nothing. Leave it out."
        )
    tell(
        "not-genotyped",
        f"{dialect.source} is not genotyped: every GT is missing, as in a combined gVCF. Each call is the "
        "likeliest genotype, and no caller has judged the sites. GenotypeGVCFs or `bcftools call` would.",
    )
    for cells in batches:
        if cells.soft is not None:
            from_likelihoods(cells.soft.likelihoods).take(cells.soft.codes, out=cells.calls)


def _note_masked(dialect: Dialect, batches: list[Cells]) -> None:
    if (masked := sum(cells.masked for cells in batches)) and not dialect.options.masked_as_missing:
        tell(
            "masked-calls-used",
            f"{dialect.source}: {counted(masked, 'call')} with GT missing but with reads or "
            "likelihoods, which are used. If a filter masked them, give masked_as_missing "
            "(--masked-as-missing).",
        )


def _blank_unseen(source: object, batches: list[Cells]) -> None:
    """Unless the file was imputed and GT is all that is used."""
    found = [cells for cells in batches if "unseen" in cells.doubts]
    counts = sum(np.bincount(cells.calls[cells.doubts["unseen"]], minlength=len(LETTERS)) for cells in found)
    is_soft = any(cells.fields for cells in batches)
    if isinstance(counts, int) or (not is_soft and 1 - counts[A] / counts.sum() > _IMPUTED_SHARE):
        return
    tell(
        "calls-without-reads",
        f"{source}: {counted(int(counts.sum()), 'call')} with no reads, a flat PL or GQ 0, read as missing.",
    )
    for cells in found:
        _blank(cells, cells.doubts["unseen"])


def _blank_overruled(dialect: Dialect, batches: list[Cells]) -> None:
    """Only if 0/0 alone goes against the reads. In a file whose calls were corrected, both homozygotes do."""
    if _IMPUTED_SHARE * _by_sample(batches, "overruled").sum() <= _by_sample(batches, "overruled_alt").sum():
        return
    drops = dialect.options.masked_as_missing
    if count := sum(_blank(cells, cells.doubts["overruled"], with_reads=drops) for cells in batches):
        used = (
            "" if drops else " Their reads are used, unless you give masked_as_missing (--masked-as-missing)."
        )
        tell(
            "calls-filtered",
            f"{dialect.source}: {counted(count, 'call')} of 0/0 that the reads rule out, as `bcftools filter "
            f"-S 0` leaves them, read as missing.{used}",
        )


def _has_defaults(batches: list[Cells]) -> np.ndarray:
    """Whether each sample's unbacked 0/0 are a tool's defaults.

    They are not if it has other calls of that kind, as a sample from an array or an imputed one has.
    """
    reference, others = _by_sample(batches, "unbacked"), _by_sample(batches, "unbacked_alt")
    if not reference.any() or not others.any():
        return reference > 0
    carried = sum(_calls_by_sample(batches, H, B))
    is_plain = others > _IMPUTED_SHARE * np.minimum(reference, carried)
    return (reference > 0) & ~is_plain & ((carried > 0) | ~is_plain.any())


def _omits_reference(
    dialect: Dialect, batches: list[Cells], kind: str, asked: np.ndarray, header: str
) -> np.ndarray:
    """The samples whose gaps of this kind are REF, since each one's own file listed its variants alone."""
    gaps = _by_sample(batches, kind) * asked
    none = np.zeros(len(gaps), bool)
    if gaps.sum() < _FEWEST_GAPS or dialect.options.masked_as_missing:
        return none
    reference, mixed, other = _calls_by_sample(batches, A, H, B)
    is_merged = "##bcftools_mergeCommand" in header
    omits = reference - gaps * (kind == "unbacked") <= _STRAY_REFERENCE[is_merged] * np.minimum(
        mixed + other, gaps
    )
    if omits.mean() < _MOST_SAMPLES or not (mixed + other).any():
        return none
    what = (
        f"{'hardly any' if reference.any() else 'no'} call is 0/0"
        if kind == "absent"
        else "no call of 0/0 has a read"
    )
    if mixed.sum() > _BACKCROSS * (mixed + other).sum() and not _are_gaps_inherited(batches, kind):
        if is_merged:
            tell(
                "reference-not-called",
                f"{dialect.source}: {what}. That suits a backcross, so the gaps are read as missing. If the "
                f"samples' own files listed their variants alone, the results are wrong. {CALL_TOGETHER}",
            )
        return none
    _fill_reference(batches, kind, omits := omits & asked)
    tell(
        "reference-not-called",
        f"{dialect.source}: {what}, as after merging files that list each sample's variants alone. So "
        f"{'./.' if kind == 'absent' else '0/0 without reads'} is taken to stand for the reference allele in "
        f"{counted(int(gaps[omits].sum()), 'call')}, which is wrong wherever a sample had no read. "
        f"{CALL_TOGETHER} To leave them missing, give masked_as_missing (--masked-as-missing).",
    )
    return omits


def _are_gaps_inherited(batches: list[Cells], kind: str) -> bool:
    """A homozygote is seldom next to a heterozygote, but a true gap is as often as anything in its line."""
    pairs, beside, gaps, mixed = 0, 0, 0, 0
    for cells in batches:
        is_gap, is_mixed = cells.doubts[kind][:-1], cells.calls[1:] == H
        pairs, beside = pairs + len(is_gap), beside + int(np.count_nonzero(is_gap & is_mixed))
        gaps, mixed = gaps + is_gap.sum(axis=0), mixed + is_mixed.sum(axis=0)
    return bool(2 * beside * pairs < np.dot(gaps, mixed))


def _fill_reference(batches: list[Cells], kind: str, samples: np.ndarray) -> None:
    """A line with ALT has a gap too if it has no read of it, which is likelier the thinner its reads."""
    depths = _mean_depths(batches)
    likelihoods = np.exp(-depths[:, None] * [0, 0.5, 1])
    for cells in batches:
        gaps = cells.doubts[kind] & samples
        cells.calls[gaps] = A
        if cells.soft is not None:
            numbers = np.where(depths > 0, len(cells.soft.likelihoods) + np.arange(len(depths)), A)
            cells.soft = with_rows(cells.soft, likelihoods, np.zeros((len(depths), 2)))
            np.copyto(cells.soft.codes, numbers, "unsafe", gaps)


def _mean_depths(batches: list[Cells]) -> np.ndarray:
    """Each sample's Poisson mean, from the cells that have a read; 0 if none has."""
    total, count = np.zeros((2, batches[0].calls.shape[1]))
    for cells in batches:
        if cells.soft is not None and cells.soft.reads is not None:
            depths = cells.soft.reads.sum(axis=1).take(cells.soft.codes)
            total, count = total + depths.sum(axis=0), count + (depths > 0).sum(axis=0)
    means = seen = total / np.maximum(count, 1)
    for _ in range(30):
        means = seen * -np.expm1(-means)
    return means.round(2)
