"""From the records of a VCF to a `Cross`."""

import re
import sys
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ...._support.messages import counted, listed, tell
from ....calls import ADMITS, LETTERS, MISSING, A
from ....cross import Cross, take, with_origin
from ....errors import InputError
from ....origin import Origin
from ....soft_calls import SoftCalls
from ..._options import ReadOptions
from ..._text.limits import check_size
from ..._text.values import to_number
from .cells import REVERSED, Cells, Dialect
from .origin import (
    CALLS_HEADER,
    FAMILIES_HEADER,
    FAMILIES_VERSION,
    KEPT_HEADER,
    KEPT_VERSION,
    PARENTS_HEADER,
    UNUSED_HEADER,
    VcfOrigin,
    stamp_of,
)
from .record import real_alleles, two_alleles
from .writer import OWN_HEADER, OWN_VERSION, RANKS_HEADER

_CELLS_AT_ONCE = 1 << 17
_IMPUTED_SHARE = 0.1  # of calls without reads that are not 0/0; a caller's defaults all are


@dataclass
class Found:
    """In a run of records. `numbers` has each site's cM, bp, record, and first and second allele."""

    names: list[str] = field(default_factory=list)
    chromosomes: list[str] = field(default_factory=list)
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    batches: list[Cells] = field(default_factory=list)
    fields: dict[str, None] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)
    faults: dict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))
    alleles: set[tuple[str, ...]] = field(default_factory=set)
    records: int = 0

    def extend(self, later: "Found") -> None:
        np.asarray(later.numbers)[2::5] += self.records
        self.numbers += later.numbers
        self.names += later.names
        self.chromosomes += map(sys.intern, later.chromosomes)
        self.batches += later.batches
        self.fields |= later.fields
        self.skipped += later.skipped
        self.alleles |= later.alleles
        self.records += later.records
        for fault, names in later.faults.items():
            self.faults[fault] += names


class Sites:
    def __init__(self, source: Any, options: ReadOptions) -> None:
        self._source, self._options, self.found = source, options, Found()
        self._waiting: list[Any] = []
        self._pairs: list[tuple[int, int]] = []

    def begin(self, header: str, samples: list[str]) -> None:
        self._is_own = OWN_HEADER in header
        self._is_kept = KEPT_HEADER in header
        self._is_rewritten = self._is_kept or FAMILIES_HEADER in header
        self._has_bp = RANKS_HEADER not in header
        for key, version in (
            (OWN_HEADER, OWN_VERSION),
            (KEPT_HEADER, KEPT_VERSION),
            (FAMILIES_HEADER, FAMILIES_VERSION),
        ):
            if key in header and f"{key}{version}\n" not in header:
                raise InputError(f"{self._source} was written by a later ril-exact. Upgrade to read it.")
        self._lines = list(map(self._name, samples))
        are_final = self._is_own or (self._is_rewritten and CALLS_HEADER in header)
        # Our own GP already holds what the neighbouring sites say.
        wanted: tuple[str, ...] = (
            ("PL", "GL", "AD") if self._is_own or self._is_rewritten else ("PL", "GL", "AD", "GP")
        )
        if self._options.hard_calls or (self._is_rewritten and CALLS_HEADER in header):
            wanted = ()
        self._dialect = Dialect(
            self._source, self._options, len(samples), wanted, self._is_own, self._is_kept, are_final
        )

    def add(self, record: Any) -> None:
        self.found.records += 1
        pair = self._recorded_pair(record) if self._is_kept else two_alleles(record)
        if pair is None or record.FILTER is not None:
            self.found.skipped[self._reason_to_skip(record)] += 1
            return
        chromosome, name, bp = self._name(record.CHROM), record.ID, record.POS
        self.found.names.append(self._name(name) if name else f"{chromosome}_{bp}")
        if self._is_rewritten:
            chromosome = unquote(record.INFO.get("LG", "")) or chromosome
        position = record.INFO.get("CM", np.nan)
        if position == position:
            # htslib keeps a Float in 32 bits, whose shortest spelling is the one written.
            position = to_number(str(np.float32(position) if isinstance(position, float) else position))
        self.found.chromosomes.append(sys.intern(chromosome))
        self.found.numbers.extend((position, bp, self.found.records - 1, *pair))
        self._waiting.append(record)
        self._pairs.append(pair)
        if len(self.found.alleles) < 2:
            self.found.alleles.add((record.REF, *record.ALT))
        if len(self._waiting) * len(self._lines) >= _CELLS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        """Take the cells of the records so far, which must be done before their file is closed."""
        if not self._waiting or not self._lines:
            return
        cells = Cells(self._dialect, self._waiting, self._pairs)
        names = self.found.names[-len(self._waiting) :]
        self._waiting, self._pairs = [], []
        self.found.batches.append(cells)
        self.found.fields |= dict.fromkeys(cells.fields)
        for fault, rows in cells.faults.items():
            for row in rows:
                self.found.faults[fault].append(names[row])

    def extend(self, later: Found) -> None:
        self.found.extend(later)
        check_size(self._source, len(self._lines), len(self.found.names), soft=bool(self.found.fields))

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

    def cross(self, header: str) -> Cross:
        self._check()
        cm, bp, *origins = np.array(self.found.numbers).reshape(-1, 5).T
        names = pd.Index(self.found.names, name="marker")
        if names.has_duplicates:
            repeat = names.to_series().groupby(names).cumcount().to_numpy()
            tell("names-made-up", f"{self._source}: numbered the repeated names {listed(names[repeat > 0])}.")
            names += [f".{count + 1}" if count else "" for count in repeat]
        markers = pd.DataFrame({"chr": self.found.chromosomes, "cm": cm, "bp": bp.astype(int)}, names)
        self._blank_unseen_calls()
        masked = sum(cells.masked for cells in self.found.batches)
        calls, soft = self._joined()
        cross = Cross(
            calls=calls,
            likelihoods=cast(Any, soft),
            read_error_rate=self._options.read_error_rate,
            markers=markers.drop(columns=[] if self._has_bp else "bp"),
            lines=pd.Index(self._lines),
            origin=Origin(vcf=self._origin(header, names, np.transpose(origins).astype(np.int32))),
        )
        self._note_evidence(masked)
        return self._as_recorded(cross, header) if self._is_kept else cross

    def _check(self) -> None:
        for reason, count in self.found.skipped.items():
            tell("sites-left-out", f"{self._source}: left out {counted(count, 'site')} {reason}.")
        if not self.found.names or not self._lines:
            raise InputError(
                f"{self._source} has no samples, or no biallelic site that passed its filters. Check the "
                "file."
            )
        if not self.found.fields and not any(cells.has_gt for cells in self.found.batches):
            wanted = (
                "GT, which hard_calls (--hard-calls) needs"
                if self._options.hard_calls
                else "GT, PL, GL, AD or GP"
            )
            raise InputError(f"{self._source} has no {wanted}. Call genotypes first.")

    def _blank_unseen_calls(self) -> None:
        """Those that rest on no read, unless the file was imputed and GT is all that is used."""
        batches = [cells for cells in self.found.batches if cells.unseen is not None]
        counts = sum(np.bincount(cells.calls[cells.unseen], minlength=len(LETTERS)) for cells in batches)
        if isinstance(counts, int) or (
            not self.found.fields and 1 - counts[A] / counts.sum() > _IMPUTED_SHARE
        ):
            return
        tell(
            "calls-without-reads",
            f"{self._source}: {counted(int(counts.sum()), 'call')} with no reads or a flat PL, read as "
            "missing.",
        )
        for cells in batches:
            cells.calls[cells.unseen] = MISSING

    def _joined(self) -> tuple[np.ndarray, SoftCalls | None]:
        """Lets go of each batch once it is used."""
        shape, bare = (len(self._lines), len(self.found.names)), ADMITS.astype(np.float32)
        parts = [cells.soft or SoftCalls(cells.calls, bare) for cells in self.found.batches]
        calls, first = np.empty(shape, np.uint8), 0
        for cells in self.found.batches:
            calls[:, first : (first := first + len(cells.calls))] = cells.calls.T
        self.found.batches.clear()
        return calls, SoftCalls.joined(parts) if self.found.fields else None

    def _origin(self, header: str, names: pd.Index, origins: np.ndarray) -> VcfOrigin | None:
        if not isinstance(self._source, Path):
            return None
        sites = pd.DataFrame(origins, names, ["record", "first", "second"])
        is_real = not self._is_own and (len(self.found.alleles) > 1 or len(names) == 1)
        path = self._source.absolute()
        return VcfOrigin(path, stamp_of(path), self._options.encoding, header, sites, is_real)

    def _note_evidence(self, masked: int) -> None:
        for (key, fault), names in self.found.faults.items():
            what = (
                "has the alleles the other way round from GT at {}, and is read to agree with GT"
                if fault == REVERSED
                else "contradicts GT at {}, and is not used there"
            ).format(counted(len(names), "site"))
            tell("vcf-field-faulty", f"{self._source}: {key} {what}: {listed(names, 3)}.", markers=names)
        if masked and not self._options.masked_as_missing:
            tell(
                "masked-calls-used",
                f"{self._source}: {counted(masked, 'call')} with GT missing but with reads or "
                "likelihoods, which are used. If a filter masked them, give masked_as_missing "
                "(--masked-as-missing).",
            )
        evidence = f"soft calls from {listed(self.found.fields)}" if self.found.fields else "calls from GT"
        alleles = "alleles by the parents" if self._options.parents else "REF = A and ALT = B"
        tell(
            "alleles-read",
            f"{self._source}: {evidence}, with {'alleles by INFO/PA' if self._is_kept else alleles}.",
        )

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
        return with_origin(cross, parents=parents) if parents and is_same else cross

    def _name(self, written: str) -> str:
        return unquote(written) if self._is_own else written


def _header_names(header: str, key: str) -> tuple[str, ...]:
    found = re.search(f"^{key}(.*)$", header, re.MULTILINE)
    return tuple(map(unquote, found[1].split(","))) if found else ()
