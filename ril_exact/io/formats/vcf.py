"""VCF and BCF, through htslib. Biallelic sites only; REF is A unless parents are named."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ..._messages import counted, listed, note
from ...calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H, from_likelihoods
from ...cross import Cross
from ...errors import InputError
from ..limits import check_size
from ..options import ReadOptions
from ..parents import note_unphased
from ..sources import Source
from ..values import to_number
from .vcf_writer import OWN_HEADER, OWN_VERSION, RANKS_HEADER

_DECLARATIONS = {
    "GT": "1,Type=String",
    "PL": "G,Type=Integer",
    "GL": "G,Type=Float",
    "GP": "G,Type=Float",
    "AD": "R,Type=Integer",
}
_EVIDENCE = ("PL", "GL", "AD", "GP")
# By the two alleles, each 0, 1 or, last, unknown.
_CALLS = np.array([[A, H, MISSING], [H, B, MISSING], [MISSING] * 3], np.uint8)
_OWN_CALLS = np.array([[A, H, NOT_B], [H, B, NOT_A], [NOT_B, NOT_A, MISSING]], np.uint8)


def read(source: Source, options: ReadOptions) -> Cross:
    """Through a checked copy, since htslib knows no encodings, names no rows and lets some damage pass."""
    with tempfile.TemporaryDirectory(prefix="ril-exact-") as folder:
        copy = Path(folder, "checked.vcf")
        with copy.open("w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(f"{text}\n" for text in _checked_lines(source))
        return _read(copy, source.name, options)


def read_binary(path: Path, options: ReadOptions) -> Cross:
    return _read(path.resolve(), path, options)  # htslib would take some relative names for addresses


def _checked_lines(source: Source) -> Iterator[str]:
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
                    f"{source.name}, row {number}: expected the #CHROM row, with tabs and a column for each line."
                )
            if repeated := [name for name, count in Counter(cells[9:]).items() if count > 1]:
                raise InputError(
                    f"{source.name}, row {number}: sample {listed(repeated)} occurs twice. Rename or remove one."
                )
            width = len(cells)
            for key, form in _DECLARATIONS.items():
                if f"##FORMAT=<ID={key}" not in declared:
                    yield f'##FORMAT=<ID={key},Number={form},Description="">'
        elif (count := text.count("\t") + 1) != width:
            raise InputError(
                f"{source.name}, row {number}: this row has {counted(count, 'cell')} but the header has {width:,}. Correct or remove it."
            )
        elif not text.split("\t", 2)[1].isdigit():
            raise InputError(f"{source.name}, row {number}: POS is not a whole number. Correct it.")
        yield text
    if not width:
        raise InputError(f"{source.name} has no #CHROM row. Check that it was saved whole.")


def _read(path: Path, source: object, options: ReadOptions) -> Cross:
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
        cm = to_number(str(record.INFO.get("CM", "")))
        self.rows.append((name, chromosome, cm, record.POS if self._has_bp else np.nan))
        self._calls.append(calls)
        self._likelihoods.append(likelihoods)

    def cross(self) -> Cross:
        for reason, count in self._skipped.items():
            note(f"{self._source}: left out {counted(count, 'site')} {reason}.")
        if not self.rows or not self._lines:
            raise InputError(
                f"{self._source} has no samples, or no biallelic site that passed its filters. Check the file."
            )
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
        note(
            f"{self._source}: {evidence}, with {'alleles by the parents' if self._options.parents else 'REF = A and ALT = B'}."
        )
        if not self._options.parents:
            note_unphased(cross, self._source)
        return cross

    def _name(self, written: str) -> str:
        return unquote(written) if self._is_own else written

    def _evidence(self, record: Any) -> np.ndarray | None:
        """Samples x genotypes with a largest value of 1, or NaN for a sample that has none."""
        # Our own GP already holds what the neighbouring sites say.
        field = next(
            (key for key in _EVIDENCE if key in record.FORMAT and not (key == "GP" and self._is_own)), None
        )
        needed = 2 if field == "AD" else 3
        values = None if field is None else record.format(field)
        if (
            field is None
            or values is None
            or values.dtype.kind not in "if"
            or values.ndim != 2
            or values.shape[1] < needed
        ):
            return None
        values = values[:, :needed].astype(float)
        if field != "GL":
            values[values < 0] = np.nan
        with np.errstate(all="ignore"):
            if field == "AD":
                error = self._options.read_error_rate
                logs = values @ np.log10([[1 - error, 0.5, error], [error, 0.5, 1 - error]])
            else:
                logs = -values / 10 if field == "PL" else values if field == "GL" else np.log10(values)
            self._fields[field] += 1
            return (10 ** (logs - logs.max(axis=1, keepdims=True))).astype(np.float32)
