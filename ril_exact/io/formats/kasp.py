"""LGC's KASP reports: a grid headed "DNA \\ Assay", or a row for each well."""

from itertools import chain, dropwhile

from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._tables.layout import long_columns
from .._tables.markers import check_marker_names
from .._text.sources import Source
from . import long
from .detection import KASP_HEADER


def read(source: Source, options: ReadOptions) -> Cross:
    lines = dropwhile(lambda line: not KASP_HEADER.match(line[1][:400]), source.lines)
    if (header := next(lines, None)) is None:
        raise InputError(
            f'{source.name} has neither the heading "DNA \\ Assay" nor the columns Call and SNPID. Check '
            "that it "
            "was saved whole."
        )
    table = source.table(chain([header], lines))
    if long_columns(table):
        return long.read(table, options)
    markers, calls = table.header.cells()[1:], long.Calls(table.path, options)
    check_marker_names(table, markers, lambda index: (table.header.number, index + 2))
    for row in table:
        line, *codes = row.cells()
        for marker, code in zip(markers, codes, strict=True):
            calls.add(marker, line, code, row.number)
    return calls.cross(markers)
