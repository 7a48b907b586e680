"""R/qtl's rotated formats, csvr and csvsr: rows of phenotypes, then a row for each marker."""

from itertools import chain

from ...cross import Cross
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._tables.layout import Layout
from .._tables.phenotypes import parse_phenotypes
from .._text.table import Table
from .matrix import collect_markers


def read(table: Table, options: ReadOptions) -> Cross:
    headings = table.header.cells()
    if len(headings) < 3:
        raise table.error(
            table.header.number,
            "expected a name, an empty cell for the chromosome, and a cell for each line.",
        )
    labels = ["marker", "chr"] + ["cm"] * (len(headings) > 3 and not headings[2])
    described = [headings]
    while (row := next(table, None)) is not None and not row.split(2)[0][1]:
        described.append(row.cells())
    cells, columns = collect_markers(
        table, chain([row] if row else [], table), Layout.leading(labels, len(headings))
    )
    numbers = [table.header.number] * (len(headings) - len(labels))
    lines, phenotypes, spelling = parse_phenotypes(
        table, [(row[0], row[len(labels) :]) for row in described], numbers
    )
    return assemble(cells, lines, columns.parsed(), options, phenotypes=phenotypes, spelling=spelling)
