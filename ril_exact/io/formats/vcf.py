"""VCF and BCF, through htslib. Biallelic sites only; REF is A unless parents are named."""

import gzip
import re
import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, note
from ...calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H, from_likelihoods
from ...cross import Cross
from ...errors import InputError
from ..limits import LONGEST_ROW, check_archive, check_size
from ..options import ReadOptions
from ..parents import note_unphased
from ..sources import Source, leading_bytes
from ..values import to_number
from .vcf_writer import OWN_HEADER, OWN_VERSION, RANKS_HEADER

_DECLARATIONS = {
    "GT": "1,Type=String",
    "PL": "G,Type=Integer",
    "GL": "G,Type=Float",
    "GP": "G,Type=Float",
    "AD": "R,Type=Integer",
}
_BCF_WIDTHS = {1: 1, 2: 2, 3: 4, 5: 4, 7: 1}  # bytes, by the number of the type
_EVIDENCE = ("PL", "GL", "AD", "GP")
# By the two alleles, each 0, 1 or, last, unknown.
_CALLS = np.array([[A, H, MISSING], [H, B, MISSING], [MISSING] * 3], np.uint8)
_OWN_CALLS = np.array([[A, H, NOT_B], [H, B, NOT_A], [NOT_B, NOT_A, MISSING]], np.uint8)


def read(source: Source, options: ReadOptions) -> Cross:
    """Through a checked copy, since htslib knows no encodings, names no rows and lets some damage pass."""
    with tempfile.TemporaryDirectory(prefix="ril-exact-") as folder:
        copy, chromosomes = Path(folder, "checked.vcf"), set[str]()
        with copy.open("w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(f"{text}\n" for text in _checked_lines(source, chromosomes))
        return _read(copy, source.name, options, chromosomes)


def read_binary(path: Path, options: ReadOptions) -> Cross:
    _check_binary(path)
    return _read(path.resolve(), path, options)  # htslib would take some relative names for addresses


def _check_binary(path: Path) -> None:
    """htslib has no limit on expansion, misses a cut between blocks, and exits on a field of no type."""
    compressed, packed_size = leading_bytes(path).startswith(b"\x1f\x8b"), path.stat().st_size

    def take(size: int) -> bytes:
        if compressed:
            check_archive(path, stream.tell() + size, packed_size)
        if size > LONGEST_ROW or len(data := stream.read(size)) < size:
            raise EOFError
        return data

    try:
        with path.open("rb") as packed:
            stream: Any = gzip.GzipFile(fileobj=packed) if compressed else packed
            take(int.from_bytes(take(9)[5:], "little"))
            while stream.peek(1):
                site_size, samples_size = struct.unpack("<II", take(8))
                (counts,) = struct.unpack_from("<I", take(site_size), 20)
                _check_fields(take(samples_size), counts >> 24, counts & 0xFFFFFF)
            packed.seek(-8, 2)
            if compressed and any(packed.read()):  # the last block is empty
                raise EOFError
    except (OSError, EOFError, LookupError, struct.error, zlib.error):
        raise InputError(f"{path} is a damaged or incomplete BCF file. Copy or write it again.") from None


def _check_fields(data: bytes, fields: int, samples: int) -> None:
    """Raises LookupError unless each of a BCF record's FORMAT fields has a known type."""
    at = 0
    for _ in range(fields):
        at += 1 + _BCF_WIDTHS[data[at] & 15]  # the field's key
        count, width = data[at] >> 4, _BCF_WIDTHS[data[at] & 15]
        at += 1
        if count == 15:  # a larger count follows
            end = at + 1 + _BCF_WIDTHS[data[at] & 15]
            count, at = int.from_bytes(data[at + 1 : end], "little"), end
        at += count * width * samples


def _checked_lines(source: Source, chromosomes: set[str]) -> Iterator[str]:
    """Also adds to `chromosomes` those that it meets."""
    width, declared = 0, set()
    for number, text in source.lines:
        text = text.strip()
        if not text:
            continue
        if not width and text.startswith("##"):
            declared.add(text.split(",")[0])
        elif not width:
            cells = text.split("\t")
            if cells[0] != "#CHROM" or len(cells) < 10:
                raise InputError(
                    f"{source.name}, row {number}: expected the #CHROM row, "
                    "with tabs and a column for each line."
                )
            if repeated := [name for name, count in Counter(cells[9:]).items() if count > 1]:
                raise InputError(
                    f"{source.name}, row {number}: sample {listed(repeated)} occurs twice. "
                    "Rename or remove one."
                )
            width = len(cells)
            for key, form in _DECLARATIONS.items():
                if f"##FORMAT=<ID={key}" not in declared:
                    yield f'##FORMAT=<ID={key},Number={form},Description="">'
        elif (count := text.count("\t") + 1) != width:
            raise InputError(
                f"{source.name}, row {number}: this row has {counted(count, 'cell')} but the header has "
                f"{width:,}. Correct or remove it."
            )
        elif not text.split("\t", 2)[1].isdigit():
            raise InputError(f"{source.name}, row {number}: POS is not a whole number. Correct it.")
        else:
            chromosomes.add(text[: text.index("\t")])
        yield text
    if not width:
        raise InputError(f"{source.name} has no #CHROM row. Check that it was saved whole.")


def _read(path: Path, source: object, options: ReadOptions, chromosomes: Iterable[str] = ()) -> Cross:
    try:
        from cyvcf2 import VCF
        from cyvcf2.cyvcf2 import set_htslib_log_level
    except ImportError:
        raise InputError(
            f"Reading {source} needs cyvcf2, which has no Windows build. Use WSL, or convert the file."
        ) from None
    set_htslib_log_level(0)
    sites = _Sites(source, options)
    try:
        reader = VCF(str(path), strict_gt=True)
        try:
            # On an undeclared chromosome, cyvcf2 hands over a record that failed to parse, and crashes.
            declared = set(re.findall(r"^##contig=<ID=([^,>]*)", reader.raw_header, re.MULTILINE))
            for name in set(chromosomes) - declared:
                reader.add_to_header(f"##contig=<ID={name}>")
            sites.begin(reader.raw_header, reader.samples)
            for record in reader:
                sites.add(record)
        finally:
            reader.close()
    except (InputError, MemoryError):
        raise
    except Exception:  # cyvcf2 raises plain Exceptions
        place = f"the record after {sites.rows[-1][0]}" if sites.rows else "the header or the first record"
        raise InputError(
            f"{source}: {place} is not valid VCF. `bcftools view` will say what is wrong with it."
        ) from None
    return sites.cross()


class _Sites:
    def __init__(self, source: object, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self.rows: list[tuple[str, str, float, float]] = []
        self._calls: list[np.ndarray] = []
        self._likelihoods: list[np.ndarray | None] = []
        self._fields: Counter[str] = Counter()
        self._skipped: Counter[str] = Counter()
        self._has_gt = False

    def begin(self, header: str, samples: list[str]) -> None:
        self._is_own, self._has_bp = OWN_HEADER in header, RANKS_HEADER not in header
        if self._is_own and f"{OWN_HEADER}{OWN_VERSION}\n" not in header:
            raise InputError(f"{self._source} was written by a later ril-exact. Upgrade to read it.")
        self._lines = list(map(self._name, samples))

    def add(self, record: Any) -> None:
        alternatives = [allele for allele in record.ALT if allele not in ("<NON_REF>", "<*>")]
        if len(alternatives) > 1 or record.FILTER is not None:
            self._skipped[
                "with more than two alleles" if record.FILTER is None else "that failed a FILTER"
            ] += 1
            return
        check_size(self._source, len(self._lines), len(self.rows) + 1, soft=bool(self._fields))
        likelihoods = None if self._options.hard_calls else self._evidence(record)
        if "GT" in record.FORMAT:
            alleles = record.genotype.array()[:, :-1]
            if (alleles[:, 2:] >= 0).any():
                raise InputError(
                    f"{self._source} has a call of over two alleles at {record.CHROM}:{record.POS}. "
                    "Call the lines as diploid."
                )
            self._has_gt = True
            first = alleles[:, 0]
            second = (
                np.where(alleles[:, 1] == -2, first, alleles[:, 1]) if alleles.shape[1] > 1 else first
            )  # -2: haploid
            pair = (np.where((allele == 0) | (allele == 1), allele, 2) for allele in (first, second))
            calls = (_OWN_CALLS if self._is_own else _CALLS)[*pair]
        else:
            calls = (
                np.zeros(len(self._lines), np.uint8) if likelihoods is None else from_likelihoods(likelihoods)
            )
        if likelihoods is not None:  # a call with no evidence given stands on its own
            bare = np.isnan(likelihoods).any(axis=1)
            likelihoods[bare] = ADMITS[calls[bare]]
        chromosome = self._name(record.CHROM)
        name = self._name(record.ID) if record.ID else f"{chromosome}_{record.POS}"
        position = record.INFO.get("CM", "")
        # htslib keeps a Float in 32 bits, whose shortest spelling is the one written.
        cm = to_number(str(np.float32(position) if isinstance(position, float) else position))
        self.rows.append((name, chromosome, cm, record.POS if self._has_bp else np.nan))
        self._calls.append(calls)
        self._likelihoods.append(likelihoods)

    def cross(self) -> Cross:
        for reason, count in self._skipped.items():
            note(f"{self._source}: left out {counted(count, 'site')} {reason}.")
        if not self.rows or not self._lines:
            raise InputError(
                f"{self._source} has no samples, or no biallelic site that passed its filters. "
                "Check the file."
            )
        if not self._has_gt and not self._fields:
            wanted = (
                "GT, which hard_calls (--hard-calls) needs"
                if self._options.hard_calls
                else "GT, PL, GL, AD or GP"
            )
            raise InputError(f"{self._source} has no {wanted}. Call genotypes first.")
        markers = pd.DataFrame(self.rows, columns=["marker", "chr", "cm", "bp"])
        repeat = markers.groupby("marker").cumcount()
        if repeat.any():
            note(f"{self._source}: numbered the repeated names {listed(markers['marker'][repeat > 0])}.")
            markers["marker"] += repeat.map(lambda count: f".{count + 1}" if count else "")
        soft = None
        if self._fields:
            pairs = zip(self._calls, self._likelihoods, strict=True)
            soft = np.stack(
                [ADMITS[calls] if known is None else known for calls, known in pairs],
                axis=1,
                dtype=np.float32,
            )
        markers = markers.set_index("marker").drop(columns=[] if self._has_bp else "bp")
        cross = Cross(
            calls=np.stack(self._calls, axis=1),
            likelihoods=soft,
            markers=markers,
            lines=pd.Index(self._lines),
        )
        evidence = f"soft calls from {listed(self._fields)}" if self._fields else "calls from GT"
        alleles = "alleles by the parents" if self._options.parents else "REF = A and ALT = B"
        note(f"{self._source}: {evidence}, with {alleles}.")
        if not self._options.parents:
            note_unphased(cross, self._source)
        return cross

    def _name(self, written: str) -> str:
        return unquote(written) if self._is_own else written

    def _evidence(self, record: Any) -> np.ndarray | None:
        """Samples x genotypes with a largest value of 1, or NaN for a sample that has none."""
        found = None
        for field in _EVIDENCE:
            # Our own GP already holds what the neighbouring sites say.
            if field not in record.FORMAT or (field == "GP" and self._is_own):
                continue
            if (given := self._from_field(record, field)) is None:
                continue
            if found is None:
                found = np.full_like(given, np.nan)
            lacking = np.isnan(found).any(axis=1)
            if (usable := lacking & ~np.isnan(given).any(axis=1)).any():
                found[usable] = given[usable]
                self._fields[field] += 1
            if (usable == lacking).all():
                break
        return found

    def _from_field(self, record: Any, field: str) -> np.ndarray | None:
        values, needed = record.format(field), 2 if field == "AD" else 3
        if values is None or values.dtype.kind not in "if" or values.ndim != 2 or values.shape[1] < needed:
            return None
        with np.errstate(all="ignore"):  # htslib's missing Float is a signalling NaN
            values = values[:, :needed].astype(float)
            if field != "GL":
                values[values < 0] = np.nan
            if field == "AD":
                error = self._options.read_error_rate
                chances = np.array([[1 - error, 0.5, error], [error, 0.5, 1 - error]])
                logs = values @ np.log10(np.maximum(chances, 1e-300))
            elif field == "PL" or (field == "GP" and (values > 1.01).any()):  # Phred-scaled up to VCF 4.2
                logs = -values / 10
            else:
                logs = values if field == "GL" else np.log10(values)
            return (10 ** (logs - logs.max(axis=1, keepdims=True))).astype(np.float32)
