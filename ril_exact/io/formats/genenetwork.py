"""GeneNetwork's .geno: @ lines that name the codes, then a row for each marker."""

import re
from collections.abc import Iterator

from ..._support.messages import tell
from ...calls import MISSING, A, B, H
from ...cross import Cross
from .._codes.cells import tidied
from .._options import ReadOptions
from .._text.sources import Source
from .matrix import read_marker_rows
from .words import note_unknown_design

_CALLS = {"mat": A, "pat": B, "het": H, "unk": MISSING}
_DESIGNS = {"riset": "ril", "riself": "ril", "intercross": "f2", "f2": "f2"}


def read(source: Source, options: ReadOptions) -> Cross:
    declared, kinds = {"H": H}, list[str]()

    def table_lines() -> Iterator[tuple[int, str]]:
        for number, text in source.lines:
            if directive := re.match(r'\s*"?@(\w+)\s*:\s*([^\s,;"]*)', text):
                if directive[1].lower() in _CALLS:
                    declared[tidied(directive[2])] = _CALLS[directive[1].lower()]
                elif directive[1].lower() == "type":
                    kinds.append(directive[2])
            elif not text.lstrip(' "').startswith("#"):
                yield number, text

    table = source.table(table_lines())
    if len(parents := {A, B} & set(declared.values())) == 1:
        tell(
            "declaration-unused",
            f"{source.name} has only one of @mat and @pat, so its codes are worked out from the calls. Add "
            "the other, or give genotypes (--genotypes).",
        )
    cross = read_marker_rows(table, options, declared=declared if len(parents) == 2 else None)
    design = _DESIGNS.get(kinds[-1].lower()) if kinds else None
    if kinds and design is None:
        note_unknown_design(source.name, kinds[-1])
    return cross.replace(design=design)
