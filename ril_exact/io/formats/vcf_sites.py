"""From the records of a VCF to a `Cross`."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, note
from ...calls import ADMITS, LETTERS, MISSING, A, from_likelihoods
from ...cross import Cross, take
from ...errors import InputError
from ..limits import check_size
from ..options import ReadOptions
from ..parents import PARENTS_KEY
from ..values import to_number
from .vcf_origin import (
    CALLS_HEADER,
    KEPT_HEADER,
    KEPT_VERSION,
    ORIGIN_KEY,
    PARENTS_HEADER,
    UNUSED_HEADER,
    Origin,
    stamp_of,
)
from .vcf_record import (
    REVERSED,
    RecordEvidence,
    called_alleles,
    calls_from,
    has_no_depth,
    real_alleles,
    two_alleles,
)
from .vcf_writer import OWN_HEADER, OWN_VERSION, RANKS_HEADER

_IMPUTED_SHARE = 0.1  # of calls without reads that are not 0/0; a caller's defaults all are


class Sites:
    def __init__(self, source: Any, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self.rows: list[tuple[str, str, float, float]] = []
        self._origins: list[tuple[int, int, int]] = []
        self._calls: list[np.ndarray] = []
        self._unseen: list[np.ndarray] = []
        self._likelihoods: list[np.ndarray | None] = []
        self._reads: list[np.ndarray | None] = []
        self._fields: Counter[str] = Counter()
        self._skipped: Counter[str] = Counter()
        self._faults: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._alleles: set[tuple[str, ...]] = set()
        self._has_gt, self._masked = False, 0

    def begin(self, header: str, samples: list[str]) -> None:
        self._is_own, self._is_kept, self._has_bp = (
            OWN_HEADER in header,
            KEPT_HEADER in header,
            RANKS_HEADER not in header,
        )
        for key, version in ((OWN_HEADER, OWN_VERSION), (KEPT_HEADER, KEPT_VERSION)):
            if key in header and f"{key}{version}\n" not in header:
                raise InputError(f"{self._source} was written by a later ril-exact. Upgrade to read it.")
        self._lines = list(map(self._name, samples))
        self._is_ours = self._is_own or self._is_kept
        self._calls_are_final = self._is_own or (self._is_kept and CALLS_HEADER in header)
        # Our own GP already holds what the neighbouring sites say.
        self._wanted: tuple[str, ...] = ("PL", "GL", "AD") if self._is_ours else ("PL", "GL", "AD", "GP")
        if self._options.hard_calls or (self._is_kept and CALLS_HEADER in header):
            self._wanted = ()

    def add(self, record: Any) -> None:
        number = len(self.rows) + self._skipped.total()
        alleles = called_alleles(record, self._source)
        pair = self._recorded_pair(record) if self._is_kept else two_alleles(record, alleles)
        if pair is None or record.FILTER is not None:
            self._skipped[self._reason_to_skip(record)] += 1
            return
        check_size(self._source, len(self._lines), len(self.rows) + 1, soft=bool(self._fields))
        chromosome = self._name(record.CHROM)
        name = self._name(record.ID) if record.ID else f"{chromosome}_{record.POS}"
        if self._is_kept:
            chromosome = unquote(record.INFO.get("LG", "")) or chromosome
        position = record.INFO.get("CM", "")
        # htslib keeps a Float in 32 bits, whose shortest spelling is the one written.
        cm = to_number(str(np.float32(position) if isinstance(position, float) else position))
        self._add_cells(record, name, alleles, pair)
        self.rows.append((name, chromosome, cm, record.POS if self._has_bp else np.nan))
        self._origins.append((number, *pair))
        if len(self._alleles) < 2:
            self._alleles.add((record.REF, *record.ALT))

    def _reason_to_skip(self, record: Any) -> str:
        if record.FILTER is not None:
            return "that failed a FILTER"
        if self._is_kept:
            return "marked UNUSED"
        return "with more than two alleles" if len(real_alleles(record)) > 2 else "with no alternative allele"

    def _recorded_pair(self, record: Any) -> tuple[int, int] | None:
        alleles = [record.REF, *(record.ALT or ["."])]
        first, second = record.INFO.get("PA") or ".", record.INFO.get("PB") or "."
        is_used = record.INFO.get("UNUSED") is None and first != second and {first, second} <= set(alleles)
        return (alleles.index(first), alleles.index(second)) if is_used else None

    def _add_cells(self, record: Any, name: str, alleles: np.ndarray | None, pair: tuple[int, int]) -> None:
        count = len(self._lines)
        calls = np.zeros(count, np.uint8) if alleles is None else calls_from(alleles, pair, self._is_ours)
        if self._is_kept and "PO" in record.FORMAT:
            calls = np.array(
                [LETTERS.index(cell) if cell in LETTERS else 0 for cell in record.format("PO")], np.uint8
            )
        self._has_gt |= alleles is not None
        evidence = RecordEvidence(record, pair, calls * (not self._is_own), self._wanted, self._options)
        self._fields += evidence.fields
        for fault in evidence.faults:
            self._faults[fault].append(name)
        likelihoods, unseen = evidence.likelihoods, np.zeros(count, bool)
        is_bare = np.ones(count, bool) if likelihoods is None else np.isnan(likelihoods[:, 0])
        if not self._calls_are_final and calls[is_bare].any():
            unseen = has_no_depth(record, pair, count)
        if likelihoods is not None:
            if alleles is None:
                calls = from_likelihoods(np.nan_to_num(likelihoods))
            elif not self._is_own:
                masked = (alleles < 0).all(axis=1) & (likelihoods.min(axis=1) < 1)
                self._masked += int(masked.sum())
                likelihoods[masked & self._options.masked_as_missing] = 1
                likelihoods[((alleles >= 0) & (alleles != pair[0]) & (alleles != pair[1])).any(axis=1)] = 1
                unseen = np.where(is_bare, unseen, likelihoods.min(axis=1) == 1)
            if evidence.reads is not None:
                evidence.reads[likelihoods.min(axis=1) == 1] = 0
        self._calls.append(calls)
        self._unseen.append(unseen)
        self._likelihoods.append(likelihoods)
        self._reads.append(evidence.reads)

    def cross(self, header: str) -> Cross:
        self._check()
        markers = pd.DataFrame(self.rows, columns=["marker", "chr", "cm", "bp"])
        repeat = markers.groupby("marker").cumcount()
        if repeat.any():
            note(f"{self._source}: numbered the repeated names {listed(markers['marker'][repeat > 0])}.")
            markers["marker"] += repeat.map(lambda count: f".{count + 1}" if count else "")
        markers = markers.set_index("marker").drop(columns=[] if self._has_bp else "bp")
        calls = self._seen_calls()
        cross = Cross(
            calls=calls,
            likelihoods=self._stacked_likelihoods(calls),
            reads=self._stacked_reads(),
            read_error_rate=self._options.read_error_rate,
            markers=markers,
            lines=pd.Index(self._lines),
            metadata=self._origin(header, markers.index),
        )
        self._note_evidence()
        return self._as_recorded(cross, header) if self._is_kept else cross

    def _check(self) -> None:
        for reason, count in self._skipped.items():
            note(f"{self._source}: left out {counted(count, 'site')} {reason}.")
        if not self.rows or not self._lines:
            raise InputError(
                f"{self._source} has no samples, or no biallelic site that passed its filters. Check the "
                "file."
            )
        if not self._has_gt and not self._fields:
            wanted = (
                "GT, which hard_calls (--hard-calls) needs"
                if self._options.hard_calls
                else "GT, PL, GL, AD or GP"
            )
            raise InputError(f"{self._source} has no {wanted}. Call genotypes first.")

    def _seen_calls(self) -> np.ndarray:
        """Without the calls that rest on no read, unless the file was imputed and GT is all that is used."""
        calls = np.stack(self._calls, axis=1)
        unseen = np.stack(self._unseen, axis=1) & (calls != MISSING)
        if not unseen.any() or (not self._fields and (calls[unseen] != A).mean() > _IMPUTED_SHARE):
            return calls
        note(
            f"{self._source}: {counted(int(unseen.sum()), 'call')} with no reads or a flat PL, read as "
            "missing."
        )
        return calls * ~unseen

    def _stacked_likelihoods(self, calls: np.ndarray) -> np.ndarray | None:
        if not self._fields:
            return None
        lacking = np.full((len(calls), 3), np.nan, np.float32)
        soft = np.stack([lacking if known is None else known for known in self._likelihoods], axis=1)
        bare = np.isnan(soft[..., 0])  # a call with no evidence given stands on its own
        soft[bare] = ADMITS[calls[bare]]
        return soft

    def _stacked_reads(self) -> np.ndarray | None:
        if not self._fields or all(known is None for known in self._reads):
            return None
        lacking = np.zeros((len(self._lines), 2), np.uint16)
        return np.stack([lacking if known is None else known for known in self._reads], axis=1)

    def _origin(self, header: str, names: pd.Index) -> dict[str, Origin]:
        if not isinstance(self._source, Path):
            return {}
        sites = pd.DataFrame(self._origins, names, ["record", "first", "second"])
        is_real = not self._is_own and (len(self._alleles) > 1 or len(names) == 1)
        path = self._source.absolute()
        return {ORIGIN_KEY: Origin(path, stamp_of(path), self._options.encoding, header, sites, is_real)}

    def _note_evidence(self) -> None:
        for (field, fault), names in self._faults.items():
            what = (
                "has the alleles the other way round from GT at {}, and is read to agree with GT"
                if fault == REVERSED
                else "contradicts GT at {}, and is not used there"
            ).format(counted(len(names), "site"))
            note(f"{self._source}: {field} {what}: {listed(names, 3)}.")
        if self._masked and not self._options.masked_as_missing:
            note(
                f"{self._source}: {counted(self._masked, 'call')} with GT missing but with reads or "
                "likelihoods, which are used. If a filter masked them, give masked_as_missing "
                "(--masked-as-missing)."
            )
        evidence = f"soft calls from {listed(self._fields)}" if self._fields else "calls from GT"
        alleles = "alleles by the parents" if self._options.parents else "REF = A and ALT = B"
        note(f"{self._source}: {evidence}, with {'alleles by INFO/PA' if self._is_kept else alleles}.")

    def _as_recorded(self, cross: Cross, header: str) -> Cross:
        """Without the samples that were no lines when it was written, unless now named as parents."""
        parents, unused = (_header_names(header, key) for key in (PARENTS_HEADER, UNUSED_HEADER))
        named = set(self._options.parents or parents)
        is_same = named == set(parents)
        others = {*parents, *unused} - (set() if is_same else named)
        if cross.lines.isin(others).all():
            raise InputError(f"{self._source} holds only parents and unused samples. Give a file with lines.")
        # Physical order settles ties in cM, as it did when the map was fitted.
        order = np.lexsort((cross.markers["bp"], pd.factorize(cross.markers["chr"])[0]))
        cross = take(cross, np.flatnonzero(~cross.lines.isin(others)), order)
        return (
            cross.replace(metadata={**cross.metadata, PARENTS_KEY: parents}) if parents and is_same else cross
        )

    def _name(self, written: str) -> str:
        return unquote(written) if self._is_own else written


def _header_names(header: str, key: str) -> tuple[str, ...]:
    found = re.search(f"^{key}(.*)$", header, re.MULTILINE)
    return tuple(map(unquote, found[1].split(","))) if found else ()
