"""TASSEL's HapMap: eleven columns on each marker, then nucleotides."""

from ...cross import Cross
from ..codes import STANDARD_CODES
from ..options import ReadOptions
from ..table import Table
from .matrix import read_marker_rows

_LABELS = ["marker", "", "chr", "bp"] + [""] * 7


def read(table: Table, options: ReadOptions) -> Cross:
    codes = {cell.upper() for row in table.peek(50) for cell in row.cells()[len(_LABELS) :]}
    recoded = bool(codes & {"B", "BB"})  # already by parent
    return read_marker_rows(
        table, options, _LABELS, declared=STANDARD_CODES if recoded else None, nucleotides=True
    )
