"""What an output's name promises. No file gets another format, or another compression, than that."""

import gzip
import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple

from ...errors import InputError
from .atomic import atomic_write
from .paths import FilePath, as_path
from .table import join_cells


class Promise(NamedTuple):
    """The `ending` that names a format and the `packing` that names a compression. Either may be empty."""

    ending: str
    packing: str


class _Kind(NamedTuple):
    """The endings that may stand alone, those that may have one of the `packings`, and the remedy."""

    plain: tuple[str, ...]
    packable: tuple[str, ...]
    packings: tuple[str, ...]
    remedy: str


_TABLES = ("", ".csv", ".tsv", ".tab", ".dosage.csv", ".dosage.tsv")
_KINDS = {
    "cross": _Kind(
        (".zip", ".bed", ".ped", ".mct", ".loc", ".bip"),
        (*_TABLES, ".vcf", ".hmp", ".hmp.txt", ".raw"),
        (".gz", ".bgz"),
        "End the name in .csv or .tsv for R/qtl, .zip for R/qtl2, .vcf, .hmp.txt for HapMap, .bed, .ped or "
        ".raw for PLINK, .dosage.csv, .mct for MapChart, .loc for JoinMap, or .bip for QTL IciMapping. "
        "Tables, VCF and HapMap may end in .gz.",
    ),
    "table": _Kind((), _TABLES, (".gz",), "End a table's name in .csv or .tsv, perhaps with .gz."),
    "model": _Kind(("", ".json"), (), (), "End a model's name in .json."),
    "report": _Kind(("", ".html", ".htm"), (), (), "End a report's name in .html."),
    "figure": _Kind((".png", ".svg", ".pdf"), (), (), "End a figure's name in .png, .svg or .pdf."),
}
_PACKINGS = ".gz .bgz .bgzf .gzip .bz .bz2 .xz .lzma .lz .lz4 .zst .zstd .z .br .7z .rar .tar .tgz"
_UNWRITTEN = """
    .bcf .gvcf .tbi .csi .bim .fam .map .tped .tfam .traw .pgen .pvar .psam .bgen .gds .geno .qua .mcd .cro
    .csvr .csvs .bam .sam .cram .fasta .fastq .gff .gff3 .gtf .xlsx .xlsm .xlsb .xls .ods .yaml .yml .toml
    .xml .jsonl .rds .rda .rdata .parquet .feather .arrow .h5 .hdf5 .zarr .npy .npz .pkl .pickle .mat .sav
    .dta .sqlite .db .jpg .jpeg .gif .tif .tiff .bmp .webp .eps .ps .emf .svgz .doc .docx .odt .rtf .pptx
    .md .tex .ril-exact
"""
_ENDINGS = sorted(
    {*_UNWRITTEN.split(), *(ending for kind in _KINDS.values() for ending in kind.plain + kind.packable)},
    key=len,
    reverse=True,
)


def promise_of(path: FilePath) -> Promise:
    name = as_path(path).name.lower()
    packing = next((own for own in _PACKINGS.split() if name.endswith(own)), "")
    ending = _ending(name := name.removesuffix(packing))
    # An R/qtl2 bundle is an archive of tables, but NAME.vcf.zip would be a packed VCF.
    if ending == ".zip" and (inner := _ending(name.removesuffix(ending))) not in ("", ".csv"):
        return Promise(inner, ending)
    return Promise(ending, packing)


def _ending(name: str) -> str:
    return next(ending for ending in _ENDINGS if name.endswith(ending))


def check_name(path: FilePath, kind: str) -> Promise:
    """Raise InputError unless the name suits that `kind`: "cross", "table", "model", "report" or "figure"."""
    promise, own = promise_of(path), _KINDS[kind]
    if promise.packing:
        is_kept = promise.ending in own.packable and promise.packing in own.packings
    else:
        is_kept = promise.ending in own.plain + own.packable
    if not is_kept:
        hint = " For BCF, give the VCF to `bcftools view -Ob`." * (kind == "cross" and ".bcf" in promise)
        raise InputError(f"Cannot write {path}. {own.remedy}{hint}")
    return promise


def separator_for(promise: Promise) -> str:
    return "\t" if promise.ending.endswith((".tsv", ".tab")) else ","


def joined(cells: Iterable[str], separator: str) -> str:
    """As `join_cells`, with either separator."""
    return join_cells(cells) if separator == "," else separator.join(join_cells([cell]) for cell in cells)


def gzipped(stream: IO[bytes]) -> gzip.GzipFile:
    """Without a name or a date, so that the same contents give the same bytes."""
    return gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0)


@contextmanager
def open_table(path: FilePath) -> Iterator[tuple[IO[str], str]]:
    """A stream for a table's text, which appears only when whole, and the separator of its cells."""
    promise = check_name(path, "table")
    if not promise.packing:
        with atomic_write(path) as stream:
            yield stream, separator_for(promise)
        return
    with atomic_write(path, "wb") as raw, io.TextIOWrapper(gzipped(raw), "utf-8", newline="") as text:
        yield text, separator_for(promise)
