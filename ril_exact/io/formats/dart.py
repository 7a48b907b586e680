"""DArT's reports: rows of * above the header, columns on each marker, then one or two rows of calls."""

import re
from collections.abc import Iterator
from itertools import dropwhile

from ..._support.messages import listed, tell
from ...calls import A, B, H
from ...cross import Cross
from .._codes.codes import Vocabulary
from .._codes.letters import with_letters
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.layout import Layout
from .._tables.markers import with_unknown_places
from .._text.sources import Source
from .._text.table import Row, Table, row_of
from .detection import DART_HEADER
from .matrix import collect_markers

_CODES = {"0": A, "1": B, "2": H}
# In two rows, whether the reference allele and the other were seen.
_FROM_TWO_ROWS = {("1", "0"): "0", ("0", "1"): "1", ("1", "1"): "2"}
_STARS = re.compile(r'[\s"]*\*["\s]*[,;\t]')
_LAST_DESCRIPTIONS = ("repavg", "reproducibility")
_CHANGE = re.compile(r"\d:([ACGT])>([ACGT])")  # from the reference allele, whose code is 0
_Alleles = tuple[str | None, str | None]


def read(source: Source, options: ReadOptions) -> Cross:
    stars = max((text.count("*") for _, text in source.head[:10] if _STARS.match(text)), default=0)
    has_header = any(DART_HEADER.match(text) for _, text in source.head)
    table = source.table(dropwhile(lambda line: has_header and not DART_HEADER.match(line[1]), source.lines))
    headings = table.header.cells()
    start = stars or _first_line(table)
    if start >= len(headings):
        raise table.error(table.header.number, "no lines found. Check that the report was saved whole.")
    layout, alleles = Layout.leading(_labels(table, headings[:start]), len(headings)), list[_Alleles]()
    named_in = headings.index("SNP") if "SNP" in headings[:start] else 0

    def rows() -> Iterator[Row]:
        for row in _paired(table, start) if _has_two_rows(table, start) else table:
            found = _CHANGE.findall(row.split(start)[0][named_in])
            alleles.append(found[-1] if found else (None, None))
            yield row

    cells, columns = collect_markers(table, rows(), layout)
    if "2" not in cells.codes:
        tell(
            "dominant-markers",
            f"{table.path} has only absence and presence, so a heterozygote is read as the parent with the "
            "band.",
        )
    cross = assemble(cells, headings[start:], with_unknown_places(columns.parsed()), options, declared=_CODES)
    if options.genotypes is None and len(alleles) == len(cross.markers) and any(map(any, alleles)):
        return with_letters(cross, *zip(*alleles, strict=True))
    return cross


def _labels(table: Table, headings: list[str]) -> list[str]:
    """Of several reference genomes, the first. The SNP's own position comes before that of its tag."""
    labels = ["marker", *map(_label, headings[1:])]
    for chosen in {"chr", "bp"} & set(headings):  # as the user's word renames them
        labels = [
            "" if own == chosen != heading else own for own, heading in zip(labels, headings, strict=True)
        ]
    for tag, heading in enumerate(headings):
        if heading.startswith("ChromPosTag") and heading.replace("Tag", "Snp", 1) in headings:
            labels[tag] = ""
    if spare := [headings[i] for i, label in enumerate(labels) if label and labels.index(label) < i]:
        tell(
            "declaration-unused",
            f"{table.path} places its markers in several genomes. The first is used, and not "
            f"{listed(spare)}. To choose, give columns (--columns chr=NAME,bp=NAME).",
        )
    return labels


def _label(heading: str) -> str:
    """Each reference genome adds Chrom_NAME and ChromPos_NAME."""
    if re.match(r"ChromPos", heading, re.IGNORECASE):
        return "bp"
    return (
        "chr"
        if re.match(r"Chrom_|chr$", heading, re.IGNORECASE)
        else {"cM": "cm", "bp": "bp"}.get(heading, "")
    )


def _first_line(table: Table) -> int:
    lowered, columns = [heading.lower() for heading in table.header.cells()], table.columns(200)
    vocabulary = Vocabulary(columns, _CODES)
    described = (
        i
        for i, cells in enumerate(columns[:60])
        if lowered[i] in _LAST_DESCRIPTIONS or not vocabulary.holds_calls(cells)
    )
    return 1 + max(described, default=0)


def _has_two_rows(table: Table, start: int) -> bool:
    """Each SNP then has two rows for one clone, and neither holds a 2."""
    rows = [row.cells() for row in table.peek(40)]
    pairs = list(zip(rows[::2], rows[1::2], strict=False))
    is_paired = bool(pairs) and all(_clone(first[0]) == _clone(second[0]) for first, second in pairs)
    return is_paired and not any("2" in cells[start:] for cells in rows)


def _clone(name: str) -> str:
    return name.partition("|")[0]


def _paired(table: Table, start: int) -> Iterator[Row]:
    for row in table:
        first, other = row.cells(), next(table, None)
        second = [""] if other is None else other.cells()
        if _clone(first[0]) != _clone(second[0]):
            raise table.error(
                row.number, f"{first[0]} lacks the row of its other allele. Add it, or remove this."
            )
        pairs = zip(first[start:], second[start:], strict=True)
        # Any other number is kept, to be reported as an unknown code.
        codes = (
            _FROM_TWO_ROWS.get(pair, "-" if set(pair) <= {"0", "1", "-", ""} else "/".join(pair))
            for pair in pairs
        )
        yield row_of(row.number, [*second[:start], *codes])
