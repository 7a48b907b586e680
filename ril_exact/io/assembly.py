"""From what any reader collected to a `Cross`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..cross import UNPLACED, Cross
from ..errors import InputError
from .cells import Cells
from .codes import Codes, are_nucleotides, interpret
from .options import ReadOptions
from .parents import from_nucleotides
from .spelling import METADATA_KEY, Spelling


def assemble(
    cells: Cells,
    lines: Sequence[str],
    markers: pd.DataFrame | Sequence[str],
    options: ReadOptions,
    *,
    declared: Codes | None = None,
    phenotypes: pd.DataFrame | None = None,
    spelling: Spelling | None = None,
    positions: Mapping[str, str] | None = None,
    nucleotides: bool = False,
) -> Cross:
    """`markers` is a map, or just names; `positions` are its cells as written."""
    if not isinstance(markers, pd.DataFrame):
        markers = pd.DataFrame({"chr": UNPLACED, "cm": np.nan}, index=list(markers))
    if not cells.row_numbers:
        raise InputError(f"{cells.source} has no genotypes. Check that it was saved whole.")
    for noun, names in (("line", pd.Index(lines)), ("marker", markers.index)):
        _check_unique(cells, noun, names)
    if options.genotypes is None and declared is None and (nucleotides or are_nucleotides(cells.codes)):
        calls = from_nucleotides(cells, lines, options)
    else:
        calls = interpret(cells, lines, list(markers.index), options, declared)
    spelling = replace(spelling or Spelling(), positions=positions or {})
    return Cross(
        calls=calls,
        markers=markers,
        lines=pd.Index(lines),
        phenotypes=phenotypes,
        metadata={METADATA_KEY: spelling},
    )


def _check_unique(cells: Cells, noun: str, names: pd.Index) -> None:
    if names.has_duplicates:
        index = int(names.duplicated().argmax())
        row = f", row {cells.row_numbers[index]}" if cells.by_marker == (noun == "marker") else ""
        raise InputError(f"{cells.source}{row}: {noun} {names[index]} occurs twice. Rename or remove one.")
