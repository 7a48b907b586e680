"""GenomeStudio's final report: a [Header], then under [Data] a row for each call, or a matrix."""

import re
from itertools import dropwhile, islice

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
_SCORE = re.compile(r"\|(\d+(\.\d+)?|NaN)")  # in the matrix, GenCall may follow the call


def read(source: Source, options: ReadOptions) -> Cross:
    if not any(_DATA.match(text) for _, text in source.head):
        raise InputError(
            f"{source.name} has no [Data] row, as a final report has. Check that it was saved whole."
        )
    table = source.table(islice(dropwhile(lambda line: not _DATA.match(line[1]), source.lines), 1, None))
    if long_columns(table):
        calls, markers = collect(table, options, position="bp")
        return calls.cross(with_unknown_places(markers))
    return read_marker_rows(table, options, ["marker"], respelled=_without_scores)


def _without_scores(row: Row) -> Row:
    return Row(row.number, _SCORE.sub("", row.text), row.separator)
