"""GeneNetwork's .geno: @ lines that name the codes, then a row for each marker."""

import re
from collections.abc import Iterator

from ...calls import MISSING, A, B, H
from ...cross import Cross
from .._codes.cells import tidied
from .._options import ReadOptions
from .._text.sources import Source
from .matrix import read_marker_rows

_CALLS = {"mat": A, "pat": B, "het": H, "unk": MISSING}


def read(source: Source, options: ReadOptions) -> Cross:
    declared = {"H": H}

    def table_lines() -> Iterator[tuple[int, str]]:
        for number, text in source.lines:
            if directive := re.match(r'\s*"?@(\w+)\s*:\s*([^\s,;"]*)', text):
                if directive[1].lower() in _CALLS:
                    declared[tidied(directive[2])] = _CALLS[directive[1].lower()]
            elif not text.lstrip(' "').startswith("#"):
                yield number, text

    table = source.table(table_lines())
    return read_marker_rows(table, options, declared=declared if {A, B} <= set(declared.values()) else None)
