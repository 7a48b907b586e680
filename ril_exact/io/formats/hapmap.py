"""TASSEL's HapMap: eleven columns on each marker, then nucleotides."""

import re
from functools import partial

from ...cross import Cross
from .._codes.codes import STANDARD_CODES, is_usual, typed_codes
from .._options import ReadOptions
from .._text.table import Row, Table, row_of
from .matrix import read_marker_rows

_LABELS = ["marker", "", "chr", "bp"]
_DESCRIBED = 11
_REMARK = re.compile(r"strand|assembly|cent(er|re)|(prot|assay|panel)(lsid)?|qccode", re.IGNORECASE)


def read(table: Table, options: ReadOptions) -> Cross:
    start, columns = _first_line(table), table.columns(50)
    labels = _LABELS + [""] * (start - len(_LABELS))
    if len(columns) > 3 and any(re.fullmatch(r"\d{1,4}[.,]\d?[1-9]\d*", cell) for cell in columns[3]):
        labels[3] = "position"  # people put cM there
    codes = {cell.upper() for cells in columns[start:] for cell in cells}
    if codes & {"B", "BB"} or options.genotypes is not None:  # already by parent
        return read_marker_rows(table, options, labels, declared=STANDARD_CODES)
    return read_marker_rows(table, options, labels, alleles=True, respelled=partial(_with_deletions, start))


def _first_line(table: Table) -> int:
    """People delete the columns that say nothing."""
    headings, columns = table.header.cells(), table.columns(50)
    for index in range(len(_LABELS), min(_DESCRIBED, len(headings))):
        codes = set(typed_codes(columns[index])) - {"+"}
        if not _REMARK.match(headings[index]) and codes and all(map(is_usual, codes)):
            # Any blank wells before it are lines too.
            return 1 + max((i for i in range(index) if _REMARK.match(headings[i])), default=len(_LABELS) - 1)
    return _DESCRIBED


def _with_deletions(start: int, row: Row) -> Row:
    """Where a marker lists - among its alleles, that is a deletion and 0 the heterozygote."""
    alleles = row.split(2)[0][1].upper().split("/")
    if "-" not in alleles or len(alleles) < 2:
        return row
    cells, other = row.cells(), next((allele for allele in alleles if allele != "-"), "+")
    spelled = {"-": "-:-", "--": "-:-", "0": f"{other}:-"}
    return row_of(row.number, [*cells[:start], *(spelled.get(cell, cell) for cell in cells[start:])])
