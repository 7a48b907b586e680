"""The calls, likelihoods and reads in a batch of VCF records, for the two alleles that segregate.

Arrays are records x samples. Few cells differ, so each rule is applied to the distinct ones alone.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...._cross_checks import MOST_READS
from ...._support.distinct import distinct_rows
from ....calls import ADMITS, LETTERS, MISSING, NOT_A, NOT_B, A, B, H, from_likelihoods
from ....errors import InputError
from ....soft_calls import SoftCalls
from ..._options import ReadOptions
from .agreement import RULED_OUT, contradicts, log_likelihoods, was_reset
from .evidence import entries
from .judging import Doubts, with_rows
from .record import DOT, HAPLOID, PASSED, diploid, genotypes, sources_of

REVERSED, CONTRADICTED = "reversed", "contradicted"

_DEEPEST_BLOCK = 99  # more reads of REF alone tell no more
# A cell's GT is 4 x the kind of its first allele + that of its second.
_FIRST, _SECOND, _UNKNOWN, _THIRD = range(4)
_MASKED, _FILTERED, _NO_GT = 5 * _UNKNOWN, 5 * _THIRD, 16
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
        self._dialect, self._records, self._pairs = dialect, records, pairs
        self._has = list(map(sources_of, records))
        self.fields: list[str] = []
        self.faults: dict[tuple[str, str], np.ndarray] = {}
        self.soft: SoftCalls | None = None
        self.masked = self.filtered = 0
        self.called_from = dict.fromkeys(has["GT"] for has in self._has if "GT" in has)
        self.is_haploid = np.zeros(dialect.samples, bool)
        self.doubts = Doubts(np.array([dialect.is_raw and not pair[0] for pair in pairs]), dialect.samples)
        gt = self._genotypes()
        self.is_called = bool(((gt != _MASKED) & (gt != _NO_GT)).any())
        self._apply_filters(gt)
        self.calls = (_OWN_CALLS if dialect.is_own or dialect.is_kept else _CALLS).take(gt)
        for row in self._rows_with("PO") if dialect.is_kept else ():
            self.calls[row] = [
                LETTERS.index(cell) if cell in LETTERS else 0 for cell in records[row].format("PO")
            ]
        fields = {name: field for name in dialect.fields if (field := self._checked(name)) is not None}
        if fields:
            self._add_soft_calls(gt, fields)
        else:
            self._check_support(gt, np.ones(gt.shape, bool))
            self.doubts.mark("unseen", self._without_quality(self._is_reference()))
        del self._records, self._has, self._pairs

    def _rows_with(self, *names: str) -> list[int]:
        return [row for row, has in enumerate(self._has) if not has.keys().isdisjoint(names)]

    def _is_reference(self) -> np.ndarray:
        return (self.calls == A) & self.doubts.has_reference[:, None]

    def _genotypes(self) -> np.ndarray:
        gt = np.full((len(self._has), self._dialect.samples), _NO_GT, np.uint8)
        found = {
            row: array
            for row, (record, has) in enumerate(zip(self._records, self._has, strict=True))
            if (array := genotypes(record, has.get("GT"))) is not None
        }
        if not found:
            return gt
        for row, array in found.items():
            if array.shape[1] != 3:
                self._check_ploidy(self._records[row], array)
                found[row] = array[:, :3] if array.shape[1] > 3 else array[:, [0, 1, 1]]
                if array.shape[1] == 2:
                    found[row][:, 1] = HAPLOID
        given, typed = np.array(list(found.values())), list(found)
        if given.min() == HAPLOID:
            self.is_haploid = ((given[..., 1] == HAPLOID) & (given[..., 0] >= 0)).any(axis=0)
        alleles, pairs = diploid(given), np.array(self._pairs, np.int16)[typed]
        kinds = []
        for allele in (alleles[..., 0].copy(), alleles[..., 1].copy()):
            is_first, is_second, is_unknown = allele == pairs[:, :1], allele == pairs[:, 1:], allele < 0
            kinds.append(_THIRD - 3 * is_first.view(np.uint8) - 2 * is_second.view(np.uint8) - is_unknown)
        gt[typed] = 4 * kinds[0] + kinds[1]
        return gt

    def _check_ploidy(self, record: Any, calls: np.ndarray) -> None:
        if (calls[:, 2:-1] >= 0).any():
            raise InputError(
                f"{self._dialect.source} has a call of over two alleles at {record.CHROM}:{record.start + 1}. "
                "Call the lines as diploid."
            )

    def _apply_filters(self, gt: np.ndarray) -> None:
        for row in self._rows_with("FT"):
            if (verdicts := self._records[row].format("FT")) is not None and verdicts.dtype.kind == "U":
                is_failed = np.logical_and.reduce([verdicts != word for word in PASSED])
                gt[row, is_failed] = _FILTERED
                self.filtered += int(np.count_nonzero(is_failed))

    def _stacked(self, name: str, rows: Iterable[int]) -> np.ndarray | None:
        """Those records x samples x entries. A missing one is NaN or, except in GL, -1."""
        arrays = [
            entries(self._records[row], name, self._has[row], self._pairs[row])
            if name in self._has[row]
            else None
            for row in rows
        ]
        if (example := next((array for array in arrays if array is not None), None)) is None:
            return None
        lacking = np.full(example.shape, np.float32("nan") if name == "GL" else example.dtype.type(-1))
        with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
            values = np.array([lacking if array is None else array for array in arrays])
            if name == "AD" and values.min() == DOT:  # a merge has no count for an allele that was not seen
                for own, other in ((values[..., 0], values[..., 1]), (values[..., 1], values[..., 0])):
                    own[(own == DOT) & (other >= 0)] = 0
            return values if name == "GL" else np.maximum(values, -1, out=values)

    def _checked(self, name: str) -> _Field | None:
        """The field as it agrees with GT."""
        if (stack := self._stacked(name, range(len(self._has)))) is None:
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
                self.fields += dict.fromkeys(own[name] for own in self._has if name in own)
            if name == "AD":
                reads[has[name]] = np.minimum(field.values[rows[has[name]]], MOST_READS)
        is_bare, is_theirs = np.isnan(likelihoods[:, 0]), not self._dialect.is_own
        likelihoods[_HAS_THIRD[gt] & is_theirs] = 1
        if (gt == _NO_GT).any():
            likeliest = from_likelihoods(np.nan_to_num(likelihoods)).take(codes)
            np.copyto(self.calls, likeliest, where=cells == _NO_GT)
        if is_theirs and (is_masked := (gt == _MASKED) & (likelihoods.min(axis=1) < 1)).any():
            self.masked = int(np.count_nonzero(is_masked.take(codes)))
            likelihoods[is_masked & self._dialect.options.masked_as_missing] = 1
        is_flat = likelihoods.min(axis=1) == 1
        if is_theirs and (is_empty := is_flat & ~is_bare & (_CALLS[gt] != MISSING)).any():
            self.doubts.mark("unseen", is_empty.take(codes))
        self._doubt_reference(codes, gt, likelihoods, reads, has)
        numbers = np.arange(len(ADMITS), len(ADMITS) + len(examples))
        numbers = numbers.astype(np.min_scalar_type(numbers[-1] + _DEEPEST_BLOCK)).take(codes)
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
        if self._rows_with("GQ"):
            is_unsure = ~has_pl | (likelihoods[:, 0] == likelihoods[:, 1])
            self.doubts.mark("unseen", self._without_quality(where(is_unsure)))
        if self._rows_with("DP") and (asked := where(has_pl & ~has_reads)) is not None:
            self.doubts.mark("unseen", self._support(asked, ("DP",))[0])
        for kind, call, own in (("overruled", A, 0), ("overruled_alt", B, 1)):
            is_against = has_pl | (has_reads & (reads[:, own] <= reads[:, 1 - own]))
            self.doubts.mark(kind, where(is_against & (likelihoods[:, 2 * own] < 10**RULED_OUT), call))

    def _check_support(self, gt: np.ndarray, bare: np.ndarray) -> None:
        """Of the `bare` cells, whose GT is all that is used."""
        if self._dialect.calls_are_final:
            return
        asked = bare & (self.calls != MISSING)
        may_omit = self.doubts.may_omit_reference(self.calls, gt == _MASKED)
        absent = bare & (gt == _MASKED) & self.doubts.has_reference[:, None] if may_omit else None
        is_empty, is_given = self._support(asked if absent is None else asked | absent)
        self.doubts.mark("unseen", is_empty & asked)
        self.doubts.mark("absent", None if absent is None else absent & ~is_given)
        if self._dialect.is_raw:
            asked[np.setdiff1d(np.arange(len(asked)), self._rows_with("DP", "AD", "PL", "GL"))] = False
            if (unbacked := asked & ~is_given).any():
                is_reference = (self.calls == A) & self.doubts.has_reference[:, None]
                self.doubts.mark("unbacked", unbacked & is_reference)
                self.doubts.mark("unbacked_alt", unbacked & ~is_reference)

    def _support(
        self, asked: np.ndarray, names: tuple[str, ...] = ("DP", "AD", "GL", "PL")
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of the cells asked about, those where nothing was seen, and those that have any of these fields.

        The last field that a cell has decides, but 0/0 needs reads whatever its likelihoods.
        """
        rows, is_empty, is_given = np.flatnonzero(asked.any(axis=1)), *np.zeros((2, *asked.shape), bool)
        for name in names:
            if (values := self._stacked(name, rows.tolist())) is not None:
                parts = values.transpose(2, 0, 1)
                with np.errstate(all="ignore"):
                    has = ~np.isnan(parts[0]) if name == "GL" else (parts[0] >= 0) & (parts[:2][-1] >= 0)
                    is_zero = np.logical_and.reduce([part == 0 for part in parts])
                stays = ~has | self._is_reference()[rows] if name in ("GL", "PL") else ~has
                is_empty[rows] = is_empty[rows] & stays | is_zero
                is_given[rows] |= has
        return is_empty & asked, is_given

    def _without_quality(self, asked: np.ndarray | None) -> np.ndarray | None:
        """Those with GQ 0, as GATK writes no call, unless the whole record has no other GQ."""
        rows = [] if asked is None else np.flatnonzero(asked.any(axis=1)).tolist()
        if asked is None or (values := self._stacked("GQ", rows)) is None:
            return None
        with np.errstate(all="ignore"):
            asked[rows] &= (values[..., 0] == 0) & (values > 0).any(axis=(1, 2))[:, None]
        return asked

    def _add_blocks(self, bare: np.ndarray) -> None:
        """A sample in a gVCF's reference block has only DP where the others have reads. They were of REF."""
        assert self.soft is not None
        asked = bare & self._is_reference()
        rows = [row for row in self._rows_with("AD", "PL", "GL") if asked[row].any()] if asked.any() else []
        if (depths := self._stacked("DP", rows)) is None:
            return
        depths = np.nan_to_num(depths[..., 0]).clip(0, _DEEPEST_BLOCK).astype(int) * asked[rows]
        if not depths.any():
            return
        soft, reads = self.soft, np.arange(1, _DEEPEST_BLOCK + 1)[:, None] * [1, 0]
        logs = log_likelihoods("AD", reads, np.empty(0), self._dialect.options.read_error_rate)
        soft.codes[rows] = np.where(depths > 0, len(soft.likelihoods) + depths - 1, soft.codes[rows])
        self.soft = with_rows(soft, 10**logs, reads)
