"""The calls, likelihoods and reads in a batch of VCF records, for the two alleles that segregate.

Arrays are records x samples. Few cells differ, so each rule is applied to the distinct ones alone.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...._cross_checks import MOST_READS
from ...._support.distinct import distinct_rows
from ....calls import ADMITS, LETTERS, MISSING, NOT_A, NOT_B, A, B, H, from_likelihoods
from ....errors import InputError
from ....soft_calls import SoftCalls
from ..._options import ReadOptions
from .record import diploid, entries, genotype_places

REVERSED, CONTRADICTED = "reversed", "contradicted"

_RULED_OUT = -1.3  # log10, against the best genotype
# A cell's GT is 4 x the kind of its first allele + that of its second.
_FIRST, _SECOND, _UNKNOWN, _THIRD = range(4)
_MASKED, _NO_GT = 5 * _UNKNOWN, 16
_HAS_THIRD = np.array([_THIRD in divmod(gt, 4) for gt in range(_NO_GT + 1)])
_CALLS, _OWN_CALLS = (
    np.array([A, H, first, first, H, B, second, second, *[first, second, 0, 0] * 2, 0], np.uint8)
    for first, second in ((MISSING, MISSING), (NOT_B, NOT_A))
)


class Dialect(NamedTuple):
    """How to read a file: one that is `own` or `kept` was written by ril-exact."""

    source: object
    options: ReadOptions
    samples: int
    fields: tuple[str, ...]
    is_own: bool
    is_kept: bool
    calls_are_final: bool


class _Field(NamedTuple):
    """Each cell's row in `values` and in `logs`, which are NaN where it has none."""

    rows: np.ndarray
    values: np.ndarray
    logs: np.ndarray


class Cells:
    """`unseen` marks the calls that rest on no read, and is None if there are none.

    `soft` has records for lines, and its first rows are for calls that stand on their own. `fields` are
    those used, and `faults` has the records at which a field disagreed with GT, by the field and how.
    """

    def __init__(self, dialect: Dialect, records: list[Any], pairs: list[tuple[int, int]]) -> None:
        self._dialect, self._records, self._pairs = dialect, records, pairs
        self._keys = [record.FORMAT for record in records]
        self.fields: list[str] = []
        self.faults: dict[tuple[str, str], np.ndarray] = {}
        self.soft: SoftCalls | None = None
        self.masked = 0
        gt = self._genotypes()
        self.has_gt = bool(gt[:, 0].min() < _NO_GT)
        self.calls = (_OWN_CALLS if dialect.is_own or dialect.is_kept else _CALLS).take(gt)
        for row, keys in enumerate(self._keys if dialect.is_kept else ()):
            if "PO" in keys:
                self.calls[row] = [
                    LETTERS.index(cell) if cell in LETTERS else 0 for cell in records[row].format("PO")
                ]
        fields = {name: field for name in dialect.fields if (field := self._checked(name)) is not None}
        unseen = self._add_soft_calls(gt, fields) if fields else self._without_depth(self.calls != MISSING)
        self.unseen = unseen if unseen.any() else None
        del self._records, self._keys, self._pairs

    def _genotypes(self) -> np.ndarray:
        typed = [row for row, keys in enumerate(self._keys) if "GT" in keys]
        gt = np.full((len(self._keys), self._dialect.samples), _NO_GT, np.uint8)
        if not typed:
            return gt
        arrays = [self._records[row].genotype.array() for row in typed]
        for index, (row, array) in enumerate(zip(typed, arrays, strict=True)):
            if array.shape[1] != 3:
                self._check_ploidy(self._records[row], array)
                arrays[index] = diploid(array)[:, [0, 1, 1]]
        alleles, pairs = diploid(np.array(arrays)), np.array(self._pairs, np.int16)[typed]
        kinds = []
        for allele in (alleles[..., 0].copy(), alleles[..., 1].copy()):
            is_first, is_second, is_unknown = allele == pairs[:, :1], allele == pairs[:, 1:], allele < 0
            kinds.append(_THIRD - 3 * is_first.view(np.uint8) - 2 * is_second.view(np.uint8) - is_unknown)
        gt[typed] = 4 * kinds[0] + kinds[1]
        return gt

    def _check_ploidy(self, record: Any, genotypes: np.ndarray) -> None:
        if (genotypes[:, 2:-1] >= 0).any():
            raise InputError(
                f"{self._dialect.source} has a call of over two alleles at {record.CHROM}:{record.POS}. "
                "Call the lines as diploid."
            )

    def _stacked(self, name: str, rows: Iterable[int]) -> np.ndarray | None:
        """Those records x samples x entries. A missing one is NaN or, except in GL, -1."""
        arrays = [
            entries(self._records[row], name, _places(name, self._pairs[row]))
            if name in self._keys[row]
            else None
            for row in rows
        ]
        if (example := next((array for array in arrays if array is not None), None)) is None:
            return None
        lacking = np.full(example.shape, np.float32("nan") if name == "GL" else example.dtype.type(-1))
        with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
            values = np.array([lacking if array is None else array for array in arrays])
            return values if name == "GL" else np.maximum(values, -1, out=values)

    def _checked(self, name: str) -> _Field | None:
        """Turned round, or left out, at the records where it contradicts GT."""
        if (stack := self._stacked(name, range(len(self._keys)))) is None:
            return None
        columns = list(stack.transpose(2, 0, 1))
        with np.errstate(all="ignore"):
            is_phred = np.full(len(stack), name == "PL")
            if name == "GP":
                is_phred |= (stack > 1.01).any(axis=(1, 2))
            rows, examples = distinct_rows(columns + [is_phred[:, None]] * (name == "GP"))
            values = stack.reshape(-1, len(columns))[examples].astype(float)
            values[(values < 0) & (name != "GL")] = np.nan
            logs = _logs(
                name, values, is_phred[examples // stack.shape[1]], self._dialect.options.read_error_rate
            )
        faulty = np.flatnonzero([] if self._dialect.is_own else _contradicts(logs, rows, self.calls))
        if not faulty.size:
            return _Field(rows, values, logs)
        # Some converters write these fields with the major allele first.
        is_lost = _contradicts(logs[:, ::-1], rows[faulty], self.calls[faulty])
        self.faults |= {(name, REVERSED): faulty[~is_lost], (name, CONTRADICTED): faulty[is_lost]}
        rows[faulty[~is_lost]] += len(logs)
        rows[faulty[is_lost]] = 2 * len(logs)
        return _Field(
            rows, *(np.vstack([table, table[:, ::-1], np.nan * table[:1]]) for table in (values, logs))
        )

    def _add_soft_calls(self, genotypes: np.ndarray, fields: dict[str, _Field]) -> np.ndarray:
        """Gives the calls that rest on nothing."""
        codes, examples = distinct_rows([genotypes, *(field.rows for field in fields.values())])
        gt = genotypes.take(examples)
        likelihoods = np.full((len(examples), 3), np.nan, np.float32)
        reads = None
        for name, field in fields.items():
            rows = field.rows.take(examples)
            is_given = ~np.isnan(field.logs[rows, 0])
            if (usable := is_given & np.isnan(likelihoods[:, 0])).any():
                likelihoods[usable] = 10 ** field.logs[rows[usable]]
                self.fields.append(name)
            if name == "AD":
                reads = np.where(is_given[:, None], np.minimum(field.values[rows], MOST_READS), 0).astype(
                    np.uint16
                )
        is_bare, is_theirs = np.isnan(likelihoods[:, 0]), not self._dialect.is_own
        unseen = self._without_depth(is_bare.take(codes) & (self.calls != MISSING))
        if (uncalled := genotypes[:, 0] == _NO_GT).any():
            self.calls[uncalled] = from_likelihoods(np.nan_to_num(likelihoods))[codes[uncalled]]
        if is_theirs and (is_masked := (gt == _MASKED) & (likelihoods.min(axis=1) < 1)).any():
            self.masked = int(np.count_nonzero(is_masked.take(codes)))
            likelihoods[is_masked & self._dialect.options.masked_as_missing] = 1
        likelihoods[_HAS_THIRD[gt] & is_theirs] = 1
        is_flat = likelihoods.min(axis=1) == 1
        if is_theirs:
            unseen |= (is_flat & ~is_bare).take(codes) & (self.calls != MISSING)
        is_bare, numbers = np.isnan(likelihoods[:, 0]), np.arange(len(ADMITS), len(ADMITS) + len(examples))
        likelihoods[is_bare] = 1
        numbers = numbers.astype(np.min_scalar_type(numbers[-1])).take(codes)
        if is_bare.any():
            np.copyto(numbers, self.calls * ~unseen, where=is_bare.take(codes))
        self.soft = SoftCalls(
            numbers,
            np.vstack([ADMITS, likelihoods], dtype=np.float32),
            None if reads is None else np.pad(reads * ~is_flat[:, None], ((len(ADMITS), 0), (0, 0))),
        )
        return unseen

    def _without_depth(self, asked: np.ndarray) -> np.ndarray:
        """Of the cells asked about, those where the first of PL, AD and DP says that nothing was seen."""
        rows = np.flatnonzero(asked.any(axis=1) & (not self._dialect.calls_are_final))
        unseen, found = np.zeros_like(asked), np.zeros((len(rows), asked.shape[1]), bool)
        for name in ("DP", "AD", "PL"):
            if (values := self._stacked(name, rows.tolist())) is not None:
                parts = values.transpose(2, 0, 1)
                with np.errstate(all="ignore"):
                    is_given = np.logical_and.reduce([part >= 0 for part in parts])
                    found = found & ~is_given | np.logical_and.reduce([part == 0 for part in parts])
        unseen[rows] = found
        return unseen & asked


@cache
def _places(name: str, pair: tuple[int, int]) -> list[int]:
    return [0] if name == "DP" else list(pair) if name == "AD" else genotype_places(pair)


def _logs(name: str, values: np.ndarray, is_phred: np.ndarray, error: float) -> np.ndarray:
    """Likelihoods to base 10, with a largest value of 0. GP was Phred-scaled up to VCF 4.2."""
    if name == "AD":
        logs = values @ np.log10([[1 - error, 0.5, error], [error, 0.5, 1 - error]])
    else:
        logs = values if name == "GL" else np.where(is_phred[:, None], -values / 10, np.log10(values))
    return logs - np.maximum(np.maximum(logs[:, 0], logs[:, 1]), logs[:, 2])[:, None]


def _contradicts(logs: np.ndarray, rows: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """At each record, whether many homozygous calls are ruled out, and no likelier than the other one."""
    votes = np.zeros((len(logs), len(LETTERS)), np.int8)
    for call, own, opposite in ((A, logs[:, 0], logs[:, 2]), (B, logs[:, 2], logs[:, 0])):
        votes[:, call] = np.where(own > opposite + 1e-6, 1, -1 * (own < _RULED_OUT))
    cast = votes.take(rows * len(LETTERS) + calls)
    against = np.count_nonzero(cast < 0, axis=1)
    return against >= np.maximum(2, np.count_nonzero(cast > 0, axis=1) / 2)
