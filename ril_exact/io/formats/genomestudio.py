"""GenomeStudio's final report: a [Header], then under [Data] a row for each call, or a matrix."""

import re
from itertools import dropwhile, islice

from ..._support.messages import tell
from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._tables.layout import long_columns
from .._tables.markers import with_unknown_places
from .._text.sources import Source
from .._text.table import Row
from .long import collect
from .matrix import read_marker_rows

_DATA = re.compile(r'[\s"]*\[Data\]', re.IGNORECASE)
_COUNT = re.compile(r'[\s"]*Num SNPs\W+(\d{1,18})', re.IGNORECASE)


def read(source: Source, options: ReadOptions) -> Cross:
    if not any(_DATA.match(text) for _, text in source.head):
        raise InputError(
            f"{source.name} has no [Data] row, as a final report has. Check that it was saved whole."
        )
    table = source.table(islice(dropwhile(lambda line: not _DATA.match(line[1]), source.lines), 1, None))
    if long_columns(table):
        calls, markers = collect(table, options, position="bp")
        cross = calls.cross(with_unknown_places(markers), is_array=True)
    else:
        cross = read_marker_rows(table, options, ["marker"], is_array=True, respelled=_without_scores)
    counts = [int(found[1]) for _, text in source.head if (found := _COUNT.match(text))]
    if counts and counts[0] != len(cross.markers):
        tell(
            "declaration-unused",
            f"{source.name} declares {counts[0]:,} markers but has {len(cross.markers):,}. Unless it was "
            "edited, check that it was saved whole.",
        )
    return cross


def _without_scores(row: Row) -> Row:
    """In the matrix, GenCall may follow each call after a bar, in any country's way of writing numbers."""
    name, calls = row.split(1)
    text = re.sub(rf"\|[^{re.escape(row.separator)}]*", "", calls.text)
    return Row(row.number, name[0] + row.separator + text, row.separator)
