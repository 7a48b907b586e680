"""Which format a file is in."""

import gzip
import re
import zlib
from contextlib import suppress
from pathlib import Path

from .cells import folded
from .codes import STANDARD_CODES, looks_like_calls
from .markers import label_of
from .sources import Source, is_workbook, leading_bytes
from .table import Table
from .values import is_missing

_OPENINGS = {
    "mapmaker": r"data[\s,;]+type\b",
    "mstmap": r"(population_type|population_name|distance_function|number_of_loci)\s",
    "joinmap": r"(name|popt|nloc|nind)\s*=",
    "genenetwork": r"@\w+\s*:",
    "vcf": r"##fileformat=VCF",
}


def container_format(path: Path) -> str | None:
    """Formats that are known before any text is decoded."""
    start = leading_bytes(path)
    if start.startswith(b"\x1f\x8b"):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as stream:
            start = stream.read(32)
    if start.startswith(b"BCF\x02"):
        return "vcf"
    if path.suffix.lower() in (".yaml", ".yml", ".json") or (
        start.startswith(b"PK\x03\x04") and not is_workbook(path)
    ):
        return "qtl2"
    return None


def text_format(source: Source) -> str | None:
    """Formats that announce themselves near the top. None leaves a table."""
    texts = [text.strip().lstrip('"') for _, text in source.head if text.strip()]
    opening = [
        text for text in texts if not text.startswith(("#", ";", "sep=")) or text.startswith("##fileformat")
    ][:3]
    return next(
        (
            name
            for name, pattern in _OPENINGS.items()
            if any(re.match(pattern, text, re.IGNORECASE) for text in opening)
        ),
        None,
    )


def table_format(table: Table) -> str:
    headings = table.header.cells()
    lowered, rows = [heading.lower() for heading in headings], [row.cells() for row in table.peek(3)]
    if lowered[:2] in (["rs#", "alleles"], ["rs", "alleles"], ["rs.", "alleles"]):
        return "hapmap"
    if lowered[0] == "locus_name":
        return "mstmap"
    if {"line", "aa", "ab", "bb"} <= set(lowered) and len(lowered) < 10:
        return "probabilities"
    if not rows or len(headings) < 2:
        return "csv"
    second = rows[0]
    if not headings[1] and headings[0] and second[0] and len(headings) > 2:
        return "csvr"
    # R/qtl leaves the cells under the phenotypes empty, after any row numbers that R or pandas added.
    if (
        is_missing(second[0])
        or label_of(second[0]) == "chr"
        or (not headings[0] and not second[1] and not looks_like_calls(rows[-1][:2] + second))
    ):
        return "csv"
    if "chr" in map(label_of, headings[:6]):
        return "matrix"
    if not headings[0] and not second[1] and second[0] in ("0", "1") and len(set(second[2:])) < len(second):
        return "csv"
    if all(folded(cell) in STANDARD_CODES or is_missing(cell) for cell in set(second)):
        return "matrix"  # of lines without names
    firsts = [folded(cells[0]) for cells in rows]
    has_names = (
        not all(looks_like_calls([cell]) for cell in firsts)
        or not any(cell in STANDARD_CODES or cell.lstrip("-").isdigit() for cell in firsts)
        or label_of(headings[0]) in ("line", "marker")
        or not headings[0]
    )
    return "matrix" if has_names and looks_like_calls(second[-max(1, len(second) // 2) :]) else "csv"


def has_genotypes(table: Table) -> bool:
    rows = table.peek(6)[2:]
    return (
        len(table.header) > 3
        and bool(rows)
        and all(looks_like_calls(row.cells()[len(row) // 2 :]) for row in rows)
    )
