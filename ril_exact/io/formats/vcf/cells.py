"""The calls, likelihoods and reads in a batch of VCF records, for the two alleles that segregate.

Arrays are records x samples. Few cells differ, so each rule is applied to the distinct ones alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ...._cross_checks import MOST_READS
from ...._support.distinct import distinct_rows
from ....calls import ADMITS, LETTERS, MISSING, NOT_A, NOT_B, A, B, H, from_likelihoods
from ....soft_calls import SoftCalls
from ..._options import ReadOptions
from .agreement import RULED_OUT, contradicts, log_likelihoods, was_reset
from .batch import HAS_THIRD, MASKED, NO_GT, Batch
from .judging import Doubts, with_rows

REVERSED, CONTRADICTED = "reversed", "contradicted"

_DEEPEST_BLOCK = 99  # more reads of REF alone tell no more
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

    @property
    def is_raw(self) -> bool:
        """Whether 0/0 and ./. may be a tool's defaults."""
        return not (self.is_kept or self.calls_are_final)


class _Field(NamedTuple):
    """Each cell's row in `values` and in `logs`, which are NaN where it has none."""

    rows: np.ndarray
    values: np.ndarray
    logs: np.ndarray


class Cells:
    """`doubts` has the cells whose meaning only the whole file can settle.

    `soft` has records for lines, and its first rows are for calls that stand on their own. `fields` are
    those used, and `faults` has the records at which a field disagreed with GT, by the field and how.
    """

    def __init__(self, dialect: Dialect, records: list[Any], pairs: list[tuple[int, int]]) -> None:
        self._dialect, self._batch = dialect, Batch(dialect.source, dialect.samples, records, pairs)
        self.fields: list[str] = []
        self.faults: dict[tuple[str, str], np.ndarray] = {}
        self.soft: SoftCalls | None = None
        self.masked = 0
        self.called_from = dict.fromkeys(has["GT"] for has in self._batch.has if "GT" in has)
        self.doubts = Doubts(np.array([dialect.is_raw and not pair[0] for pair in pairs]), dialect.samples)
        gt = self._batch.kinds()
        self.is_called = bool(((gt != MASKED) & (gt != NO_GT)).any())
        self.is_haploid, self.filtered = self._batch.is_haploid, self._batch.apply_filters(gt)
        self.calls = (_OWN_CALLS if dialect.is_own or dialect.is_kept else _CALLS).take(gt)
        for row in self._batch.rows_with("PO") if dialect.is_kept else ():
            self.calls[row] = [
                LETTERS.index(cell) if cell in LETTERS else 0 for cell in records[row].format("PO")
            ]
        fields = {name: field for name in dialect.fields if (field := self._checked(name)) is not None}
        if fields:
            self._add_soft_calls(gt, fields)
        else:
            self._check_support(gt, np.ones(gt.shape, bool))
            if self._batch.rows_with("GQ"):
                self.doubts.mark("unseen", self._batch.without_quality(self._is_reference()))
        del self._batch

    def _is_reference(self) -> np.ndarray:
        return (self.calls == A) & self.doubts.has_reference[:, None]

    def _checked(self, name: str) -> _Field | None:
        """The field as it agrees with GT."""
        if (stack := self._batch.stacked(name, range(len(self._batch.has)))) is None:
            return None
        columns = list(stack.transpose(2, 0, 1))
        with np.errstate(all="ignore"):
            is_phred = np.full(len(stack), name == "PL")
            if name == "GP":
                is_phred |= (stack > 1.01).any(axis=(1, 2))
            rows, examples = distinct_rows(columns + [is_phred[:, None]] * (name == "GP"))
            values = stack.reshape(-1, len(columns))[examples].astype(float)
            values[(values < 0) & (name != "GL")] = np.nan
            logs = log_likelihoods(
                name, values, is_phred[examples // stack.shape[1]], self._dialect.options.read_error_rate
            )
        faulty = np.flatnonzero([] if self._dialect.is_own else contradicts(logs, rows, self.calls))
        faulty = faulty[
            ~(self.doubts.has_reference[faulty] & was_reset(logs, rows[faulty], self.calls[faulty]))
        ]
        if not faulty.size:
            return _Field(rows, values, logs)
        # Some converters write these fields with the major allele first.
        is_lost = contradicts(logs[:, ::-1], rows[faulty], self.calls[faulty])
        self.faults |= {(name, REVERSED): faulty[~is_lost], (name, CONTRADICTED): faulty[is_lost]}
        rows[faulty[~is_lost]] += len(logs)
        rows[faulty[is_lost]] = 2 * len(logs)
        return _Field(
            rows, *(np.vstack([table, table[:, ::-1], np.nan * table[:1]]) for table in (values, logs))
        )

    def _add_soft_calls(self, cells: np.ndarray, fields: dict[str, _Field]) -> None:
        codes, examples = distinct_rows([cells, *(field.rows for field in fields.values())])
        gt = cells.take(examples)
        likelihoods = np.full((len(examples), 3), np.nan, np.float32)
        reads, has = np.zeros((len(examples), 2), np.uint16), {}
        for name, field in fields.items():
            rows = field.rows.take(examples)
            has[name] = ~np.isnan(field.logs[rows, 0])
            if (usable := has[name] & np.isnan(likelihoods[:, 0])).any():
                likelihoods[usable] = 10 ** field.logs[rows[usable]]
                self.fields += dict.fromkeys(own[name] for own in self._batch.has if name in own)
            if name == "AD":
                reads[has[name]] = np.minimum(field.values[rows[has[name]]], MOST_READS)
        is_bare, is_theirs = np.isnan(likelihoods[:, 0]), not self._dialect.is_own
        likelihoods[HAS_THIRD[gt] & is_theirs] = 1
        if (gt == NO_GT).any():
            likeliest = from_likelihoods(np.nan_to_num(likelihoods)).take(codes)
            np.copyto(self.calls, likeliest, where=cells == NO_GT)
        if is_theirs and (is_masked := (gt == MASKED) & (likelihoods.min(axis=1) < 1)).any():
            self.masked = int(np.count_nonzero(is_masked.take(codes)))
            likelihoods[is_masked & self._dialect.options.masked_as_missing] = 1
        is_flat = likelihoods.min(axis=1) == 1
        if is_theirs and (is_empty := is_flat & ~is_bare & (_CALLS[gt] != MISSING)).any():
            self.doubts.mark("unseen", is_empty.take(codes))
        self._doubt_reference(codes, gt, likelihoods, reads, has)
        numbers = np.arange(len(ADMITS), len(ADMITS) + len(examples))
        numbers = numbers.astype(np.min_scalar_type(numbers[-1])).take(codes)
        likelihoods[is_bare] = 1
        self.soft = SoftCalls(
            numbers,
            np.vstack([ADMITS, likelihoods], dtype=np.float32),
            np.pad(reads * ~is_flat[:, None], ((len(ADMITS), 0), (0, 0))) if "AD" in fields else None,
        )
        bare = is_bare.take(codes) if is_bare.any() else np.zeros(cells.shape, bool)
        np.copyto(numbers, self.calls, where=bare)
        self._check_support(cells, bare)
        self._add_blocks(bare)

    def _doubt_reference(
        self,
        codes: np.ndarray,
        gt: np.ndarray,
        likelihoods: np.ndarray,
        reads: np.ndarray,
        has: dict[str, Any],
    ) -> None:
        """Callers and filters give 0/0 where they know nothing. All but `codes` are of the distinct cells."""
        nowhere = np.zeros(len(gt), bool)
        has_pl, has_reads = has.get("PL", nowhere) | has.get("GL", nowhere), has.get("AD", nowhere)

        def where(rows: np.ndarray, call: int = A) -> np.ndarray | None:
            rows = rows & (_CALLS[gt] == call)
            return rows.take(codes) & self.doubts.has_reference[:, None] if rows.any() else None

        self.doubts.mark("unseen", where(has_reads & ~reads.any(axis=1) & (likelihoods.min(axis=1) < 1)))
        if self._batch.rows_with("GQ"):
            is_unsure = ~has_pl | (likelihoods[:, 0] == likelihoods[:, 1])
            self.doubts.mark("unseen", self._batch.without_quality(where(is_unsure)))
        if self._batch.rows_with("DP") and (asked := where(has_pl & ~has_reads)) is not None:
            self.doubts.mark("unseen", self._batch.support(asked, asked, ("DP",))[0])
        for kind, call, own in (("overruled", A, 0), ("overruled_alt", B, 1)):
            is_against = has_pl | (has_reads & (reads[:, own] <= reads[:, 1 - own]))
            self.doubts.mark(kind, where(is_against & (likelihoods[:, 2 * own] < 10**RULED_OUT), call))

    def _check_support(self, gt: np.ndarray, bare: np.ndarray) -> None:
        """Of the `bare` cells, whose GT is all that is used."""
        if self._dialect.calls_are_final:
            return
        asked = bare & (self.calls != MISSING)
        may_omit = self.doubts.may_omit_reference(self.calls, gt == MASKED)
        absent = bare & (gt == MASKED) & self.doubts.has_reference[:, None] if may_omit else None
        if absent is None and not asked.any():
            return
        is_reference = self._is_reference()
        is_empty, is_given = self._batch.support(asked if absent is None else asked | absent, is_reference)
        self.doubts.mark("unseen", is_empty & asked)
        self.doubts.mark("absent", None if absent is None else absent & ~is_given)
        if self._dialect.is_raw and (rows := self._batch.rows_with("DP", "AD", "PL", "GL")):
            asked[np.setdiff1d(np.arange(len(asked)), rows)] = False
            if (unbacked := asked & ~is_given).any():
                self.doubts.mark("unbacked", unbacked & is_reference)
                self.doubts.mark("unbacked_alt", unbacked & ~is_reference)

    def _add_blocks(self, bare: np.ndarray) -> None:
        """A sample in a gVCF's reference block has only DP where the others have reads. They were of REF."""
        assert self.soft is not None
        if not bare.any() or not (asked := bare & self._is_reference()).any():
            return
        for (_, fault), faulty in self.faults.items():
            asked[faulty] &= fault != CONTRADICTED
        rows = [row for row in self._batch.rows_with("AD", "PL", "GL") if asked[row].any()]
        if (depths := self._batch.stacked("DP", rows)) is None:
            return
        depths = np.nan_to_num(depths[..., 0]).clip(0, _DEEPEST_BLOCK).astype(int) * asked[rows]
        if not depths.any():
            return
        soft, reads = self.soft, np.arange(1, _DEEPEST_BLOCK + 1)[:, None] * [1, 0]
        logs = log_likelihoods("AD", reads, np.empty(0), self._dialect.options.read_error_rate)
        self.soft = with_rows(soft, 10**logs, reads)
        self.soft.codes[rows] = np.where(depths > 0, len(soft.likelihoods) + depths - 1, soft.codes[rows])
