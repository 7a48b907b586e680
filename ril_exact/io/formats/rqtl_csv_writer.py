"""R/qtl's csv format, written."""

from collections.abc import Iterator

import pandas as pd

from ..._support.messages import listed, tell
from ...cross import Cross, is_soft
from .._codes.codes import spell_calls
from .._tables.phenotypes import format_phenotypes
from .._tables.physical import written_base_pairs
from .._tables.spelling import respell, spelling_of
from .._text.outputs import joined


def rows(cross: Cross, has_record: bool, separator: str) -> Iterator[bytes]:
    markers = cross.markers
    positions = markers["cm"]
    if positions.isna().all() and "bp" in markers:
        tell(
            "written-without-map",
            "The cross has no cM positions, so its base pairs are written in their place.",
        )
        positions = pd.Series(written_base_pairs(cross), markers.index)
    if is_soft(cross) and not (has_record and cross.trust):
        tell("likelihoods-not-written", "R/qtl csv holds only hard calls. Write VCF to keep the likelihoods.")
    unplaced = positions.isna()
    # With no position row, R/qtl would take a first line with empty phenotypes for one.
    headings, columns = zip(*format_phenotypes(cross, needs_ids=unplaced.all()), strict=True)
    blanks = [""] * len(headings)
    top = [[*headings, *markers.index], [*blanks, *markers["chr"]]]
    if not unplaced.all():
        top.append([*blanks, *respell(positions, spelling_of(cross).positions)])
        if unplaced.any():
            tell(
                "written-without-map",
                f"No position is known for {listed(markers.index[unplaced], 3)}. "
                "R/qtl will open the file only when every marker has one.",
                markers=markers.index[unplaced],
            )
    for cells in top:
        yield f"{joined(cells, separator)}\n".encode()
    for described, calls in zip(zip(*columns, strict=True), cross.calls, strict=True):
        letters = spell_calls(calls).replace(b",", separator.encode())
        yield f"{joined(described, separator)}{separator}".encode() + letters + b"\n"
