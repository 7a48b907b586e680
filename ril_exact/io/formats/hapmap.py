"""TASSEL's HapMap: eleven columns on each marker, then nucleotides."""

from ...cross import Cross
from .._codes.codes import STANDARD_CODES
from .._options import ReadOptions
from .._text.table import Row, Table, row_of
from .matrix import read_marker_rows

_LABELS = ["marker", "", "chr", "bp"] + [""] * 7


def read(table: Table, options: ReadOptions) -> Cross:
    codes = {cell.upper() for row in table.peek(50) for cell in row.cells()[len(_LABELS) :]}
    if codes & {"B", "BB"} or options.genotypes is not None:  # already by parent
        return read_marker_rows(table, options, _LABELS, declared=STANDARD_CODES)
    return read_marker_rows(table, options, _LABELS, alleles=True, respelled=_with_deletions)


def _with_deletions(row: Row) -> Row:
    """Where a marker lists - among its alleles, that is a deletion and 0 the heterozygote."""
    alleles = row.split(2)[0][1].upper().split("/")
    if "-" not in alleles or len(alleles) < 2:
        return row
    cells, other = row.cells(), next((allele for allele in alleles if allele != "-"), "+")
    spelled = {"-": "-:-", "--": "-:-", "0": f"{other}:-"}
    start = len(_LABELS)
    return row_of(row.number, [*cells[:start], *(spelled.get(cell, cell) for cell in cells[start:])])
