"""`write_cross`: a file in the format that its name asks for."""

import gzip
from typing import TYPE_CHECKING

from .._support.checks import one_of
from .._support.names import WRITTEN_FORMATS
from ..cross import Cross
from ..errors import InputError
from .atomic import atomic_write
from .formats import qtl2_writer, rqtl_csv_writer, vcf_writer
from .paths import FilePath, as_path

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


def write_cross(
    cross: Cross, path: FilePath, *, format: str | None = None, probabilities: "Probabilities | None" = None
) -> None:
    """Write R/qtl csv, an R/qtl2 bundle (.zip) or VCF (.vcf); .gz compresses.

    A failure leaves any earlier file.
    Ids, phenotypes and positions that came from a file and are unchanged keep their spelling.
    `probabilities`, from `genotype_probabilities`, become a VCF's GP.
    """
    if not isinstance(cross, Cross):
        raise InputError(f"write_cross takes a Cross and then a path, not {type(cross).__name__} first.")
    kind = format_for(path) if format is None else one_of("format", format, WRITTEN_FORMATS)
    if probabilities is not None and kind != "vcf":
        raise InputError("Only VCF holds probabilities. End the name in .vcf, or use their to_frame().")
    compressed = as_path(path).suffix.lower() == ".gz"
    with atomic_write(path, "wb") as stream:
        if kind == "qtl2":
            return qtl2_writer.write(cross, stream)
        rows = vcf_writer.rows(cross, probabilities) if kind == "vcf" else rqtl_csv_writer.rows(cross)
        if not compressed:
            stream.writelines(rows)
        elif kind == "vcf":
            stream.writelines(vcf_writer.in_blocks(rows))
        else:
            with gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0) as packed:
                packed.writelines(rows)
