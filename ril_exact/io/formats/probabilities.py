"""Soft calls as a long table, as `ril-exact probs` prints: line, marker, AA, AB, BB, and perhaps a map."""

from collections import Counter

import numpy as np
import pandas as pd

from ..._support.messages import tell
from ...calls import from_likelihoods
from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._tables.markers import MapColumns
from .._text.headings import label_of
from .._text.limits import check_size
from .._text.samples import told_apart
from .._text.table import Table
from .._text.values import is_missing, to_number

_EACH_ONCE = "give each named line and marker once, with three probabilities that are not all 0."


def read(table: Table, options: ReadOptions) -> Cross:
    headings = [heading.lower() for heading in table.header.cells()]
    labels = [label_of(heading) for heading in headings]
    if "marker" not in labels and "position" in headings:
        labels[headings.index("position")] = "marker"
    if not {"line", "aa", "ab", "bb"} <= set(headings) or "marker" not in labels:
        raise table.error(table.header.number, "expected the columns line, marker, AA, AB and BB.")
    line_at = headings.index("line")
    marker_at = labels.index("marker")
    value_at = [headings.index(name) for name in ("aa", "ab", "bb")]
    lines: dict[tuple[str, int], int] = {}  # by name and repeat
    times, first_rows = Counter[tuple[str, int]](), dict[int, int]()
    markers: dict[str, int] = {}
    triples: dict[tuple[int, int], list[float]] = {}
    columns = MapColumns(table, labels)
    for row in table:
        cells = row.cells()
        if cells[marker_at] not in markers:
            columns.add(cells, row.number)
        name, marker = cells[line_at], markers.setdefault(cells[marker_at], len(markers))
        times[name, marker] += 1
        cell = (lines.setdefault((name, times[name, marker]), len(lines)), marker)
        first_rows.setdefault(cell[0], row.number)
        written = [cells[i] for i in value_at]
        triple = (
            [1.0] * 3
            if all(map(is_missing, written))
            else [to_number(text.replace(",", ".")) for text in written]
        )
        if not name or not (all(value >= 0 for value in triple) and max(triple) > 0):
            raise table.error(row.number, _EACH_ONCE)
        triples[cell] = triple
    if not triples:
        raise InputError(f"{table.path} has no lines. Give a row for each line and marker.")
    typed = Counter(line for line, _ in triples)
    for (name, _), line in lines.items():
        if 2 * typed[line] <= typed[lines[name, 1]]:  # a slip, or a marker's name twice, and no replicate
            raise table.error(first_rows[line], _EACH_ONCE)
    check_size(table.path, len(lines), len(markers), soft=True)
    likelihoods = np.ones((len(lines), len(markers), 3))
    likelihoods[*np.array(list(triples)).T] = list(triples.values())
    tell("codes-read", f"{table.path}: AA, AB and BB read as each call's own evidence.")
    soft = None if options.hard_calls else likelihoods
    return Cross(
        calls=from_likelihoods(likelihoods),
        likelihoods=soft,
        markers=columns.parsed(),
        lines=pd.Index(told_apart(name for name, _ in lines)),
    )
