"""The sites among the records of a VCF, with their cells in batches."""

import sys
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

import numpy as np

from ....errors import InputError
from ..._options import ReadOptions
from ..._text.limits import check_size
from ..._text.values import to_number
from .cells import Cells, Dialect
from .evidence import two_alleles
from .joining import Joined, as_sites, joined_site
from .origin import CALLS_HEADER, FAMILIES_HEADER, FAMILIES_VERSION, KEPT_HEADER, KEPT_VERSIONS
from .record import real_alleles
from .writer import OWN_HEADER, OWN_VERSION

_CELLS_AT_ONCE = 1 << 17


@dataclass
class Found:
    """In a run of records. `numbers` has each site's cM, bp, record, and first and second allele.

    `letters` spells those two. `parts` has the site, record and two alleles of each further record.
    """

    names: list[str] = field(default_factory=list)
    chromosomes: list[str] = field(default_factory=list)
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    letters: list[str] = field(default_factory=list)
    parts: "array[int]" = field(default_factory=lambda: array("q"))
    batches: list[Cells] = field(default_factory=list)
    fields: dict[str, None] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)
    faults: dict[tuple[str, str], list[str]] = field(default_factory=lambda: defaultdict(list))
    alleles: set[tuple[str, ...]] = field(default_factory=set)
    records: int = 0

    def extend(self, later: "Found") -> None:
        np.asarray(later.numbers)[2::5] += self.records
        np.asarray(later.parts).reshape(-1, 4)[:, :2] += len(self.names), self.records
        self.numbers += later.numbers
        self.parts += later.parts
        self.letters += map(sys.intern, later.letters)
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
        for key, versions in (
            (OWN_HEADER, [OWN_VERSION]),
            (KEPT_HEADER, KEPT_VERSIONS),
            (FAMILIES_HEADER, [FAMILIES_VERSION]),
        ):
            if key in header and all(f"{key}{version}\n" not in header for version in versions):
                raise InputError(f"{self._source} was written by a later ril-exact. Upgrade to read it.")
        self.samples = list(map(self._name, samples))
        are_final = self._is_own or (self._is_rewritten and CALLS_HEADER in header)
        # Our own GP already holds what the neighbouring sites say.
        wanted: tuple[str, ...] = (
            ("PL", "GL", "AD") if self._is_own or self._is_rewritten else ("PL", "GL", "AD", "GP")
        )
        if self._options.hard_calls or (self._is_rewritten and CALLS_HEADER in header):
            wanted = ()
        self.dialect = Dialect(
            self._source, self._options, len(samples), wanted, self._is_own, self._is_kept, are_final
        )

    def add(self, run: list[Any]) -> None:
        """The records at one position."""
        first, self.found.records = self.found.records, self.found.records + len(run)
        if len(run) == 1 or self._is_own:
            for number, record in enumerate(run, first):
                self._add_site(number, record)
            return
        together = {number: record for number, record in enumerate(run, first) if self._may_join(record)}
        sites = [(number, record) for number, record in enumerate(run, first) if number not in together]
        sites += self._as_joined(together) if self._is_kept else as_sites(together)
        for number, site in sorted(sites, key=lambda own: own[0]):
            self._add_site(number, site)

    def _may_join(self, record: Any) -> bool:
        return record.FILTER is None and (not self._is_kept or record.INFO.get("JOINED") is not None)

    def _as_joined(self, records: dict[int, Any]) -> list[tuple[int, Any]]:
        """The sites that they were when the file was written."""
        groups = defaultdict[object, dict[int, Any]](dict)
        for number, record in records.items():
            groups[record.INFO.get("JOINED")][number] = record
        sites: list[tuple[int, Any]] = []
        for group in groups.values():
            site = joined_site(group, is_sure=True) if len(group) > 1 else None
            sites += group.items() if site is None else [(min(group), site)]
        return sites

    def _add_site(self, number: int, record: Any) -> None:
        pair = self._recorded_pair(record) if self._is_kept else two_alleles(record)
        if pair is None or record.FILTER is not None:
            self.found.skipped[self._reason_to_skip(record)] += 1
            return
        # cyvcf2's POS has only 32 bits.
        chromosome, name, bp, own = self._name(record.CHROM), record.ID, record.start + 1, pair
        if isinstance(record, Joined):
            name, parts = record.name(pair), record.parts(pair)
            own = parts[0][1:]
            for part in parts[1:]:
                self.found.parts.extend((len(self.found.names), *part))
        self.found.names.append(self._name(name) if name else f"{chromosome}_{bp}")
        if self._is_rewritten:
            chromosome = unquote(record.INFO.get("LG", "")) or chromosome
        position = record.INFO.get("CM", np.nan)
        if position == position:
            # htslib keeps a Float in 32 bits, whose shortest spelling is the one written.
            position = to_number(str(np.float32(position) if isinstance(position, float) else position))
        self.found.chromosomes.append(sys.intern(chromosome))
        self.found.numbers.extend((position, bp, number, *own))
        alleles = (record.REF, *(record.ALT or ["."]))
        self.found.letters += sys.intern(alleles[pair[0]]), sys.intern(alleles[pair[1]])
        self._waiting.append(record)
        self._pairs.append(pair)
        if len(self.found.alleles) < 2:
            self.found.alleles.add(alleles)
        if len(self._waiting) * len(self.samples) >= _CELLS_AT_ONCE:
            self.flush()

    def flush(self) -> None:
        """Take the cells of the records so far, which must be done before their file is closed."""
        if not self._waiting or not self.samples:
            return
        cells = Cells(self.dialect, self._waiting, self._pairs)
        names = self.found.names[-len(self._waiting) :]
        self._waiting, self._pairs = [], []
        self.found.batches.append(cells)
        self.found.fields |= dict.fromkeys(cells.fields)
        for fault, rows in cells.faults.items():
            for row in rows:
                self.found.faults[fault].append(names[row])

    def extend(self, later: Found) -> None:
        self.found.extend(later)
        check_size(self._source, len(self.samples), len(self.found.names), soft=bool(self.found.fields))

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

    def _name(self, written: str) -> str:
        return unquote(written) if self._is_own else written
