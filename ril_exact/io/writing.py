"""`write_cross`: a file in the format that its name asks for."""

import gzip
from collections.abc import Callable, Iterable, Iterator
from typing import IO, TYPE_CHECKING

from .._support.checks import one_of
from .._support.messages import tell
from .._support.names import WRITTEN_FORMATS
from .._support.parallel import counter
from ..cross import Cross
from ..errors import InputError
from ._record.beside import RECORD_HEADER, has_room_beside, record_bytes, write_beside
from ._text.atomic import atomic_write, check_writable, together
from ._text.paths import FilePath, as_path
from .formats import qtl2_writer, rqtl_csv_writer
from .formats.vcf import family_rewriter, rewriter as vcf_rewriter, writer as vcf_writer
from .formats.vcf.origin import checked_origin

if TYPE_CHECKING:
    from ..probabilities import Probabilities

_UNWRITTEN = {".xlsx", ".xls", ".yaml", ".yml", ".json", ".bcf", ".rds", ".rdata"}


def format_for(path: FilePath) -> str:
    name = as_path(path).name.lower()
    if as_path(path).suffix.lower() in _UNWRITTEN:
        raise InputError(
            f"Cannot write {path}. End the name in .csv, .vcf, either with .gz, or .zip for R/qtl2."
        )
    return "qtl2" if name.endswith(".zip") else "vcf" if name.endswith((".vcf", ".vcf.gz")) else "csv"


def check_keepable(cross: Cross, kind: str) -> None:
    """Raise InputError now, before any long work, if the cross could not be written with `keep_alleles`."""
    if kind != "vcf":
        raise InputError("keep_alleles (--keep-alleles) writes VCF. End the name in .vcf or .vcf.gz.")
    checked_origin(cross)


def write_cross(
    cross: Cross,
    path: FilePath,
    *,
    format: str | None = None,
    probabilities: "Probabilities | None" = None,
    keep_alleles: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> None:
    """Write R/qtl csv, an R/qtl2 bundle (.zip) or VCF (.vcf); .gz compresses.

    What the format has no room for, such as the trust and the model, goes in NAME.ril-exact beside the
    file, or inside the bundle. `read_cross` finds it there. A failure leaves any earlier files.
    Ids, phenotypes and positions that came from a file and are unchanged keep their spelling.
    `probabilities`, from `genotype_probabilities`, become a VCF's GP.
    `keep_alleles` writes the VCF that the cross was read from once more, with the cross's genotypes.
    For the cross of a population's result it writes the lines' alleles, and any `parent_genotypes` projected.
    """
    if not isinstance(cross, Cross):
        raise InputError(f"write_cross takes a Cross and then a path, not {type(cross).__name__} first.")
    kind = format_for(path) if format is None else one_of("format", format, WRITTEN_FORMATS)
    if probabilities is not None and kind != "vcf":
        raise InputError("Only VCF holds probabilities. End the name in .vcf, or use their to_frame().")
    if keep_alleles:
        check_keepable(cross, kind)
    elif kind == "vcf" and (origin := cross.origin.vcf) and origin.has_real_alleles:
        tell(
            "alleles-not-written",
            "REF and ALT are written as placeholders for parents A and B; keep_alleles (--keep-alleles) "
            "keeps the input's.",
        )
    target = as_path(path)
    check_writable(path)
    alleles = cross.origin.alleles
    record = None if keep_alleles and alleles else record_bytes(cross, kind, keep_alleles=keep_alleles)
    if record is not None and kind != "qtl2" and not has_room_beside(target):
        tell(
            "record-not-written",
            f"There is no room for a file beside {path}, so only the calls and the map are saved. Write to "
            "an ordinary file to keep what is known of them.",
        )
        record = None
    with together():
        with atomic_write(path, "wb") as stream:
            if kind == "qtl2":
                return qtl2_writer.write(cross, stream, record)
            headers = [RECORD_HEADER] * (record is not None and cross.trust is not None)
            if keep_alleles and alleles is not None:
                rows = family_rewriter.rows(cross, alleles, jobs)
            elif keep_alleles:
                rows = vcf_rewriter.rows(cross, probabilities, headers, jobs)
            elif kind == "vcf":
                rows = vcf_writer.rows(cross, probabilities, headers)
            else:
                rows = rqtl_csv_writer.rows(cross, record is not None)
            with counter(progress, "Writing", "MB") as tick:
                _write_rows(_counted(rows, tick), stream, kind, target.suffix.lower() == ".gz", jobs)
        write_beside(target, record)


def _write_rows(
    rows: Iterable[bytes], stream: IO[bytes], kind: str, compressed: bool, jobs: int | None
) -> None:
    if not compressed:
        stream.writelines(rows)
    elif kind == "vcf":
        stream.writelines(vcf_writer.in_blocks(rows, jobs))
    else:
        with gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0) as packed:
            packed.writelines(rows)


def _counted(rows: Iterable[bytes], tick: Callable[[int], object]) -> Iterator[bytes]:
    size = 0
    for row in rows:
        megabytes, size = divmod(size + len(row), 1_000_000)
        tick(megabytes)
        yield row
