"""Which format a file is in."""

import re
from pathlib import Path

from .._codes.cells import folded
from .._codes.codes import STANDARD_CODES, looks_like_calls
from .._tables.layout import has_map_columns, lacks_header, long_columns
from .._text.containers import (
    Workbook,
    is_archive,
    is_saved_by_r,
    is_workbook,
    leading_bytes,
    members,
    open_archive,
    unpacked_start,
)
from .._text.headings import array_suffix, label_of
from .._text.sources import Source
from .._text.table import Table
from .._text.values import is_missing
from .icimapping_text import is_icimapping
from .plink_counts import is_counts

CONTROL_SUFFIXES = (".yaml", ".yml", ".json")
KASP_HEADER = re.compile(r"\W*(DNA\W+Assay|.*\bCall\b.*\bSNPID\b)", re.IGNORECASE)
DART_HEADER = re.compile(r'[\s"]*(AlleleID|CloneID)\b', re.IGNORECASE)
_OPENINGS = {
    "mapmaker": r"data[\s,;]+type\b",
    "mstmap": r"(population_type|population_name|distance_function|number_of_loci)\s",
    "joinmap": r"(name|popt|nloc|nind)\s*=",
    "genenetwork": r"@\w+\s*:",
    "vcf": r"##fileformat=VCF",
    "genomestudio": r"\[(Header|Data)\]",
    "kasp": r"(KBiosciences|LGC)\b.*report",
}
_PLINK_ENDING = re.compile(r"\.(ped|tped|lgen|rlist|bim|fam|tfam)(\.gz)?$", re.IGNORECASE)
_PLINK_LIST = re.compile(rb"(\S+[ \t]\S+)[ \t](\S)\2\s")  # a marker's first row is of a homozygote


def container_format(path: Path) -> str | None:
    """Formats that are known before any text is decoded."""
    start = unpacked_start(path)
    if start.startswith(b"BCF\x02"):
        return "vcf"
    if is_saved_by_r(path):
        return "rdata"
    if start.startswith(b"l\x1b") or _PLINK_ENDING.search(path.name) or _is_plink_list(path):
        return "plink"
    if is_workbook(path):
        return (
            "icimapping"
            if {"generalinfo", "genotype"} <= set(map(folded_name, Workbook(path).sheets))
            else None
        )
    if is_archive(path):
        with open_archive(path) as archive:
            return (
                "qtl2" if any(name.lower().endswith(CONTROL_SUFFIXES) for name in members(archive)) else None
            )
    return "qtl2" if path.suffix.lower() in CONTROL_SUFFIXES else None


def _is_plink_list(path: Path) -> bool:
    """Other lists have that ending too."""
    start = leading_bytes(path).removeprefix(b"\xef\xbb\xbf").lstrip()
    name = path.name.lower()
    return name.endswith(".list.gz") or (name.endswith(".list") and bool(_PLINK_LIST.match(start)))


def folded_name(sheet: str) -> str:
    return re.sub(r"[\W_]", "", sheet).lower()


def text_format(source: Source) -> str | None:
    """Formats that announce themselves near the top. None leaves a table."""
    texts = [text.strip().lstrip('"') for _, text in source.head if text.strip()]
    for name, header in (("kasp", KASP_HEADER), ("dart", DART_HEADER)):
        if any(header.match(text[:400]) for text in texts[:10]):
            return name
    if is_icimapping(source):
        return "icimapping"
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
    if is_counts(headings):
        return "plink"
    if lowered[0] == "locus_name":
        return "mstmap"
    if {"line", "aa", "ab", "bb"} <= set(lowered) and len(lowered) < 10:
        return "probabilities"
    if not rows or len(headings) < 2:
        return "csv"
    if long_columns(table):
        return "long"
    second = rows[0]
    is_array = any(map(array_suffix, headings[:200])) and not is_missing(second[0]) and "" not in second[-1:]
    if lacks_header(table) or has_map_columns(table) or (is_array and not _has_chromosomes_second(table)):
        return "matrix"
    if not headings[1] and headings[0] and second[0] and len(headings) > 2:
        return "csvr" if _has_chromosomes_second(table) else "matrix"
    # R/qtl leaves the cells under the phenotypes empty, after any row numbers that R or pandas added.
    if (
        is_missing(second[0])
        or label_of(second[0]) == "chr"
        or (not headings[0] and not second[1] and not looks_like_calls(rows[-1][:2] + second))
    ):
        return "csv"
    if "chr" in map(label_of, headings[:6]) or (label_of(headings[0]) == "marker" and lowered[0] != "name"):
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
    return "matrix" if has_names and _has_calls(second) else "csv"


def _has_chromosomes_second(table: Table) -> bool:
    """As R/qtl's rotated format has, under no heading and below any number of phenotypes."""
    rows = table.peek(200)
    return not table.header.cells()[1] and (
        any(row.split(2)[0][1] for row in rows if len(row) > 2) or not _has_calls(rows[-1].cells())
    )


def _has_calls(cells: list[str]) -> bool:
    """Names and a map may come before them, and a few remarks after."""
    half = len(cells) // 2
    parts = [cells[-max(1, half) :], *[cells[half // 2 : half + 1]] * (half > 1)]
    return any(looks_like_calls(part, or_names=True) for part in parts)


def has_genotypes(source: Source) -> bool:
    if text_format(source):
        return True
    table = source.table()
    headings, rows = table.header.cells(), table.peek(6)[2:]
    if any(map(array_suffix, headings)) or long_columns(table) or is_counts(headings):
        return True
    return len(headings) > 3 and bool(rows) and all(_has_calls(row.trimmed().cells()) for row in rows)
