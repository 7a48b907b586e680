"""VCF and BCF, through htslib. Two alleles at each site; the first is A unless parents are named."""

import errno
import gzip
import struct
import tempfile
import zlib
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import IO, Any

from ...._support.messages import counted
from ...._support.parallel import with_helpers
from ....cross import Cross
from ....errors import InputError
from ..._options import ReadOptions
from ..._text.containers import leading_bytes
from ..._text.limits import LONGEST_ROW, check_archive
from ..._text.samples import told_apart
from ..._text.sources import Source
from ..._text.text import Unended, read_lines
from ..detection import container_format
from .ending import CELLS_TO_COMPARE, check_ending
from .joining import MOST_RECORDS
from .origin import stamp_of
from .pieces import Piece, joined, parsed_copy, pieces_of

_DECLARATIONS = {
    "GT": "1,Type=String",
    "PL": "G,Type=Integer",
    "GL": "G,Type=Float",
    "GP": "G,Type=Float",
    "AD": "R,Type=Integer",
}
_PIECE = 6 << 20  # bytes of one copy
_HEADERS_A_PIECE = 8  # each copy repeats the header, which is long if the genome has many scaffolds
_BCF_WIDTHS = {1: 1, 2: 2, 3: 4, 5: 4, 7: 1}  # bytes, by the number of the type


def read(source: Source, options: ReadOptions) -> Cross:
    """Through checked copies, since htslib knows no encodings, names no rows and lets some damage pass."""
    with _in_temporary_folder(source.name):
        temporary = tempfile.TemporaryDirectory(prefix="ril-exact-")
    with temporary as folder:
        parse = partial(parsed_copy, str(source.name), replace(options, map=None, phenotypes=None))
        with closing(with_helpers(parse, _checked_copies(source, Path(folder)), options.jobs)) as copies:
            return joined(source.name, options, _without_copies(copies))


@contextmanager
def _in_temporary_folder(source: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from error
        folder = f"the temporary folder {tempfile.tempdir}" if tempfile.tempdir else "any temporary folder"
        raise InputError(
            f"Cannot write in {folder}, where {source} is copied piece by piece as it is read: "
            f"{error.strerror}. Make room there, or set the environment variable TMPDIR to another folder."
        ) from None


def _without_copies(parsed: Iterator[tuple[Path, list[Piece]]]) -> Iterator[Piece]:
    """Each copy is removed only once its result is safely here."""
    for path, pieces in parsed:
        path.unlink()
        yield from pieces


def read_binary(path: Path, options: ReadOptions) -> Cross:
    check_binary(path)
    # Resolved, since htslib would take some relative names for addresses.
    return joined(path, options, pieces_of(path, options, path.resolve()))


def _checked_copies(source: Source, folder: Path) -> Iterator[tuple[Path, set[str]]]:
    """The file as several short ones, each with the chromosomes that it holds."""
    chromosomes: set[str] = set()
    lines, header = _checked_lines(source, chromosomes), bytearray()
    for text in lines:
        header += f"{text}\n".encode()
        if not text.startswith("##"):
            break
    most = max(_PIECE, _HEADERS_A_PIECE * len(header))
    following: list[str] = []
    for number in count():
        copy, size, rows, following = folder / f"{number}.vcf", 0, chain(following, lines), []
        with _in_temporary_folder(source.name), copy.open("wb", buffering=1 << 20) as stream:
            stream.write(header)
            for text in rows:
                if (size := size + stream.write(f"{text}\n".encode())) >= most:
                    following = _rest_of_site(text, lines, stream)
                    break
        yield copy, set(chromosomes)
        if not following:
            return
        chromosomes.intersection_update([following[0].partition("\t")[0]])


def _rest_of_site(last: str, lines: Iterator[str], stream: IO[bytes]) -> list[str]:
    """Writes the rows at the position of the `last` one, and gives the row after them, if there is one."""
    place = "\t".join([*last.split("\t", 2)[:2], ""])
    for number, text in enumerate(lines):
        if not text.startswith(place) or number == MOST_RECORDS:
            return [text]
        stream.write(f"{text}\n".encode())
    return []


def text_rows(path: Path, encoding: str | None) -> Generator[str, None, None]:
    """The rows of a VCF or BCF file that has been read before, and must not change meanwhile."""
    stamp, held = stamp_of(path), None
    try:
        with closing(_rows(path, encoding)) as rows:
            for row in rows:  # one behind, since the last may be half a row
                if held is not None:
                    yield held
                held = row
    except Exception:  # cyvcf2 raises plain Exceptions
        if stamp_of(path) == stamp:
            raise
    if stamp_of(path) != stamp:
        raise InputError(f"{path} changed while it was read a second time. Run again once it is whole.")
    if held is not None:
        yield held


def header_rows(rows: Iterator[str]) -> list[str]:
    """Up to the #CHROM row, which is the last."""
    found = []
    for row in rows:
        found.append(row)
        if not row.startswith("##"):
            break
    return found


def samples_in(row: str) -> list[str]:
    """Those of the #CHROM row, as they were named when it was read."""
    return told_apart(row.split("\t")[9:])


def _rows(path: Path, encoding: str | None) -> Generator[str, None, None]:
    if container_format(path) != "vcf":
        with closing(read_lines(path, encoding)) as lines:
            yield from filter(None, (_without_phase_prefixes(text.strip()) for _, text in lines))
        return
    from cyvcf2 import VCF

    with closing(VCF(str(path))) as reader:
        yield from reader.raw_header.splitlines()
        yield from (str(record).rstrip("\n") for record in reader)


def check_binary(path: Path) -> None:
    """htslib has no limit on expansion, misses a cut between blocks, and exits on a field of no type."""
    compressed, packed_size = leading_bytes(path).startswith(b"\x1f\x8b"), path.stat().st_size

    def take(size: int) -> bytes:
        if compressed:
            check_archive(path, stream.tell() + size, packed_size)
        if size > LONGEST_ROW or len(data := stream.read(size)) < size:
            raise EOFError
        return data

    records = 0
    try:
        with path.open("rb") as packed:
            stream: Any = gzip.GzipFile(fileobj=packed) if compressed else packed
            take(int.from_bytes(take(9)[5:], "little"))
            while stream.peek(1):
                site_size, samples_size = struct.unpack("<II", take(8))
                (counts,) = struct.unpack_from("<I", take(site_size), 20)
                _check_fields(take(samples_size), counts >> 24, counts & 0xFFFFFF)
                records += 1
            packed.seek(-8, 2)
            if compressed and any(packed.read()):  # the last block is empty
                raise EOFError
    except (OSError, EOFError, LookupError, struct.error, zlib.error):
        raise InputError(
            f"{path} is a damaged or incomplete BCF file: it cannot be read after "
            f"{counted(records, 'record')}. Copy, download or write it again."
        ) from None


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
    recent: deque[str] = deque()
    for number, line in source.lines:
        text = line.strip()
        if not text:
            continue
        if width and isinstance(line, Unended) and not line.endswith(" "):
            check_ending(f"{source.name}, row {number}", text, width, recent)
        if not width and text.startswith("##"):
            declared.add(text.split(",")[0])
        elif not width:
            cells = text.split("\t")
            if cells[0] != "#CHROM" or len(cells) < 10:
                raise InputError(
                    f"{source.name}, row {number}: expected the #CHROM row, "
                    "with tabs and a column for each line."
                )
            text = "\t".join([*cells[:9], *told_apart(cells[9:])])
            width = len(cells)
            recent = deque(maxlen=1 + CELLS_TO_COMPARE // width)
            for key, form in _DECLARATIONS.items():
                if f"##FORMAT=<ID={key}" not in declared:
                    yield f'##FORMAT=<ID={key},Number={form},Description="">'
        elif (found := text.count("\t") + 1) != width:
            raise InputError(
                f"{source.name}, row {number}: this row has {counted(found, 'cell')} but the header has "
                f"{width:,}. Correct or remove it."
            )
        elif not (bp := text.split("\t", 2)[1]).isdigit() or not bp.isascii():
            raise InputError(f"{source.name}, row {number}: POS is not a whole number. Correct it.")
        else:
            chromosomes.add(text[: text.index("\t")])
            recent.append(text)
        yield _without_phase_prefixes(text)
    if not width:
        raise InputError(f"{source.name} has no #CHROM row. Check that it was saved whole.")


def _without_phase_prefixes(text: str) -> str:
    """From VCF 4.4, GT may open with the first allele's phase, which older parsers refuse."""
    if text.startswith("#") or ("\t|" not in text and "\t/" not in text):
        return text
    *site, samples = text.split("\t", 9)
    return "\t".join([*site, *(cell.lstrip("|/") for cell in samples.split("\t"))])
