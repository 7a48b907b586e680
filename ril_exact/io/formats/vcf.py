"""VCF and BCF, through htslib. Two alleles at each site; the first is A unless parents are named."""

import gzip
import re
import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..._support.messages import counted, listed
from ..._support.parallel import counter
from ...cross import Cross
from ...errors import InputError
from ..containers import leading_bytes
from ..detection import container_format
from ..limits import LONGEST_ROW, check_archive
from ..options import ReadOptions
from ..sources import Source
from ..text import read_lines
from .vcf_sites import Sites

_DECLARATIONS = {
    "GT": "1,Type=String",
    "PL": "G,Type=Integer",
    "GL": "G,Type=Float",
    "GP": "G,Type=Float",
    "AD": "R,Type=Integer",
}
_PIECE = 32 << 20  # bytes of one copy
_BCF_WIDTHS = {1: 1, 2: 2, 3: 4, 5: 4, 7: 1}  # bytes, by the number of the type


def read(source: Source, options: ReadOptions) -> Cross:
    """Through checked copies, since htslib knows no encodings, names no rows and lets some damage pass."""
    reading, chromosomes = _Reading(source.name, options), set[str]()
    lines, header = _checked_lines(source, chromosomes), []
    for text in lines:
        header.append(f"{text}\n".encode())
        if not text.startswith("##"):
            break
    with tempfile.TemporaryDirectory(prefix="ril-exact-") as folder, reading.shown():
        copy, size = Path(folder, "checked.vcf"), _PIECE
        while size >= _PIECE:
            with copy.open("wb", buffering=1 << 20) as stream:
                stream.writelines([reading.header.encode()] if reading.header else header)
                size = 0
                for text in lines:
                    if (size := size + stream.write(f"{text}\n".encode())) >= _PIECE:
                        break
            reading.add(copy, chromosomes)
    return reading.sites.cross(reading.header)


def read_binary(path: Path, options: ReadOptions) -> Cross:
    _check_binary(path)
    reading = _Reading(path, options)
    with reading.shown():
        reading.add(path.resolve())  # htslib would take some relative names for addresses
    return reading.sites.cross(reading.header)


def text_rows(path: Path, encoding: str | None) -> Generator[str, None, None]:
    """The rows of a VCF or BCF file that has been read before."""
    if container_format(path) != "vcf":
        with closing(read_lines(path, encoding)) as lines:
            yield from filter(None, (_without_phase_prefixes(text.strip()) for _, text in lines))
        return
    from cyvcf2 import VCF

    with closing(VCF(str(path))) as reader:
        yield from reader.raw_header.splitlines()
        yield from (str(record).rstrip("\n") for record in reader)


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
        yield _without_phase_prefixes(text)
    if not width:
        raise InputError(f"{source.name} has no #CHROM row. Check that it was saved whole.")


def _without_phase_prefixes(text: str) -> str:
    """From VCF 4.4, GT may open with the first allele's phase, which older parsers refuse."""
    if text.startswith("#") or ("\t|" not in text and "\t/" not in text):
        return text
    *site, samples = text.split("\t", 9)
    return "\t".join([*site, *(cell.lstrip("|/") for cell in samples.split("\t"))])


class _Reading:
    """`header` is as htslib has completed it, with whatever the records so far left undeclared."""

    def __init__(self, source: object, options: ReadOptions) -> None:
        self._source, self._progress = source, options.progress
        self.sites, self.header = Sites(source, options), ""

    @contextmanager
    def shown(self) -> Iterator[None]:
        with counter(self._progress, "Reading", "sites") as self._tick:
            yield

    def add(self, path: Path, chromosomes: Iterable[str] = ()) -> None:
        try:
            from cyvcf2 import VCF
            from cyvcf2.cyvcf2 import set_htslib_log_level
        except ImportError:
            raise InputError(
                f"Reading {self._source} needs cyvcf2, which has no Windows build. Use WSL, or convert the "
                "file."
            ) from None
        set_htslib_log_level(0)
        try:
            with closing(VCF(str(path), strict_gt=True)) as reader:
                self._add_records(reader, chromosomes)
        except (InputError, MemoryError):
            raise
        except Exception:  # cyvcf2 raises plain Exceptions
            last = self.sites.last_name
            place = f"the record after {last}" if last else "the header or the first record"
            raise InputError(
                f"{self._source}: {place} is not valid VCF. `bcftools view` will say what is wrong with it."
            ) from None

    def _add_records(self, reader: Any, chromosomes: Iterable[str]) -> None:
        # On an undeclared chromosome, cyvcf2 hands over a record that failed to parse, and crashes.
        declared = set(re.findall(r"^##contig=<ID=([^,>]*)", reader.raw_header, re.MULTILINE))
        for name in sorted(set(chromosomes) - declared):
            reader.add_to_header(f"##contig=<ID={name}>")
        if not self.header:
            self.sites.begin(reader.raw_header, reader.samples)
        for record in reader:
            self.sites.add(record)
            self._tick()
        self.sites.flush()
        self.header = reader.raw_header
